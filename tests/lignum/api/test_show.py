"""Choosing a part of a tree by its id, as against counting brackets."""

import re

import pytest

import lignum

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
WOOD = "length=0.1,radius=0.01"
TREE = (
    f"Root(next_id=60)TS({WOOD},id=1)[&(40)B(id=9)][&(50)TS({WOOD},id=52)[&(30)Leaf(id=8)]"
    f"TS({WOOD},id=2)[+(9)TS({WOOD},id=4)[B(id=3)]]B(id=7)]TS({WOOD},id=5)B(id=6)"
)


@pytest.fixture(scope="module")
def tree():
    return lignum.Simulation("scots-pine", from_=TREE)


@pytest.mark.parametrize(
    ("organ", "expected"),
    [
        (52, "[&TS[&Leaf]TS[+TS[B]]B]"),
        (2, "TS[+TS[B]]B"),
        (4.0, "[+TS[B]]"),
        (5, "TSB"),
        (8, "Leaf"),
        (9, "B"),
    ],
)
def test_an_id_gives_the_organ_and_all_that_it_carries(tree, organ, expected):
    assert lignum.show(tree, id=organ, short=True) == expected
    assert lignum.show(tree.string, id=organ) == lignum.show(tree, id=organ)


def test_branches_keep_the_numbers_that_they_have_in_the_whole_tree(tree):
    assert lignum.show(tree, id=52, pretty=True) == lignum.show(tree, branch="2", pretty=True)
    assert "# branch 2.2" in lignum.show(tree, id=2, pretty=True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"branch": "52"}, "counting brackets, there is no branch 52.*--id"),
        ({"id": 53}, "has the id 53.*--branch"),
        ({"id": 52, "branch": "2"}, "Give one of them"),
        ({"id": 52, "since": 0}, "whole steps"),
        ({"id": 2.5}, "not a whole number"),
        ({"id": 10**9 + 1}, "no tree 1"),
        ({"id": 10**9 + 1, "tree": 0}, "of tree 1, not of tree 0"),
    ],
)
def test_a_message_says_which_number_it_means(tree, options, words):
    with pytest.raises(lignum.InputError, match=f"(?s){words}"):
        lignum.show(tree, **options)


@pytest.mark.medium
def test_every_knot_of_a_stands_tree_is_found_in_its_last_year(command):
    options = {"grid": "2x1", "spacing": 2, "manage": "age 4: prune to 40 cm\n"}
    knots = lignum.run("scots-pine", 4, out="run", **options).knots(1)
    assert set(knots.attached) == {0, 1}
    for knot in knots.itertuples():
        text = lignum.show("run", year=knot.last_year, tree=1, id=knot.branch)
        assert text.startswith("[") and re.search(r"\bid=(\d+)", text)[1] == str(knot.branch)
    assert command("show", "run", "--id", 10**9 + knot.branch).stdout == text + "\n"
    assert "Add --tree" in command("show", "run", "--id", knot.branch, status=2).stderr
