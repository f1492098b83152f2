"""Bad grammars get one message with its place, and never a crash."""

import random
import re

import pytest

import lignum
from lignum.catalogue import builtin, builtin_names
from tests.marks import slow

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")


@pytest.mark.parametrize(
    ("line", "column", "words"),
    [
        ("A -> F(1", 7, "never closed"),
        ("A -> [F", 6, "never closed"),
        ("A -> F]", 7, "closes no branch"),
        ("A - B", 1, "needs an arrow"),
        ("A -> B -> C", 8, "syntax error"),
        ("A -> F(1 +)", 11, "syntax error"),
        ("A(length) -> F(lenght)", 16, "Did you mean 'length'"),
        ("A -> F(sqr(2))", 8, "Did you mean 'sqrt'"),
        ("A -> F(sin(1, 2))", 8, "takes 1"),
        ("A(t) -> A(2t)", 11, "2 * t"),
        ("A(1) -> B", 3, "condition"),
        ("A -> repeat(2) { F", 6, "never closed"),
        ("A -> F(__import__('os'))", 19, "numbers only"),
        ("A -> F(open(1))", 8, "unknown function"),
        ("decompositon:", 1, "Did you mean 'decomposition:'"),
        ("axiom: B", 1, "twice"),
        ("param d = 3 furlong", 13, "unknown unit"),
        ("param d = 0,5 m", 11, "decimal point"),
        ("param d = 7 m in [0, 5]", 11, "out of range"),
        ("param d = random()", 11, "constant"),
        ("param d = 1/0", 11, "division by zero"),
        ("A -> +(2 m)", 8, "wrong unit"),
        ("A -> F(sin(30 deg))", 8, "radians"),
        ("curve f = (1, 0) (0, 1)", 18, "out of order"),
        ("derivation length: 2.5", 20, "whole number"),
        ("schedule: nowhere", 11, "unknown phase"),
        ("extends nothing", 9, "no such file"),
        ("def Start():", 1, "Python"),
        ("import os", 1, "Python"),
        ("A(x) :", 1, "Python"),
        ("A -> F(" + "-" * 200 + "1)", 108, "more than 100"),
    ],
)
def test_a_mistake_is_placed_and_explained(line, column, words):
    with pytest.raises(lignum.InputError) as caught:
        lignum.derive(f"axiom: A\n{line}\n")
    assert str(caught.value).startswith(f"<text>:2:{column}: ")
    assert words in str(caught.value)
    assert "^" in str(caught.value)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("A(x) -> A(x - 1) F(1 / x)", "division by zero"),
        ("A(x) : 1 / x > 0 -> A(x - 1)", "division by zero"),
        ("A(x) -> A(x - 1) F(5 % x)", "division by zero"),
        ("A(x) -> A(x - 1) F(sqrt(x - 0.5))", "NaN"),
        ("A(x) -> A(x - 1) F(log(x))", "not a finite number"),
        ("A(x) -> A(x - 1) F((x - 1) ^ 0.5)", "NaN"),
        ("A(x) -> A(x - 1) F(exp(1000 - 1000 * x))", "overflow"),
        ("A(x) -> A(x - 1) repeat(x - 1) { F }", "cannot repeat -1"),
        ("A(x) -> A(x - 1) : x - 0.5", "negative weight"),
    ],
)
def test_a_fault_in_a_rule_names_line_step_and_values(rule, cause):
    with pytest.raises(lignum.InputError, match=rf"<text>:2:\d+: .*{cause}.* step 3.* x = 0"):
        lignum.derive(f"axiom: A(2)\n{rule}\n", 5)


def test_check_reports_every_error_in_one_pass():
    text = "axiom: A\nparam a = 2 parsec\nA -> F(b, c)\nB -> (\nC -> [\nD -> F(a)\n"
    assert [finding.where.line for finding in lignum.check(text)] == [2, 3, 3, 4, 5]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("param spare = 1", "unused parameter 'spare'"),
        ("A -> B\nZ -> A", "neither the axiom nor a rule makes Z"),
        ("A(x) -> B", "appears with 0 values"),
        ("A -> B\nB < A -> C", "line 2 always matches first"),
        ("A : 1 > 2 -> B", "always 0"),
        ("ignore: B\nB < A -> C\nA -> BA", "context skips"),
        ("A -> F#F", "starts a comment"),
        ("A -> F+F // Koch", "two turns"),
        ("A -> B : 0.3", "always wins"),
        ("phase a:\nA -> B\nphase b:\nB -> A\nschedule: a", "not in the schedule"),
    ],
)
def test_warnings(lines, words):
    [finding] = lignum.check(f"axiom: A\n{lines}\n")
    assert finding.is_warning
    assert words in str(finding)


@pytest.mark.parametrize("name", builtin_names())
def test_built_in_files_are_clean(name):
    assert lignum.check(name) == []


def test_a_circle_of_extends_is_refused(here):
    (here / "a.lsys").write_text("extends b")
    (here / "b.lsys").write_text("extends ./a.lsys")
    with pytest.raises(lignum.InputError, match="circle"):
        lignum.derive("a.lsys")


SPLINTERS = [*"()[]{}<>:,=*%^-+/\\#\"'.→\n\t 0A", "->", "1e999", "-1", "self", "repeat(", "if"]
SPLINTERS += [
    "\x00",
    "²",
    "٣",
    "param ",
    "module ",
    "phase x:",
    "extends ",
    "in [",
    "Root",
    "1e300",
]


def mutated(text, draw):
    tokens = re.findall(r"\w+|\W", re.sub(r" *#.*", "", text))
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(tokens))
        tokens[at : at + draw.randint(0, 2)] = draw.choices(
            SPLINTERS + tokens, k=draw.randint(0, 2)
        )
    return "".join(tokens) + "\n"


QUICKLY_FUZZED = ["algae", "sapling", "cottonwood", "pinus-sylvestris"]


@pytest.mark.medium
@pytest.mark.parametrize(
    "name", [*QUICKLY_FUZZED, *slow(*sorted({*builtin_names()} - {*QUICKLY_FUZZED}))]
)
def test_fuzzed_files_give_results_or_clean_errors(name):
    draw, outcomes = random.Random(name), set()
    for _ in range(40):
        text = mutated(builtin(name).text, draw)
        findings = lignum.check(text)
        try:
            outcomes.add(type(lignum.derive(text, 2, max_modules=100_000)))
            assert all(finding.is_warning for finding in findings), text
        except lignum.InputError as error:
            assert re.match(r"[^\n]+:\d+:\d+: ", str(error)), text
            outcomes.add(lignum.InputError)
    assert outcomes == {lignum.LString, lignum.InputError}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("Leaf => *", "Write a rule with ->."),
        ("organ Fruit: colour = #ff0000", "A # starts a comment"),
        ("Leaf -> Fruit(demand = 1 g)", "or if it has mass: organ Fruit:"),
        ("Leaf -> self(surface = 1)", "or use one of: age, area, "),
        ("Leaf : chance(30) -> *", "warning: a chance of 30 is always true"),
        ("Leaf : chance(30 %) -> *", "Write 0.3 for 30 %"),
        ("TS -> self(set_angle = 180 deg)", "warning: set_angle = 180 deg is out of range"),
    ],
)
def test_a_slip_in_a_species_is_found_before_a_run(line, words):
    found = lignum.check(f"extends generic-broadleaf\nextend phase autumn:\n{line}\n")
    assert words in "".join(map(str, found))


def test_a_chance_from_a_parameter_is_no_slip():
    assert not lignum.check("param p = 2\naxiom: A\nA : chance(0.3) and chance(p) -> AA\n")


def test_a_long_module_is_abridged_in_an_error():
    values = ",".join(f"1/{n}" for n in range(3, 12))
    with pytest.raises(lignum.InputError, match=r"on module 1, A\(0.333.{,75},\.\.\.\)"):
        lignum.derive(f"axiom: A({values})\nA(a,b,c,d,e,f,g,h,j) -> F(1 / (a - a))\n")
