"""Why a tree has died, bent over or stalled, in one line from its carbon accounts."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from bridge.journal.journal import DECAY, WIND
from bridge.processes.water_fields import LOWEST_POTENTIAL
from bridge.tree.ledger import LAMBDA, LEAF_AREA
from lignum.runs.deaths import DeathRegister
from lignum.runs.run import Run
from lignum.runs.tables import growth_respiration
from lignum.stands.carbon import carbon_table
from lignum.stands.tables import Measures, stacked, with_later_trees
from lignum_core.arrays import Flags, Floats

STALL_YEARS = 3
STALL = 0.02  # a stalled tree's height changes by less in a year, both in m and as a share of it
HAMPERED = 0.25  # water is named if it takes this share of the stomata's or the roots' work
_USES = {
    "maintenance": "maintenance",
    "leaves": "leaves",
    "roots": "roots",
    "wood": "wood",
    "organs": "its other organs",
    "growth_respiration": "growth respiration",
}
_FALLS = {WIND: "broke in a storm", DECAY: "died of rot"}
_FELLED, _BARREN = "was felled", "had no leaf and no bud to make one"


def _stalled(run: Run, step: int) -> Flags:
    """Flag the living trees whose height, by the last whole year's end, has long been the same."""
    yearly = run.recipe.clock.steps_a_year
    step -= (run.first_step() + step) % yearly
    if step < STALL_YEARS * yearly:
        return np.zeros(len(run.stand), bool)
    years = [*run.steps[step - STALL_YEARS * yearly : step + 1 : yearly], run.steps[-1]]
    heights = stacked(years, "height_m")[:-1]
    alive = stacked(years, "alive") > 0
    still = np.ptp(heights, axis=0) <= STALL_YEARS * STALL * np.minimum(heights[0], 1)
    return still & alive[0] & alive[-1]


def _bent_over(run: Run, step: int) -> Floats:
    """Return the former height of each living tree that has lost half of it but no wood, else 0."""
    steps = run.steps[: step + 1]
    heights = stacked(steps, "height_m")
    if not (heights[-1] < heights.max(axis=0) / 2).any():
        return np.zeros(heights.shape[1])
    stem = stacked(steps, "stem_kg")
    branches = stacked(steps, "branch_kg")
    kept = (np.diff(stem, axis=0) >= 0) & (np.diff(stem + branches, axis=0) >= 0)
    is_whole = np.minimum.accumulate(kept[::-1])[::-1]  # from that step on
    former = (heights[:-1] * is_whole).max(axis=0, initial=0)
    return np.where((heights[-1] < former / 2) & (steps[-1].summary["alive"] > 0), former, 0)


def _bending(run: Run, tree: int, former: float) -> str:
    """Say how far a tree has bent over, and what may be at fault."""
    species = run.species[run.stand.species[tree]]
    height = run.steps[-1].summary["height_m"][tree]
    suspects = "the rules that turn its stem"
    if "posture" in species.processes and (stiffness := species.parameters.posture.stiffness):
        suspects = f"posture.stiffness, which is {stiffness:,g} MPa, and {suspects}"
    return f"has bent over, from {former:.2f} m to {height:.2f} m: see {suspects}"


def _last_bud(run: Run, tree: int, step: int) -> str:
    """Say in which step a tree lost its last bud, for `show --since` and `derive --trace`."""
    with_buds = np.flatnonzero(stacked(run.steps[: step + 1], "buds")[:-1, tree]).tolist()
    if not with_buds or with_buds[-1] + 1 == step:
        return ""
    lost = run.steps[with_buds[-1] + 1].summary["step"][tree]
    return f", having lost its last bud in step {lost}"


def _deaths(run: Run) -> dict[int, int]:
    """Return the step in which each dead tree died, by its number."""
    alive = stacked(run.steps, "alive")
    steps, trees = np.nonzero(alive[:-1] > alive[1:])
    return dict(zip(trees.tolist(), (steps + 1).tolist(), strict=True))


def _had_drought(run: Run, tree: int, step: int) -> bool:
    """Tell whether a tree's stomata were shut at some time of the year up to `step`.

    It also counts if they were half shut all through it.
    """
    species = run.species[run.stand.species[tree]]
    if not species.has_water:
        return False
    year = run.steps[max(step - run.recipe.clock.steps_a_year, 0) + 1 : step + 1]
    lowest = stacked(year, LOWEST_POTENTIAL)[:, tree]
    in_leaf = lowest[lowest < 0]
    hydraulics = species.parameters.hydraulics
    half_shut = (hydraulics.stomata_open + hydraulics.stomata_shut) / 2
    return len(in_leaf) > 0 and (
        in_leaf.min() < hydraulics.stomata_shut or in_leaf.mean() < half_shut
    )


def _state_of_roots(run: Run, tree: int, name: str) -> float:
    """Return a field that water gives to a tree's `Root`, as it is now; 0 with no water."""
    if not run.species[run.stand.species[tree]].has_water:
        return 0.0
    cohort = next(cohort for cohort in run.stand.cohorts if tree in cohort.trees)
    column = cohort.string.column("Root", cohort.string.late("Root", name))
    return float(column[cohort.trees == tree][0])


def _broken(run: Run) -> dict[int, str]:
    """Say which trees the wind or rot has brought down, by their numbers."""
    register = DeathRegister()
    register.read(run.steps)
    return {death.tree: _FALLS[death.cause] for death in register.trees if death.cause in _FALLS}


def _cause(run: Run, tree: int, step: int) -> str:
    """Say why a tree died, if it was not `_broken`.

    One that starves has spent all of its reserve, and one that dries out has not.
    """
    row = {name: values[tree] for name, values in run.steps[step].summary.items()}
    if row["harvested_kgc"] and not row["segments"]:
        return _FELLED
    if row["reserve_kgc"] < 0:
        return "ran into debt by what rules or edits added"
    if not row[LEAF_AREA] and row["reserve_kgc"]:
        return _BARREN
    if row["reserve_kgc"]:
        return "dried out"
    if _state_of_roots(run, tree, "flooding") > HAMPERED:
        return "starved in a flood"
    return "starved in a drought" if _had_drought(run, tree, step) else "starved"


def _year_until(run: Run, tree: int, step: int) -> Sequence[Measures]:
    """Return a year's steps of one tree, led by the one that they grew from."""
    steps = with_later_trees(run.steps[max(step - run.recipe.clock.steps_a_year, 0) : step + 1])
    return [
        Measures({name: values[tree : tree + 1] for name, values in measures.summary.items()})
        for measures in steps
    ]


def _accounts(run: Run, tree: int, year: Sequence[Measures]) -> dict[str, float]:
    """Return a tree's GPP and its uses in a year, in kgC."""
    table = carbon_table([year], growth_respiration(run.stand, run.recipe)[tree : tree + 1])
    return {name.removesuffix("_kgc"): float(column[0]) for name, column in table.items()}


def _mass(kgc: float) -> str:
    value, unit = (kgc, "kgC") if kgc >= 1 else (1e3 * kgc, "gC")
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def _in_words(accounts: dict[str, float]) -> str:
    """Say what a tree gained, and its three greatest uses."""
    uses = sorted(((accounts.get(name, 0), use) for name, use in _USES.items()), reverse=True)
    spent = [f"{_mass(kgc)} on {use}" for kgc, use in uses[:3] if kgc > max(uses[0][0] / 100, 0)]
    listed = " and ".join(filter(None, [", ".join(spent[:-1]), *spent[-1:]])) or "nothing"
    return f"in its last year it assimilated {_mass(accounts['gpp'])}, and spent {listed}"


def _limit(run: Run, tree: int, year: Sequence[Measures], accounts: dict[str, float]) -> str:
    """Say what stalls a tree.

    With `growth.model = needs`, λ is the share of the shoots' demand that was met.
    """
    by_need = run.species[run.stand.species[tree]].parameters.growth.model == "needs"
    if not any(step.summary[LEAF_AREA][0] for step in year[1:]):
        return "it has no leaves"
    if _state_of_roots(run, tree, "flooding") > HAMPERED:
        return "a flood stops its roots"
    if _had_drought(run, tree, run.last_step()) or _state_of_roots(run, tree, "stress") > HAMPERED:
        return "it lacks water, and drought shuts its stomata"
    if by_need and np.mean([step.summary[LAMBDA][0] for step in year[1:]]) > 0.5:
        return "it has carbon to grow, but its rules add no height"
    if accounts["maintenance"] > accounts["gpp"] / 2:
        return "maintenance takes most of its carbon"
    if by_need or not accounts["wood"] > accounts["gpp"] / 5:
        return "little carbon is left for its shoots"
    return "its new wood adds no height"


def of_tree(run: Run, tree: int) -> str | None:
    """Say why a tree has died, bent over or stalled; None if it grows, or has not been planted."""
    name = "The tree" if len(run.stand) == 1 else f"Tree {tree}"
    if step := _deaths(run).get(tree):
        summary = run.steps[step].summary
        cause = _broken(run).get(tree) or _cause(run, tree, step)
        when = f"year {summary['year'][tree]}, step {summary['step'][tree]}"
        if cause in (_FELLED, *_FALLS.values()):
            return f"{name} {cause} in {when}."
        accounts = _accounts(run, tree, _year_until(run, tree, step))
        cause += _last_bud(run, tree, step) if cause == _BARREN else ""
        return f"{name} died in {when}: it {cause}; {_in_words(accounts)}."
    if former := _bent_over(run, run.last_step())[tree]:
        return f"{name} {_bending(run, tree, former)}."
    if not _stalled(run, run.last_step())[tree]:
        return None
    year = _year_until(run, tree, run.last_step())
    accounts = _accounts(run, tree, year)
    height = year[-1].summary["height_m"][0]
    limit = _limit(run, tree, year, accounts)
    return f"{name} has stalled at {height:.2f} m: {limit}; {_in_words(accounts)}."


def of_run(run: Run) -> str | None:
    """Say how many of a stand's trees have met each fate; None if all that were not felled grow."""
    if len(run.stand) == 1:
        return of_tree(run, 0)
    broken, deaths = _broken(run), _deaths(run).items()
    causes = Counter(broken.get(tree) or _cause(run, tree, step) for tree, step in deaths)
    del causes[_FELLED]
    fates = [f"{count:,} {cause}" for cause, count in causes.most_common()]
    bent = _bent_over(run, run.last_step()) > 0
    if bent.any():
        fates.append(f"{bent.sum():,} bent over")
    if stalled := (_stalled(run, run.last_step()) & ~bent).sum():
        fates.append(f"{stalled:,} stalled")
    return f"Of {len(run.stand):,} trees, {', '.join(fates)}." if fates else None


def is_news(run: Run) -> bool:
    """Tell whether the diagnosis is due.

    A stand's comes when its run ends, and a lone tree's when it dies, bends or stalls.
    """
    if len(run.stand) > 1 or not run.stand.can_grow:
        return run.is_finished
    last = run.last_step()
    yearly = run.recipe.clock.steps_a_year
    if run.year_has_ended and _bent_over(run, last)[0]:
        return not any(_bent_over(run, step)[0] for step in range(last - yearly, 0, -yearly))
    if not (run.year_has_ended and _stalled(run, last)[0]):
        return False
    return not any(_stalled(run, step)[0] for step in range(last - yearly, 0, -yearly))
