"""The array rewriter against its plain twin, and against L-Py."""

import random
import re

import pytest

import lignum
from lsys.strings.layout import lay_out
from tests.lsys import naive
from tests.marks import slow

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
SYMBOLS = [("A", 0), ("A", 1), ("B", 0), ("C", 2), ("+", 0)]
OPEN, CLOSE = ("[", 0), ("]", 0)


def random_shape(draw, size, depth=2, cuts=False):
    shape = []
    for _ in range(size):
        if depth and draw.random() < 0.25:
            shape += [OPEN, *random_shape(draw, draw.randint(0, 3), depth - 1, cuts), CLOSE]
        else:
            shape.append(("%", 0) if cuts and draw.random() < 0.04 else draw.choice(SYMBOLS))
    return shape


def random_successor(draw, count):
    """The same successor as text and as a function of the pattern's values."""
    shape = random_shape(draw, draw.randint(0, 3), cuts=True)
    terms = [
        (name, [(draw.randrange(count) if count else None, draw.randint(0, 2)) for _ in range(n)])
        for name, n in shape
    ]
    text = naive.spell(
        [(name, [f"(v{v}+{k})%5" if count else k for v, k in sums]) for name, sums in terms]
    )

    def successor(values):
        return [
            (name, [(values[v] + k) % 5 if count else k for v, k in sums]) for name, sums in terms
        ]

    if count and draw.random() < 0.3:
        return f"repeat(v0 % 3) {{ {text} }} B", lambda v: successor(v) * (v[0] % 3) + [("B", [])]
    return text or "*", successor


def random_rule(draw):
    left = [draw.choice([*SYMBOLS, OPEN, CLOSE]) for _ in range(draw.choice([0, 0, 1, 1, 2]))]
    predecessor = [draw.choice(SYMBOLS) for _ in range(draw.choice([1, 1, 1, 2]))]
    right = random_shape(draw, draw.choice([0, 0, 1, 1, 2]), depth=1)
    names = (f"v{number}" for number in range(99))
    texts = [
        naive.spell([(name, [next(names) for _ in range(arity)]) for name, arity in part])
        for part in (left, predecessor, right)
    ]
    count = sum(arity for _, arity in left + predecessor + right)
    limit = draw.randint(0, 3) if count and draw.random() < 0.5 else None
    written, successor = random_successor(draw, count)
    text = f"{texts[0]} < " * bool(left) + texts[1] + f" > {texts[2]}" * bool(right)
    text += f" : v{count - 1} > {limit}" * (limit is not None) + f" -> {written}"
    rule = naive.Rule(left, predecessor, right, lambda v: limit is None or v[-1] > limit, successor)
    return text, rule


@pytest.mark.parametrize("seed", [*range(150), *slow(*range(150, 400))])
def test_random_grammars_agree_with_the_plain_twin(seed):
    draw = random.Random(seed)
    word = [(n, [draw.randint(0, 4) for _ in range(k)]) for n, k in random_shape(draw, 40, 3)]
    texts, rules = zip(*(random_rule(draw) for _ in range(draw.randint(1, 8))), strict=True)
    header, skips = draw.choice(
        [
            ("", lambda name: False),
            ("ignore: + B", lambda name: name in "+B"),
            ("consider: A C", lambda name: name not in "AC[]"),
        ]
    )
    grammar = "\n".join([header, f"axiom: {naive.spell(word)}", *texts])
    for step in lignum.derivation(grammar, 4):
        assert str(step.string) == naive.spell(word), grammar
        word = naive.rewrite(word, rules, skips)


def by_value(text):
    return re.sub(r"-?\d+\.?\d*", lambda number: str(float(number[0])), text.replace(" ", ""))


def test_every_case_gives_the_strings_of_lpy(data):
    cases = sorted((data / "lsystems").glob("*.lpy"))
    assert len(cases) >= 20
    for case in cases:
        expected = case.with_suffix(".expected").read_text().split()
        derived = [str(step.string) for step in lignum.derivation(case)]
        assert list(map(by_value, derived)) == list(map(by_value, expected)), case.name


@pytest.mark.parametrize(
    ("name", "size"), [("plain", 3_446_171), ("parametric", 917_498), ("context", 251_908)]
)
def test_large_derivations_have_the_sizes_of_lpy(data, name, size):
    assert len(lignum.derive(data / "lsystems" / "speed" / f"{name}.lpy")) == size


@pytest.mark.medium
def test_50000_nested_brackets():
    nest = "[A" * 50_000 + "]" * 50_000
    string = lignum.derive(f"axiom: S{nest}\nS < A > [A] -> B\n", 1)
    assert str(string) == "S[B" + nest[2:]
    assert re.sub(r"#.*|\s", "", lay_out(string, pretty=True)) == str(string)


@pytest.mark.parametrize(
    "rule", ["A -> AAAA", "A -> repeat(1e30) { A }", "A -> repeat(900) { repeat(900) { A } }"]
)
def test_an_explosion_stops_at_the_limit(rule):
    with pytest.raises(lignum.InputError, match=r"(?s):2:.*limit of 100,000 .*--max-modules"):
        lignum.derive(f"axiom: A\n{rule}\n", 99, max_modules=100_000)


def test_the_limit_is_exact_and_counts_values_too():
    assert len(lignum.derive("axiom: A\nA -> AA\n", 4, max_modules=16)) == 16
    wide = ",".join("1" * 100)
    with pytest.raises(lignum.InputError, match="values"):
        lignum.derive(f"axiom: A\nA -> AAB({wide})\n", 4, max_modules=50)
