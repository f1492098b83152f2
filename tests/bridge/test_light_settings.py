"""Scattered light and probes in growing trees, and the voxels of `lignum light`."""

import json

import numpy as np
import pytest

import lignum
from lignum.catalogue import find_source, load

SCATTERING = {"light.reflectance": 0.1, "light.transmittance": 0.1}
BLACK = {"light.reflectance": 1e-9, "light.transmittance": 0}
LATENT = """language: 2
extends sapling
module Latent{fields}
axiom: Root(reserve = 5 gC) TS(length = 0.2 m, radius = 5 mm) [Latent] TS(length = 0.3 m,
    radius = 5 mm) [Leaf(area = 0.03 m2)] TS(length = 0.3 m, radius = 5 mm) [Latent] B
schedule: assimilate, wake, allocate
phase wake: Latent : light > 0.999 -> *
"""


def light_of(text, *overrides):
    return load(find_source(text), overrides).species.parameters.light


def test_reflectance_replaces_an_inherited_absorptance_but_not_one_beside_it():
    assert light_of("pinus-sylvestris@1", "light.reflectance=0.1").absorptance == pytest.approx(
        0.85
    )
    assert light_of("extends sapling\nlight: reflectance = 0.2, absorptance = 0.7\n").scatters
    with pytest.raises(lignum.InputError, match=r"leave 0\.7"):
        light_of("extends sapling\nlight: reflectance = 0.2, absorptance = 0.8\n")
    with pytest.raises(lignum.InputError, match="more than 1"):
        light_of("sapling", "light.reflectance=0.95")


@pytest.mark.parametrize("species", ["sapling", "pinus-sylvestris@1"])
def test_the_grounds_light_reaches_photosynthesis_and_the_rules(species):
    def first_steps(albedo):
        values = {**SCATTERING, "light.ground_albedo": albedo}
        simulation = lignum.Simulation(species, set=values, spacing=0.5, threads=1)
        simulation.step()
        simulation.step()
        return simulation

    dark, snow = first_steps(0), first_steps(0.8)
    for column in ("assimilated_kgc", "absorbed_mol"):
        assert snow.summary[column].sum() > 1.01 * dark.summary[column].sum()
    assert snow.segments.light.max() <= 1
    assert snow.segments.light.sum() >= dark.segments.light.sum()


def test_white_leaves_on_black_ground_let_more_light_down_than_black_ones():
    def on_the_ground(values):
        stand = lignum.run("pinus-sylvestris@1", 1, set=values, spacing=0.3, threads=1).stand
        return stand.ground_mol_m2.iloc[-1] / stand.arriving_mol_m2.iloc[-1]

    white = {"light.reflectance": 0.1, "light.transmittance": 0.7}
    assert on_the_ground(BLACK) + 0.02 < on_the_ground(white) < 1


def test_the_top_bud_is_unshaded_and_lower_ones_are_not():
    simulation = lignum.Simulation("pinus-sylvestris@1", set={"light.buds": "place"}, threads=1)
    for year in range(1, 6):
        simulation.grow(year)
        assert simulation.buds.light.max() > 0.99
    assert simulation.buds.light.min() < 0.9


@pytest.mark.parametrize(
    ("fields", "left"), [("", 1), ("(size = 1)", 1), ("(light = 0.5)", 2), ("(light = 1)", 0)]
)
def test_a_module_reads_the_light_at_its_place_unless_it_has_such_a_field(fields, left):
    simulation = lignum.Simulation(LATENT.format(fields=fields), threads=1)
    simulation.step()
    assert str(simulation.string).count("Latent") == left


@pytest.fixture
def slab(here):
    rows = np.column_stack([np.random.default_rng(0).random((4000, 3)) * 2, np.full(4000, 0.002)])
    np.savetxt(here / "slab.csv", rows, delimiter=",", header="x,y,z,area", comments="")
    return "slab.csv"


@pytest.mark.medium
def test_black_leaves_follow_beers_law_on_the_command_line(command, slab):
    black = "--set", "light.reflectance=0", "--set", "light.transmittance=0"
    line = "light", slab, "--model", "voxel", "--plot", "2x2", "--wrap", "--sun", 60, "--json"
    expected = {"absorbed": 1 - np.exp(-2), "reflected": 0, "reaching_ground": np.exp(-2)}
    assert json.loads(command(*line, *black).stdout) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"model": "voxel"}, "needs a plot"),
        ({"model": "voxel", "plot": "2x2", "sun": 90}, "from the zenith"),
        ({"model": "voxel", "plot": "2x2", "set": {"wood.density": 400}}, "no effect"),
        ({"model": "voxel", "plot": "2x2", "radiation": 3}, "no such option"),
        ({"model": "cubes"}, "rays or voxel"),
        ({"sun": 30}, "Add --model voxel"),
        ({}, "needs --model voxel"),
    ],
)
def test_bad_options_are_explained(slab, options, words):
    with pytest.raises(lignum.InputError, match=words):
        lignum.light(slab, **options)
