"""The names and codes by which tree lists find the built-in species."""

import tomllib
from pathlib import Path

import pytest

import lignum
from lignum.files.table import plain_words
from lignum.stands.lists import species_names


@pytest.mark.parametrize(
    ("heading", "cell", "species"),
    [
        ("species", "Picea abies (L.) H. Karst.", "picea-abies"),
        ("species", "KUUSI", "picea-abies"),
        ("species", "Hetre", "fagus-sylvatica"),
        ("species", "vårtbjörk", "betula-pendula"),
        ("species", "QURO2", "quercus-robur"),
        ("species", "Zuckerahorn", "acer-saccharum"),
        ("SPCD", "91", "picea-abies"),
    ],
)
def test_names_and_codes(heading, cell, species):
    assert list(lignum.stand(f"x,y,{heading}\n1,1,{cell}\n")["species"]) == [species]


def test_no_name_stands_for_two_species():
    text = Path(species_names.__file__).with_suffix(".toml").read_text(encoding="utf-8")
    names = [
        n for entry in tomllib.loads(text).values() for n in {*map(plain_words, entry["names"])}
    ]
    assert len(names) == len(set(names))


@pytest.mark.parametrize(
    ("file", "cell"),
    [("picea-abies", "PIAB"), ("Picea abies",) * 2, ("tree",) * 2, ("rauh",) * 2, ("gran",) * 2],
)
def test_a_users_file_wins(here, file, cell):
    (here / f"{file}.lsys").write_text("extends sapling\nfoliage.lobes = 7\n")
    (here / "list.csv").write_text(f"x,y,species\n1,1,{cell}\n")
    run = lignum.run("sapling", stand="list.csv", plot="2x2", years=0)._run
    assert run.species[run.stand.cohorts[0].species].parameters.foliage.lobes == 7
