"""Sprays that share their room, in growing trees."""

import pandas as pd
import pytest

import lignum


def test_a_lone_tree_has_no_contact_and_one_among_its_copies_has():
    alone, planted = (lignum.run("quercus-robur", 7, spacing=space).buds for space in (None, 1.4))
    assert alone.crowding.max() > 0.5
    assert (alone.contact == 0).all()
    assert planted.contact.max() > 0.2


@pytest.mark.filterwarnings("ignore:.*tested only in")
def test_two_species_meet_each_other():
    stand = pd.DataFrame({"x": [0, 1], "y": 0, "species": ["quercus-robur", "picea-abies"]})
    buds = lignum.run("quercus-robur", 6, stand=stand).buds
    assert (buds.groupby("tree").contact.max() > 0.05).all()


@pytest.mark.medium
def test_three_times_the_branches_hardly_change_the_leaf_area_of_a_closed_stand():
    few, many = (
        lignum.run("fagus-sylvatica", 14, spacing=1.5, set={"troll.stem_branching": count})
        .summary.tail(6)
        .leaf_area_m2.mean()
        for count in (3, 9)
    )
    assert many == pytest.approx(few, rel=0.2)
