"""Derived settings, components and sites in `check`, `show`, `list`, `new` and studies."""

from pathlib import Path

import pytest

import lignum
from lsys.errors import InputError

VCMAX = "photosynthesis.vcmax"
COMPONENT = "language: 2\nparam keep = 0.5\nphase autumn:\n  B : light < keep -> *\n"

pytestmark = pytest.mark.usefixtures("here")


def saved(text, name="mine.lsys"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def test_derived_settings_leave_out_what_is_set_and_follow_it():
    derived = lignum.check(saved(f"extends tree\n{VCMAX} = 40\n")).derived
    assert VCMAX not in derived
    assert derived["photosynthesis.jmax"][:2] == (pytest.approx(66.8), "umol/m2/s")
    assert "\n# photosynthesis.jmax = 66.8 umol/m2/s " in lignum.show("mine.lsys")
    assert lignum.check("cottonwood").derived == {}


def test_a_factor_scales_the_derived_value():
    usual, halved = (lignum.check("tree", set={f"{VCMAX}*": f}).derived for f in (1, 0.5))
    for name in VCMAX, "photosynthesis.jmax":
        assert halved[name].value == pytest.approx(usual[name].value / 2)
    assert halved[VCMAX].relation.endswith("; times 0.5")


def test_a_built_in_component_is_listed_shown_copied_and_not_run():
    assert "rauh" in lignum.list_components().keys() - lignum.list_builtins().keys()
    assert lignum.new("mine", like="rauh").read_text("utf-8").rstrip() == lignum.show("rauh")
    with pytest.raises(InputError, match=r"is a component(.|\n)*'use rauh'"):
        lignum.run("rauh")


@pytest.mark.parametrize("name", ["mine.lsys", "self-pruning.lsys", "tree.lsys"])
def test_a_users_component_is_checked_as_tree_uses_it(name):
    findings = lignum.check(saved(COMPONENT, name))
    assert (findings, findings.kinds) == ([], {name: "a component, as used by tree"})
    [error] = lignum.check(saved(COMPONENT.replace("light", "ligth"), name))
    assert str(error).startswith(f"{name}:4:7: unknown name 'ligth'")


def test_a_grammar_without_an_axiom_is_no_component():
    findings = lignum.check(saved("language: 2\nA -> AB\n"))
    assert (findings.kinds, findings[0].cause) == ({}, "this grammar has no axiom")


def test_sites_are_checked_as_sites():
    findings = lignum.check("solling", saved("extends solling\nsoil.depth = 0.5 m\n"))
    assert (findings, findings.kinds) == ([], {"solling": "a site", "mine.lsys": "a site"})
    assert "does not set site.longitude" in lignum.check(saved("site.latitude = 50\n"))[0].cause


def test_only_the_users_components_are_warned_of_for_setting_one_thing():
    for name in "ab":
        saved("soil.depth = 1 m\n", f"{name}.lsys")
    [warning] = lignum.check(saved("extends tree\nuse solling\nuse hyytiala\nuse a\nuse b\n"))
    assert "a and b both set soil.depth" in warning.cause


OPPOSITE = """language: 2
param pairs = 2 in [1, 10]
phase branch:
  rule {name}: TS : order == 1 and age == 0 ->
      for j in 1..pairs {{
        part(1 / pairs) for k in 1..2 {{ [/(180 deg * k) B(new = 1, share = {share})] }}
      }}
"""


def test_a_component_s_rule_can_replace_another_s_and_read_both_their_names(here):
    (here / "pairs.lsys").write_text(OPPOSITE.format(name="rauh.tiers", share="lateral(side)"))
    (here / "ash.lsys").write_text('extends quercus-robur\nuse "pairs.lsys"(pairs = 3)\n')
    assert [finding for finding in lignum.check("pairs.lsys") if not finding.is_warning] == []
    assert len(lignum.run("ash.lsys", 1).buds.query("order == 2")) == 6


def test_a_component_s_rule_with_the_name_of_a_built_in_one_is_warned_of(here):
    (here / "pairs.lsys").write_text(OPPOSITE.format(name="tiers", share="rauh.side"))
    (here / "ash.lsys").write_text('extends quercus-robur\nuse "pairs.lsys"\n')
    assert any("rule rauh.tiers:" in str(finding) for finding in lignum.check("ash.lsys"))
