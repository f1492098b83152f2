"""`stand`."""

from typing import Any

from lignum.api.inputs import TableLike, as_file, by_table
from lignum.files.choices import NamedColumns
from lignum.files.table import listed
from lignum.files.where import Where
from lignum.stands.lists.description import describe
from lignum.stands.lists.reading import ListOptions, read_tree_list
from lignum.stands.lists.species_names import SpeciesAs, without_a_species
from lignum.stands.places import overlay_of


def stand(
    file: TableLike,
    *,
    where: Where = None,
    species_as: SpeciesAs = None,
    units: str | None = None,
    column: NamedColumns = None,
) -> dict[str, Any]:
    """Say how a tree list is read. See docs/stands.md.

    `where` chooses rows, like `{"plot": 3}`. `species_as` says what codes stand for, like
    `{"PISY": "pinus-sylvestris"}`, and `units` what the headings do not, like "dbh=mm,height=ft".
    `column` says which heading has a role, and in which unit, like `{"dbh": "MW:mm"}`.
    """
    reading = ListOptions(where, species_as, units, by_table(column, stand=file)["stand"])
    trees = read_tree_list(as_file(file, "stand"), reading)
    if overlay := overlay_of(trees):
        trees.table.warn(". ".join(overlay))
    if unknown := without_a_species(trees.species, trees.table):
        text = f"no built-in or file fits {listed(unknown)}; a run needs --species-as CODE=SPECIES"
        trees.table.warn(text)
    return describe(trees)
