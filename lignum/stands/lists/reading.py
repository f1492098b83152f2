"""A file's living trees, with their plots, positions, species and sizes. See docs/stands.md."""

import re
from dataclasses import dataclass

import numpy as np

from lignum.files.cells import has_number
from lignum.files.choices import NO_CHOICES, Choice, Choices, require_unit
from lignum.files.columns import Columns
from lignum.files.finding import find_table
from lignum.files.roles import kind
from lignum.files.table import Table, is_missing, listed
from lignum.files.text import Named
from lignum.files.where import Group, Where
from lignum.stands.lists import living, stems
from lignum.stands.lists.counts import read_counts
from lignum.stands.lists.positions import Positions, is_bare_plan, read_positions
from lignum.stands.lists.sizes import Sizes, read_sizes
from lignum.stands.lists.species_names import SpeciesAs, read_species
from lignum_core.arrays import Floats, Indices
from lsys.errors import InputError, quoted

MAX_TREES = 1_000_000
_FARTHEST = 1e8  # m
_NO_PLACE = "x or y is missing or too large", "Give both, in metres."
_ROLES_OF_UNITS = {
    "dbh": ("dbh", "girth", "radius"),
    "height": ("height",),
    "xy": ("x", "y", "distance"),
}


@dataclass(frozen=True)
class ListOptions:
    """This is what a user says of how to read a list."""

    where: Where = None
    species_as: SpeciesAs = None
    units: str | None = None
    column: Choices = NO_CHOICES

    def choices(self) -> Choices:
        """Return what `--column` says, after what `--units dbh=mm,height=ft,xy=m` does."""
        given = []
        for part in re.split("[,;]", self.units.lower()) if self.units else ():
            name, _, unit = map(str.strip, part.partition("="))
            if name not in _ROLES_OF_UNITS or not unit:
                remedy = "For a tree list, write dbh=mm, height=ft or xy=m."
                raise InputError("--units", f"cannot read {quoted(part)}", remedy)
            require_unit(kind("stand").role["dbh"], unit, "--units")
            given += [Choice(role, "", unit) for role in _ROLES_OF_UNITS[name]]
        return self.column._replace(given=(*given, *self.column.given))


@dataclass(frozen=True)
class TreeList:
    """This has a list's living trees. `x` and `y` are NaN for those that have no place.

    `table` has the first row of each, and `tags` any label that it has there. `plot` numbers the
    `plots`. `per_hectare` has what each stands for, in a
    list of trees per area that was read with no area.
    """

    table: Table
    x: Floats
    y: Floats
    species: list[str]
    sizes: Sizes
    tags: list[str]
    plot: Indices
    plots: list[Group]
    per_hectare: Floats | None
    columns: Columns

    @property
    def has_positions(self) -> bool:
        return not np.isnan(self.x).all()


def _living(path: Named, reading: ListOptions) -> Columns:
    """Return a file's table with the chosen rows of the last census, without the dead."""
    columns = find_table(path, "stand", reading.choices())
    table = columns.table
    if not table.rows:
        raise table.header_error("no trees follow this header", columns.kind.example)
    if len(table.rows) > MAX_TREES:
        raise table.error(MAX_TREES, f"a stand may have {MAX_TREES:,} trees", "Grow it in parts.")
    columns.choose_rows(reading.where)
    living.keep_last_census(columns)
    columns.table = living.without_the_dead(columns)
    if not columns.table.rows:
        raise table.header_error(f"no tree lives: {columns.notes[-1]}", "Choose other rows.")
    return columns


def _require_no_lost_tree(columns: Columns, place: tuple[int, int]) -> None:
    """Refuse a first or last row with no number that has a label or a species, and so is a tree."""
    species, status = columns.all("species")[:1], columns.all("status", "dead")[:1]
    for line, cells in columns.table.margins:
        is_named = any(not is_missing(cells[column.number]) for column in species)
        is_tree = is_named or re.fullmatch(r"\S*\d\S*|NA|\?", cells[0])
        lives = not any(living.is_dead(cells[column.number], column) for column in status)
        if is_tree and lives and all(is_missing(cells[n]) for n in place) and not has_number(cells):
            raise InputError(columns.table.source.line(line), *_NO_PLACE)


def _plots(columns: Columns, in_subplots: bool) -> tuple[Indices, list[Group]]:
    """Return each row's plot by number, and the labels of each plot."""
    of_plots = living.plot_columns(columns) + columns.all("subplot")[: int(in_subplots)]
    for column in of_plots:
        columns.use(column, "plot")
    differing = [column for column in of_plots if len(set(columns.table.texts(column.number))) > 1]
    keys = living.keys_of(columns.table, differing)
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    names = [
        tuple(zip((column.heading for column in differing), key, strict=True)) for key in numbers
    ]
    return np.array([numbers[key] for key in keys]), names


def _require_plain_places(columns: Columns, positions: Positions) -> None:
    """Refuse places that cannot be meant. In a bare plan, none may be missing or repeated."""
    table, x, y = columns.table, positions.x, positions.y
    is_plan = is_bare_plan(columns)
    reach = np.maximum(np.abs(x), np.abs(y))
    _require_no_lost_tree(columns, positions.columns)
    table.require(reach <= _FARTHEST if is_plan else ~(reach > _FARTHEST), *_NO_PLACE)
    table.require(np.isfinite(reach).any(keepdims=True), *_NO_PLACE)
    extent = max(np.nanmax(axis) - np.nanmin(axis) for axis in (x, y))
    roles = zip(positions.columns, ("longitude", "latitude"), strict=True)
    options = " ".join(columns.option(columns.as_role(*role)) for role in roles)
    if 0 < extent < 0.05 and 0.05 < np.nanmax(reach) <= 180:
        remedy = f"x and y are in metres, not degrees. For degrees, say {options}"
        raise table.header_error("all the trees stand within 5 cm", remedy)
    first: dict[complex, int] = {}
    for row, spot in enumerate(stems.spots_of(x, y) if is_plan else ()):
        if first.setdefault(spot, row) != row:
            other = table.lines[first[spot]]
            cause = f"two trees stand on one spot: this one, and that on line {other}"
            raise table.error(
                row, cause, f"Remove one, or move it. If x and y are degrees, say {options}"
            )


def _note_crowding(trees: TreeList) -> None:
    """Note a plot that is far too dense or too open, as it is if x and y have the wrong unit."""
    largest = (trees.plot == np.bincount(trees.plot).argmax()) & np.isfinite(
        trees.x + trees.sizes.dbh
    )
    dbh = trees.sizes.dbh[largest]
    if len(dbh) < 10 or not (area := np.ptp(trees.x[largest]) * np.ptp(trees.y[largest])):
        return
    basal_area = (dbh**2).sum() * np.pi / 4 / area * 1e4
    if basal_area > 300 or (basal_area < 0.5 and dbh.mean() > 0.1):
        of_places = (n for n, use in trees.columns.uses.items() if use in ("x", "y", "distance"))
        headings = listed([*(trees.table.header[n] for n in of_places), trees.sizes.columns["dbh"]])
        text = f"the trees have {basal_area:.3g} m²/ha of basal area on the ground that they span"
        trees.columns.notes.append(f"{text}; check the units of {headings}")


def _tree_places(x: Floats, y: Floats, tree: Indices) -> tuple[Floats, Floats]:
    """Return each tree's x and y, which are those of the first of its stems that has any."""
    placed = np.flatnonzero(np.isfinite(x + y))
    trees, first = np.unique(tree[placed], return_index=True)
    east, north = np.full((2, tree.max() + 1), np.nan)
    east[trees] = x[placed[first]]
    north[trees] = y[placed[first]]
    return east, north


def read_tree_list(
    path: Named, reading: ListOptions, run_species: str = "", hectares: float | None = None
) -> TreeList:
    """Read the living trees of a file, on a plot of any `hectares`, and warn of what is assumed.

    `run_species` is the name of the species that the run was given.
    """
    columns = _living(path, reading)
    table = columns.table
    positions = read_positions(columns)
    sizes = read_sizes(columns)
    if not (positions or sizes.columns):
        raise columns.refusal(list(columns.kind.needs), "there are neither positions nor sizes")
    if positions:
        _require_plain_places(columns, positions)
    species = read_species(columns, reading.species_as, run_species)
    plot, plots = _plots(columns, bool(positions and positions.in_subplots))
    counts = read_counts(columns, sizes.dbh, plot, is_mapped=positions is not None)
    x, y = positions[:2] if positions else np.full((2, len(table.rows)), np.nan)
    rows, tree = np.unique(stems.first_stems(columns, plot, (x, y), species), return_inverse=True)
    x, y = _tree_places(x, y, tree)
    is_placed = np.isfinite(x) | (positions is None)
    columns.note_rows(rows[~is_placed].tolist(), "trees that are left out, having no position")
    if positions:
        x[is_placed], y[is_placed], moved = stems.moved_apart(
            x[is_placed], y[is_placed], plot[rows][is_placed]
        )
        columns.note_rows(
            rows[is_placed][moved].tolist(), "trees that are moved off another's spot"
        )
    copies = counts._replace(trees=counts.trees[rows] * is_placed).whole(hectares)
    if not 0 < copies.sum() <= MAX_TREES:
        cause = f"the rows stand for {copies.sum():,} trees, and a stand has 1 to {MAX_TREES:,}"
        raise table.header_error(cause, "Check the column that counts them, and the plot's size.")
    each = np.repeat(np.arange(len(rows)), copies)
    x, y = np.where(np.diff(each, prepend=-1) == 0, np.nan, [x[each], y[each]])
    rows = rows[each]
    tags = [
        table.rows[row][column.number]
        for column in columns.all("tree")[:1]
        for row in rows.tolist()
    ]
    trees = TreeList(
        *(table.only(rows.tolist()), x, y, [species[row] for row in rows.tolist()]),
        *(stems.of_trees(sizes, tree).only(each), tags, plot[rows], plots),
        per_hectare=counts.trees[rows] if counts.per_hectare and hectares is None else None,
        columns=columns,
    )
    _note_crowding(trees)
    columns.account(lambda _: "is_summary" not in columns.source.habits)
    return trees
