"""A run's stems with all their knots, standing or felled. The journal has the lost branches."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from bridge.journal.entries import BRANCH, DIED, GONE, STEM_SEGMENT, SUCCEEDED, WAS_LIVING
from bridge.journal.journal import FELLED
from bridge.journal.life import BARE, bud_codes, life_above
from bridge.stand.management import POLLARD
from bridge.tree.ids import stand_ids
from bridge.tree.timber import timber_columns
from bridge.tree.view import TreeView
from bridge.tree.vocabulary import IDS_IN_A_TREE
from lignum.runs.journals import entries_of, has_journals
from lignum.runs.run import Run
from lignum_core.arrays import Flags, Floats
from lsys.errors import InputWarning

_HARVESTS = f"tree {FELLED}", "coppice", POLLARD
_CUTS = *_HARVESTS, "prune", "edit"  # a living branch that is cut leaves a sound knot
_OF_WOOD = "carrier", "carrier_radius", "radius", "length", "height", "rot", "azimuth", "elevation"


class Knots(NamedTuple):
    """These are a stem's knots, at `height` m along it, with sizes in m and angles in radians.

    Each runs from the pith to the `outer` radius, where its branch left the stem or still does. It
    is grown into the wood as far as the `sound` radius, where its branch died.
    """

    height: Floats
    diameter: Floats
    is_dead: Flags
    sound: Floats
    outer: Floats
    azimuth: Floats
    elevation: Floats

    def between(self, base: float, top: float) -> "Knots":
        rows = (base < self.height) & (self.height <= top)
        return Knots._make(column[rows] for column in self)


class Stem(NamedTuple):
    """This is a stem of a `tree` in a `year`, with the `ends` of its segments in m along it.

    Each segment has a `radius`, that of its `rot`, and that of the wood whose knots are `unknown`
    because it was there before the run.
    """

    tree: int
    year: int
    ends: Floats
    radius: Floats
    rot: Floats
    unknown: Floats
    knots: Knots

    def radius_at(self, height: Floats | float) -> Floats:
        """Return the radius in m, which changes evenly between the segments' middles."""
        return np.asarray(np.interp(height, (self.ends[1:] + self.ends[:-1]) / 2, self.radius))

    def volume(self, base: float, top: float, radius: Floats) -> float:
        """Return the m³ between two heights, of the segments' cylinders with some `radius`."""
        return float(np.pi * radius**2 @ np.diff(np.clip(self.ends, base, top)))


def _journal_rows(run: Run) -> pd.DataFrame:
    """Return each death or loss of a stem's segment or of a first-order branch."""
    parts = [
        {**columns, **values, "cause": np.full(len(columns["id"]), about["cause"], object)}
        | {"year": np.full(len(columns["id"]), step.year)}
        for step in run.steps
        for _, about, columns, values in entries_of(step.journal)
        if values
    ]
    names = "id", "event", "part", "year", "cause", *_OF_WOOD
    return pd.DataFrame(
        {name: np.concatenate([np.empty(0, np.int8), *(p[name] for p in parts)]) for name in names}
    ).astype({"id": np.int64} | dict.fromkeys(_OF_WOOD[1:], np.float64))


def _has_all_knots(run: Run) -> bool:
    """Tell whether every lost branch has its size on record. Earlier releases kept none."""
    entries = (entry for step in run.steps for entry in entries_of(step.journal))
    return has_journals(run.steps) and all(
        entry.values or not (entry.columns["part"] == BRANCH).any() for entry in entries
    )


def _standing_rows(run: Run) -> pd.DataFrame:
    """Return the living trees' stems and first-order branches, like the journal's rows."""
    parts = []
    for cohort in run.stand.cohorts:
        view = TreeView(cohort.string)
        wood = view.trees.segments
        lives = life_above(view, bud_codes(run.species[cohort.species].grammar)) != BARE
        is_stem = (wood.order == 1) & (view.late("TS", "dead") == 0)
        on_stem = (wood.order == 2) & (wood.parent >= 0) & is_stem[wood.parent]
        rows = np.flatnonzero((is_stem | on_stem) & (view["Root", "alive"][wood.tree] > 0))
        columns = {
            "id": stand_ids(view, cohort.trees, "TS")[rows],
            "part": np.where(is_stem[rows], STEM_SEGMENT, BRANCH),
            "is_dead": ~lives[rows],
        }
        parts.append(pd.DataFrame(columns | timber_columns(view, rows)))
    table = pd.concat(parts, ignore_index=True).astype(dict.fromkeys(_OF_WOOD[1:], np.float64))
    return table.assign(year=run.steps[-1].year)


def _first_radii(run: Run) -> pd.Series:
    """Return the radius in m of each segment that the run began with, by its id."""
    views = [(cohort, TreeView(cohort.string)) for cohort in run.held[0].stand.with_ids().cohorts]
    return pd.concat(
        pd.Series(view["TS", "radius"], stand_ids(view, cohort.trees, "TS"))
        for cohort, view in views
    )


class Timber:
    """This has the stems of a run: the `standing` ones at its end, and those that were `felled`."""

    def __init__(self, run: Run) -> None:
        rows, standing = _journal_rows(run), _standing_rows(run)
        gone = rows[rows.event & (GONE | SUCCEEDED) == GONE]
        self._standing = standing[standing.part == STEM_SEGMENT]
        self._felled = gone[(gone.part == STEM_SEGMENT) & gone.cause.isin(_HARVESTS)]
        self._unknown = _first_radii(run)
        if not _has_all_knots(run):
            text = f"{run.name} is from an earlier release, which kept no knots of lost branches"
            warnings.warn(InputWarning(f"{text}; no wood counts as clear"), stacklevel=1)
            self._unknown = self._standing.set_index("id").radius
        lost = gone[gone.part == BRANCH]
        lost = lost.assign(is_dead=(lost.event & WAS_LIVING == 0) | ~lost.cause.isin(_CUTS))
        knots = pd.concat([lost, standing[standing.part == BRANCH]], ignore_index=True)
        died = rows[(rows.part == BRANCH) & (rows.event & DIED > 0)].groupby("id").carrier_radius
        at_death = knots.id.map(died.last()).fillna(knots.carrier_radius / 2)
        knots["sound"] = at_death.where(knots.is_dead.astype(bool), knots.carrier_radius)
        self._knots = dict(iter(knots.groupby(knots.id // IDS_IN_A_TREE)))
        self._no_knots = knots.iloc[:0]

    def _stem(self, segments: pd.DataFrame) -> Stem:
        tree, in_tree = np.divmod(segments.id.to_numpy(), IDS_IN_A_TREE)
        ends = max(segments.height.iloc[0], 0) + np.append(0, np.cumsum(segments.length))
        knots = self._knots.get(int(tree[0]), self._no_knots)
        knots = knots.assign(along=knots.carrier.map(dict(zip(in_tree, ends[1:], strict=True))))
        knots = knots.dropna(subset="along")
        return Stem(
            int(tree[0]),
            int(segments.year.iloc[0]),
            ends,
            segments.radius.to_numpy(),
            segments.rot.to_numpy(),
            self._unknown.reindex(segments.id, fill_value=0).to_numpy(),
            Knots(
                *(knots.along.to_numpy(float), 2 * knots.radius.to_numpy()),
                knots.is_dead.to_numpy(bool),
                *(knots[n].to_numpy() for n in ("sound", "carrier_radius", "azimuth", "elevation")),
            ),
        )

    def _stems(self, segments: pd.DataFrame) -> Iterator[Stem]:
        """Cut rows of segments into stems, of which a coppiced stool has several."""
        carrier = segments.id // IDS_IN_A_TREE * IDS_IN_A_TREE + segments.carrier
        begins = carrier.to_numpy() != np.roll(segments.id, 1)
        begins |= segments.year.to_numpy() != np.roll(segments.year, 1)
        stems = [self._stem(stem) for _, stem in segments.groupby(np.cumsum(begins))]
        return iter(sorted(stems, key=lambda stem: (stem.year, stem.tree)))

    def standing(self, tree: int | None = None) -> Iterator[Stem]:
        """Return the stems of all the living trees, or of one."""
        rows = self._standing
        return self._stems(rows if tree is None else rows[rows.id // IDS_IN_A_TREE == tree])

    def felled(self) -> Iterator[Stem]:
        """Return the stems that the plan took, as they were then."""
        return self._stems(self._felled)
