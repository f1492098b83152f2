"""Joining bare internodes keeps the mass and the place of all that is left."""

from functools import cache

import numpy as np
import pytest

import lignum
from bridge.tree.ids import ids_of
from bridge.tree.joining import joined
from bridge.tree.view import TreeView
from lignum.runs.rings import stem_analysis
from tests.conservation import assert_carbon_is_conserved

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
JOINING = {"wood.joined_length": 1.2}


@cache
def grown(species):
    return TreeView(lignum.run(species, 7 if species == "populus-deltoides@1" else 12).string)


@pytest.mark.medium
@pytest.mark.parametrize(
    "species", ["betula-pendula@1", "pinus-sylvestris@1", "populus-deltoides@1"]
)
def test_nothing_moves_and_no_wood_is_lost(species):
    before = grown(species)
    after, chords = joined(before, before.chord_frames(), 1.2)
    old, new = before.trees.segments, after.trees.segments
    assert len(new.length) < len(old.length) and new.length[new.order > 1].max() <= 1.2
    assert new.volume.sum() == pytest.approx(old.volume.sum(), rel=1e-12)
    assert new.sapwood_area @ new.length == pytest.approx(old.sapwood_area @ old.length, rel=1e-12)
    for was, now in zip(before.frames, after.frames, strict=True):
        assert now[after.rows("B")] == pytest.approx(was[before.rows("B")], abs=1e-9)
    kept = np.isin(ids_of(before.string, "TS"), ids_of(after.string, "TS"))
    assert after.shape.segment_base == pytest.approx(before.shape.segment_base[kept], abs=1e-9)
    assert chords == pytest.approx(after.chord_frames(), abs=1e-9)
    assert new.foliage[new.foliage > 0].tolist() == old.foliage[old.foliage > 0].tolist()


def test_a_straight_limb_becomes_pieces_of_the_longest_length():
    """Of ten internodes, the first holds the knot and the last the bud, so eight make 3 + 3 + 2."""
    limb = "repeat(10) { TS(length = 0.25, radius = 0.01) /(137) }"
    species = f"""extends generic-broadleaf
axiom: Root(reserve = 1) TS(length = 2, radius = 0.05) [&(40) {limb} B] B
posture: stiffness = 0, reaction_strain = 0
wood: joined_length = 0.8 m
schedule: assimilate, allocate, posture, posture
"""
    segments = lignum.run(species, 1).segments.query("order == 2")
    assert segments.length.tolist() == pytest.approx([0.25, 0.75, 0.75, 0.5, 0.25])


@pytest.mark.medium
def test_rings_knots_and_carbon_are_kept_through_a_run():
    whole, fewer = (lignum.run("populus-deltoides@1", 7, set=values) for values in ({}, JOINING))
    assert len(fewer.segments) < 0.9 * len(whole.segments)
    assert_carbon_is_conserved(fewer.summary)
    for table, column in (("rings", "radius_m"), ("knots", "diameter_m")):
        was, now = (getattr(stem_analysis(result._run), table)[column] for result in (whole, fewer))
        assert len(now) == pytest.approx(len(was), rel=0.05)
        assert now.mean() == pytest.approx(was.mean(), rel=0.03)


def test_the_string_is_still_the_whole_state():
    half = lignum.run("betula-pendula@1", 6, set=JOINING)
    again = lignum.run("betula-pendula@1", 8, set=JOINING, from_=str(half.string))
    assert again.string == lignum.run("betula-pendula@1", 8, set=JOINING).string
