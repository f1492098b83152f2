"""The short cuts of `derive` against the plain twin, and against a derivation step by step."""

import random
import tracemalloc

import pytest

import lignum
from lsys.rewriting import derivation
from tests.lsys import naive
from tests.lsys.rewriting.test_rewrite import SYMBOLS, random_rule, random_shape
from tests.marks import slow

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
LETTERS = [symbol for symbol in SYMBOLS if symbol[1] == 0]
HEADERS = [
    ("", lambda name: False),
    ("ignore: + C", lambda name: name in "+C"),
    ("consider: A B", lambda name: name not in "AB[]"),
]


def forbid(monkeypatch, *names):
    """Take away other ways of deriving, so that a test is sure to take the one that it is for."""
    for name in names:
        monkeypatch.delattr(derivation, name)


def random_word(draw, size):
    return [(n, [draw.randint(0, 4) for _ in range(k)]) for n, k in random_shape(draw, size, 3)]


def written(patterns):
    return "".join(name for name, _ in patterns)


def context_free_rule(draw):
    name, count = head = draw.choice(SYMBOLS)
    terms = [
        (made, [(draw.randrange(count) if count else None, draw.randint(0, 2)) for _ in range(n)])
        for made, n in random_shape(draw, draw.randint(0, 3), 1)
    ]

    def successor(values):
        return [(n, [(values[v] + k) % 7 if count else k for v, k in sums]) for n, sums in terms]

    text = naive.spell(
        [(n, [f"(v{v}+{k})%7" if count else k for v, k in sums]) for n, sums in terms]
    )
    pattern = naive.spell([(name, [f"v{number}" for number in range(count)])])
    return f"{pattern} -> {text or '*'}", naive.Rule([], [head], [], lambda _: True, successor)


def letter_rule(draw, skips):
    head = draw.choice(LETTERS)
    sizes = [0 if skips(head[0]) else draw.randint(0, 1) for _ in range(2)]
    left, right = (draw.sample(LETTERS, size) for size in sizes)
    word = [(name, []) for name, _ in random_shape(draw, draw.choice([0, 1, 1, 2, 3]), 1)]
    text = f"{written(left)} < " * bool(left) + head[0] + f" > {written(right)}" * bool(right)
    rule = naive.Rule(left, [head], right, lambda _: True, lambda _: word)
    return f"{text} -> {written(word) or '*'}", rule


def require_as_twin(draw, header, skips, make_rule):
    """Phases of random rules under a random schedule."""
    word, steps = random_word(draw, draw.choice([1, 5, 30])), draw.randint(0, 4)
    phases = [[make_rule() for _ in range(draw.randint(1, 6))] for _ in range(draw.randint(1, 3))]
    turns = [draw.choices(range(len(phases)), k=draw.randint(1, 2)) for _ in phases]
    lines = [header, f"axiom: {naive.spell(word)}", "schedule:"]
    lines += [", ".join(f"turn{number}" for number in turn) for turn in turns]
    for number, rules in enumerate(phases):
        lines += [f"phase turn{number}:", *(text for text, _ in rules)]
    for step in range(steps):
        for number in turns[step % len(turns)]:
            word = naive.rewrite(word, [rule for _, rule in phases[number]], skips)
    grammar = "\n".join(lines)
    assert str(lignum.derive(grammar, steps)) == naive.spell(word), grammar


@pytest.mark.parametrize("seed", [*range(80), *slow(*range(80, 200))])
def test_composed_passes_agree_with_the_plain_twin(seed, monkeypatch):
    forbid(monkeypatch, "run_phase", "lookups")
    draw = random.Random(seed)
    require_as_twin(draw, *HEADERS[0], lambda: context_free_rule(draw))


@pytest.mark.parametrize("seed", [*range(80), *slow(*range(80, 200))])
def test_passes_by_table_agree_with_the_plain_twin(seed, monkeypatch):
    forbid(monkeypatch, "run_phase")
    monkeypatch.setattr(derivation, "compose", lambda *_: None)
    draw = random.Random(seed)
    header, skips = draw.choice(HEADERS)
    require_as_twin(draw, header, skips, lambda: letter_rule(draw, skips))


@pytest.mark.parametrize("seed", [*range(80), *slow(*range(80, 200))])
def test_a_mixture_of_all_kinds_of_rule_agrees_with_the_plain_twin(seed):
    draw = random.Random(seed)
    kinds = [random_rule, context_free_rule, *[lambda draw: letter_rule(draw, lambda _: False)] * 4]
    require_as_twin(draw, *draw.choice(HEADERS), lambda: draw.choice(kinds)(draw))


@pytest.mark.medium
@pytest.mark.parametrize("depth", [200, 300, 70_000])
def test_a_table_sees_through_deep_brackets(depth, monkeypatch):
    forbid(monkeypatch, "run_phase")
    nest = "[" * depth + "A" + "]" * depth
    string = lignum.derive(f"axiom: S{nest}A\nS < A -> B\nS > A -> T\n", 1)
    assert str(string) == f"T{nest.replace('A', 'B')}B"


def outcome(derive):
    try:
        string = derive()
    except lignum.InputError as error:
        return str(error)
    return str(string)


@pytest.mark.parametrize("limit", [7, 64, 65, 100_000])
@pytest.mark.parametrize(
    "grammar",
    [
        "axiom: A\nA -> AA",
        "axiom: A\nA -> BBBBBBBB\nB -> *",
        "axiom: AA\nA < A -> AA",
        "axiom: A\nA -> A[B%C]D",
        "axiom: A[B%C]D\nB -> BB",
        "axiom: A\nA -> AB(" + ",".join("1" * 100) + ")",
        "axiom: A(3)\nA(x) -> A(x-1)B(1/x)\nB(x) -> *",
        "axiom: A(1)\nA(x) -> A(sin(x)+x^1.3)[A(exp(-x)*-0)]B(log(x+2), x^2)",
        "axiom: A(1)\nA(x) -> A(x > 2 ? x/3 : x*1.7)A(x+1)",
        "axiom: A(1)\nA(x) -> A(x+random())A(x)",
        "axiom: A\nA -> AB : 1\nA -> BA : 1",
        "axiom: A\nA -> AB\ndecomposition:\nB -> CC",
        "module Bud(size = 2, age = 0)\naxiom: Bud\nBud -> self(age = age + 1)[Bud(size = age)]Bud",
    ],
)
def test_derive_ends_as_the_derivation_does(grammar, limit):
    options = {"steps": 6, "seed": 3, "max_modules": limit}
    stepwise = outcome(lambda: list(lignum.derivation(grammar, **options))[-1].string)
    assert outcome(lambda: lignum.derive(grammar, **options)) == stepwise


@pytest.mark.parametrize("rule", ["A -> ", "A < A -> "])
def test_a_refusal_comes_before_the_memory_is_taken(rule):
    tracemalloc.start()
    try:
        with pytest.raises(lignum.InputError, match="limit of 100,000 modules"):
            lignum.derive(f"axiom: AA\n{rule}{'A' * 5000}\n", 9, max_modules=100_000)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()
