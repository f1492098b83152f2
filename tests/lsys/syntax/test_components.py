"""Named rules and components: how files fit together, and what is said when they do not."""

import random
import re
from contextlib import suppress

import pytest

import lignum

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
FILES = {
    "base": "axiom: A B C\nrule one: A -> X\nrule two:\n  B -> Y\nrule three: C -> Z",
    "side-shoots": """param angle_of = 30, shoots = 1
curve gain = (0, 0) (1, 2)
function turn(j) = gain(1) * angle_of * j
axiom: Q
phase grow:
  rule sprout: A -> for j in 1..shoots { [&(turn(j)) A] } self""",
    "leaves": "param shoots = 5\nphase grow:\n  rule sprout: A -> L(shoots) self",
    "both": "param k = 3\nuse leaves(shoots = 2 * k)\nuse side-shoots",
    "circle": "use circle",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / f"{name}.lsys").write_text(f"language: 2\n{text}\n")
    return tmp_path


def derive(text, steps=1, **options):
    return str(lignum.derive(f"language: 2\n{text}\n", steps, **options))


def findings(text):
    return [finding.cause for finding in lignum.check(f"{text}\n")]


@pytest.mark.parametrize(
    ("text", "string"),
    [
        ("extends base\nrule two: B -> W\ndrop rule one", "AWZ"),
        ("extends base\nrule four: A -> W", "WYZ"),
        ("extends base\nproduction:\nrule two: B -> W", "AWC"),
        ("extends base\nA -> W", "WBC"),
        ("use side-shoots", "Q"),
        ("axiom: A\nparam k = 2\nuse side-shoots(shoots = k)", "[&(60)A][&(120)A]A"),
        ("axiom: A\nparam shoots = 9\nuse leaves", "L(5)A"),
        ("axiom: A\nuse side-shoots\nside-shoots.angle_of = 5", "[&(10)A]A"),
        ("axiom: A\nuse side-shoots\ncurve side-shoots.gain = (0, 1) (1, 1)", "[&(30)A]A"),
        ("axiom: A\nuse side-shoots\nuse leaves", "[&(60)A]L(5)A"),
        ("axiom: A\nuse leaves\nuse side-shoots", "L(5)[&(60)A]A"),
        ("axiom: A\nuse both\nuse leaves(shoots *= 2)", "L(12)[&(60)A]A"),
        ("axiom: A B\nuse leaves\nphase grow:\nB -> A\nA -> F self", "FL(5)AA"),
        ("axiom: A\nuse leaves\nphase grow:\nA -> repeat(2) { self }", "L(5)AL(5)A"),
        ("axiom: A\nuse leaves\nrule sprout: A -> M(shoots)", "M(5)"),
        ("axiom: A\nparam j = 1\nuse both(k = j)", "L(2)[&(60)A]A"),
        ("axiom: A\nuse both\ndrop rule leaves.sprout", "[&(60)A]A"),
    ],
)
def test_files_that_fit_together(text, string):
    assert derive(text) == string


def test_what_one_step_makes_the_next_rewrites():
    text = "axiom: A\nuse side-shoots\nuse leaves"
    assert derive(text, 2) == "[&(60)[&(60)A]L(5)A]L(5)[&(60)A]L(5)A"


def test_an_extending_file_has_the_language_and_can_set_or_drop_a_component(files):
    (files / "plant.lsys").write_text("language: 2\naxiom: A\nuse leaves\nuse side-shoots\n")
    text = "extends plant\ndrop use side-shoots\nuse leaves(shoots = 1)\n"
    assert str(lignum.derive(text, 1)) == "L(1)A"
    assert str(lignum.derive("plant.lsys", 1, set={"side-shoots.shoots": 0})) == "L(5)A"


def test_a_built_in_grammar_is_a_component():
    assert derive("use algae", 3) == str(lignum.derive("algae", 3))


def test_components_draw_independently(files):
    for name in ("first", "second"):
        (files / f"{name}.lsys").write_text("A -> F(random()) self\n")
    alone, both = derive("axiom: A\nuse second"), derive("axiom: A\nuse first\nuse second")
    assert both.endswith(alone) and len(set(re.findall(r"[\d.]+", both))) == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("use leaves(shots = 1)", "leaves has no parameter 'shots'.*'shoots'"),
        ("use leaves\nleaves.shots = 1", "leaves has no parameter 'shots'"),
        ("use leaves\nuse leaves", "given twice"),
        ("use leaves(", "cannot read this 'use'"),
        ("use nothing", "no such file"),
        ("use circle", "goes in a circle"),
        ("use both\ndrop rule sprout", "several components.*leaves.sprout or side-shoots.sprout"),
        ("use leaves\ndrop rule leaves.sprot", "Did you mean 'leaves.sprout'"),
        ("drop use leaves", "uses no component 'leaves'"),
        ("use leaves\nA -> F(shoots)", "unknown name 'shoots'"),
    ],
)
def test_mistakes(text, words):
    with pytest.raises(lignum.InputError, match=f"(?s){words}"):
        derive(f"axiom: A\n{text}")


@pytest.mark.parametrize(
    ("conditions", "is_hidden"),
    [
        (["not dormant"], True),
        (["dormant == 0 and order == 1", "order > 1"], True),
        (["light < 0.5", "0.5 <= light"], True),
        (["light < height", "height <= light"], True),
        (["light < 0.5", "light > 0.5"], False),
        (["not dormant and order > 1"], False),
        (["chance(0.5)", "not chance(0.5)"], False),
    ],
)
def test_an_inherited_rule_that_others_hide_is_named_with_its_parameters(conditions, is_hidden):
    rules = "".join(f"  B : {condition} -> self\n" for condition in conditions)
    found = findings(f"extends generic-broadleaf\nextend phase expand:\n{rules}")
    assert any("this rule can never fire" in cause for cause in found) == is_hidden
    assert any("shoot_length does nothing" in cause for cause in found) == is_hidden


def test_a_rule_without_self_hides_a_component_and_a_run_says_so():
    text = "language: 2\naxiom: A\nuse leaves\nphase grow:\nA -> F {}\n"
    assert findings(text.format("self")) == []
    with pytest.warns(lignum.InputWarning) as said:
        lignum.derive(text.format("A"), 1)
    assert "the rule leaves.sprout can never fire" in str(said[0].message)
    assert "leaves.shoots does nothing" in str(said[1].message)


def test_a_value_for_a_dropped_rule_and_a_phase_outside_the_schedule_are_named():
    text = "language: 2\naxiom: A\nuse leaves(shoots = 2)\n"
    assert "unused parameter 'leaves.shoots'" in findings(f"{text}drop rule sprout")[0]
    assert "'grow' is not in the schedule" in findings(f"{text}schedule: b\nphase b:\nA -> A")[0]


def test_show_gives_each_line_with_its_origin(files):
    (files / "plant.lsys").write_text("language: 2\naxiom: A\nuse leaves(shoots = 2)\n")
    lines = [" ".join(line.split()) for line in lignum.show("plant.lsys").splitlines()]
    assert "param leaves.shoots = 2 # plant.lsys:3" in lines
    assert "rule leaves.sprout: A -> L(shoots) self # leaves.lsys:4" in lines
    with pytest.raises(lignum.InputError, match="this is for a run"):
        lignum.show("plant.lsys", 0)


@pytest.mark.medium
def test_garbled_files_give_strings_or_clean_errors():
    words = re.split(
        r"(\W)",
        """use leaves(shoots = 2)
function f(x, y) = x * poisson(y)
axiom: A B(1)
drop rule sprout
phase grow:
rule a: B(x) : chance(0.9) -> let y = f(x, 2); for j in 1..y { [if j > 1 { A } else { self }] }""",
    )
    draw = random.Random(0)
    for _ in range(300):
        garbled = list(words)
        for _ in range(draw.randint(1, 3)):
            garbled[draw.randrange(len(garbled))] = draw.choice(words)
        with suppress(lignum.InputError):
            derive("".join(garbled), 2)
