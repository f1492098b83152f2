"""`lignum light`, gap files, and the choice among light models."""

import numpy as np
import pandas as pd
import pytest

import lignum

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")
LEAF = "x,y,z,nx,ny,nz,mx,my,mz,semi_major_m,semi_minor_m,filling,transmission\n"
TWO_LEAVES = LEAF + "0,0,1,0,0,1,1,0,0,0.1,0.1,0.5,0\n0,0,1.001,0,0,2,0,1,0,1,1,0.8,0.25\n"


def against_the_authors(data, name):
    folder = data / "light"
    ours = lignum.light(folder / f"{name}.csv", extinction=folder / "extinction.csv")
    return ours.to_numpy(), pd.read_csv(folder / f"{name}.expected.csv").to_numpy()


@pytest.mark.parametrize("name", ["leaves_100", "leaves_1000", "shoots_30"])
def test_the_authors_program_is_matched_to_rounding(data, name):
    ours, theirs = against_the_authors(data, name)
    assert ours == pytest.approx(theirs, rel=1e-6)


def test_500_shoots_differ_only_by_the_chords_that_it_counts_behind_the_ray(data):
    ours, theirs = against_the_authors(data, "shoots_500")
    leafy = theirs[:, 1] > 0
    error = np.abs(ours[leafy] / theirs[leafy] - 1).max(axis=1)
    assert (error < 1e-6).mean() > 0.915
    assert error.max() < 0.0245
    assert ours[:, 1].sum() == pytest.approx(theirs[:, 1].sum(), rel=0.00035)
    assert (ours[~leafy] == 0).all()


@pytest.mark.medium
def test_a_leaf_under_another(command, here):
    (here / "two.csv").write_text(TWO_LEAVES.replace(",", ";").replace(".", ",").upper(), "utf-16")
    command("light", "two.csv", "--sky", "9x24", "--radiation", 100, "--out", "light.csv")
    absorbed = pd.read_csv("light.csv").absorbed.tolist()
    assert absorbed == pytest.approx([100 * np.pi * 0.005 * 0.4, 100 * np.pi * 0.8])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TWO_LEAVES.replace("0.5", "50"), "2:1: filling"),
        (TWO_LEAVES.replace("0,0,2", "0,0,0"), "3:1: the normal has no direction"),
        (TWO_LEAVES.replace("0.25", ""), "3:1: transmission is missing"),
        (TWO_LEAVES.replace("0,0,1.001", "#DIV/0!,0,1"), "3:1: x is missing"),
        (TWO_LEAVES.replace("filling", "fill"), "1:1: found no tree, and no table"),
    ],
)
def test_bad_scenes(here, text, words):
    (here / "scene.csv").write_text(text)
    with pytest.raises(lignum.InputError, match=words):
        lignum.light("scene.csv")


def test_a_run_absorbs_what_its_next_step_reports(here):
    """A joule has 4.57 µmol, and the maple's leaves absorb 94 %."""
    for species, share in (("scots-pine", 1), ("sugar-maple", 0.94)):
        lignum.run(species, 5, out=species)
        (here / "tree.txt").write_text(lignum.show(species))
        absorbed = lignum.light(species).absorbed
        assert lignum.light("tree.txt", species=species).absorbed.equals(absorbed)
        following = lignum.resume(species, 6).summary.absorbed_mol.iloc[-1]
        assert following == pytest.approx(absorbed.sum() * 4.57 * share)


def test_a_gap_from_a_file_is_kept_with_the_run(here):
    (here / "gap.csv").write_text("My gap\nBlocked (%);Elevation\n0;60,5\n100;40\n")
    curve = "extends sugar-maple\ncurve mine = (40, 100) (60.5, 0)\nlight: gap = mine\n"
    lignum.run("sugar-maple", 2, set={"light.gap": "gap.csv"}, out="run")
    (here / "gap.csv").unlink()
    assert (
        lignum.resume("run", 4).string
        == lignum.run(curve, 4).string
        != lignum.run("sugar-maple").string
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [("10,120", "2:1: this row needs"), ("10,5\n10,6", "3:1: .* twice"), ("10,0.9", "fractions")],
)
def test_bad_gap_files(here, rows, words):
    (here / "gap.csv").write_text(f"elevation,blocked\n{rows}")
    with pytest.raises(lignum.InputError, match=words):
        lignum.run("sugar-maple", set={"light.gap": "gap.csv"})


@pytest.mark.parametrize(
    ("species", "model"),
    [
        ("cottonwood", "leaf-rays"),
        ("sugar-maple", "voxel"),
        ("scots-pine-1998", "voxel"),
        ("scots-pine", "monte-carlo"),
    ],
)
def test_light_models_agree_on_one_crown(here, species, model):
    (here / "tree.txt").write_text(str(lignum.run(species, 3).string))
    usual, other = (
        lignum.run(species, from_="tree.txt", set=s).summary for s in ({}, {"light.model": model})
    )
    assert other.assimilated_kgc[1] != usual.assimilated_kgc[1]
    assert other.assimilated_kgc[1] == pytest.approx(usual.assimilated_kgc[1], rel=0.35)


def test_a_uniform_gap_is_a_shade_cloth_for_any_leaf_model():
    for species in ("cottonwood", "scots-pine"):
        half = ({"light.gap": 50}, {"weather.light_scale": 0.5})
        gap, cloth = (lignum.run(species, 1, set=s).summary.assimilated_kgc[1] for s in half)
        assert gap == pytest.approx(cloth)


@pytest.mark.parametrize(
    ("species", "model", "words"),
    [
        ("cottonwood", "shoot-rays", "this tree has leaves"),
        ("scots-pine", "leaf-rays", "foliage on its segments"),
        ("cottonwood", "foliage-above", "only relative light"),
    ],
)
def test_pairings_without_sense_are_refused(here, species, model, words):
    with pytest.raises(lignum.InputError, match=words):
        lignum.run(species, set={"light.model": model}, out="run")
    assert not (here / "run").exists()
