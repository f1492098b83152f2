"""Printing, reading back, laying out and tracing."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lignum
from lsys.errors import Source
from lsys.strings.alphabet import Alphabet, Field, Symbol
from lsys.strings.layout import lay_out
from lsys.strings.reading import read_string
from lsys.strings.string import LString

NAMES = ["Bud", "Bu", "BP", "udu", "M"]
RECORD = Symbol("M", (Field("size", 1), Field("age")), named=True)
FINITE = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.0, 1.0])
MODULE = st.tuples(st.sampled_from([*NAMES, *"BudP+%/*1"]), st.lists(FINITE, max_size=2))
WORD = st.recursive(
    st.lists(MODULE, max_size=8),
    lambda words: st.tuples(words, words).map(lambda w: [("[", []), *w[0], ("]", []), *w[1]]),
    max_leaves=6,
)


def build(word):
    alphabet, codes, rows = Alphabet(NAMES, [RECORD]), [], {}
    for name, values in word:
        codes.append(alphabet.code(name, len(values), ""))
        if size := len(alphabet[codes[-1]].fields):
            rows.setdefault(codes[-1], []).append([*values, 1.0, 0.0][:size])
    tables = {code: tuple(np.array(table).T) for code, table in rows.items()}
    return LString(alphabet, np.array(codes, np.uint16), tables)


@pytest.mark.medium
@given(WORD, st.booleans())
def test_printing_and_reading_back_is_the_identity(word, pretty):
    string = build(word)
    again = read_string(Source("", lay_out(string, pretty=pretty)), string.alphabet)
    assert again.codes.tolist() == string.codes.tolist()
    for code, table in string.tables.items():
        assert np.array_equal(again.table(code), table)


def test_a_space_stands_only_where_names_would_merge():
    assert str(build([(name, []) for name in ["B", "P", "B", "d", "Bu", "d", "B"]])) == "B PBdBu dB"
    assert str(build([("B", [4.0]), ("P", [0.1 + 0.2])])) == "B(4)P(0.30000000000000004)"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A\n[B", "2:1: this '[' is never closed"),
        ("M(sise=1)", "Did you mean 'size'"),
        ("M(size=0,5)", "decimal point"),
        ("M(size=1,size=2)", "twice"),
        ("A(1", "stray '('"),
        ("A(nan)", "cannot read"),
    ],
)
def test_mistakes_in_a_printed_string(text, words):
    with pytest.raises(lignum.InputError, match=re.escape(words)):
        read_string(Source("tree.txt", text), Alphabet(NAMES, [RECORD]))


def test_layouts():
    string = lignum.derive("axiom: F(1)[A]F(2)[B[C][D[E]]]G\n", 0)
    assert lay_out(string, short=True) == "F[A]F[B[C][D[E]]]G"
    assert lay_out(string, branch="2.2") == "[D[E]]"
    assert lay_out(string, branch="2.2", pretty=True) == "[  # branch 2.2\n  D[E]\n]  # end of 2.2"
    assert lay_out(string, pretty=True).splitlines() == [
        "F(1)[A]F(2)",
        "[  # branch 2",
        "  B[C]",
        "  [  # branch 2.2",
        "    D[E]",
        "  ]  # end of 2.2",
        "]  # end of 2",
        "G",
    ]
    coloured = lay_out(string, colour=True)
    assert coloured != str(string) == re.sub(r"\x1b\[\d+m", "", coloured)
    with pytest.raises(lignum.InputError, match="that axis has 2"):
        lay_out(string, branch="3")


@pytest.mark.filterwarnings("ignore::lignum.InputWarning")
def test_trace_gives_rule_module_values_and_counts():
    grammar = "axiom: L(1)A(2)A(3)\nL(a) < A(x) -> A(a + x) B\nA(x) -> *\nC -> D\n"
    assert list(lignum.derivation(grammar, 1))[1].trace().splitlines() == [
        "# step 1, phase production",
        "#   module 2, <text>:2: A(2) -> A(3)B  with x=2, a=1",
        "#   module 3, <text>:3: A(3) -> *",
        "#   fired 1 time: <text>:2: L(a) < A(x) -> A(a + x) B",
        "#   fired 1 time: <text>:3: A(x) -> *",
        "#   fired 0 times: <text>:4: C -> D",
    ]
