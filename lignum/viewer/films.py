"""All that the page shows of a run, a derivation or a tree file."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bridge.stand import Stand
from bridge.view import TreeView
from lignum.figures.model import Model, turtle_model
from lignum.inspecting import before_the_fall, chosen_trees
from lignum.runs.history import stands_of
from lignum.runs.recipe import Recipe
from lignum.runs.result import Result
from lignum.runs.storage import pack_string, unpack_string
from lignum.subjects import Derivation, Still
from lignum.viewer import graphs
from lignum.viewer.frames import VALUES, Part, pack
from lignum.viewer.provenance import FIELDS, Origins, RuleBook
from lignum.viewer.tree_parts import Group, parts_of
from lignum_core.arrays import Floats
from lsys.document import Document
from lsys.errors import InputError
from lsys.grammar import Grammar
from lsys.string import LString

SHAPES_IN_A_PAGE, SHAPES_IN_A_FRAME, SHAPES_IN_A_WHOLE_TREE = 500_000, 60_000, 200_000
MAX_FRAMES, MAX_MODULES = 2001, 10_000_000
_UNITS = {
    "light": "1 in the open",
    "vigour": "1 on the thickest path",
    "age": "years",
    "order": "the stem is 1",
    "sapwood": "% of the section",
}
Film = dict[str, Any]


def _book(files: list[tuple[Grammar, Document]]) -> RuleBook:
    places = [
        (phase.name, rule.place)
        for grammar, _ in files
        for phase in grammar.all_phases()
        for rule in phase.rules
    ]
    return RuleBook(places, [source for _, document in files for source in document.sources])


def _fair_share(needs: Floats) -> int:
    """The most shapes that each frame may have, given that the small ones take what they need."""
    needs = np.sort(needs)
    shares = (SHAPES_IN_A_PAGE - np.cumsum(needs) + needs) / np.arange(len(needs), 0, -1)
    return int(min(SHAPES_IN_A_FRAME, *shares[shares < needs][:1], SHAPES_IN_A_FRAME))


def _marked(stand: Stand, recipe: Recipe, like: Stand | None) -> Stand:
    """A stored stand in the recipe's alphabets. It takes the marks of one that was grown again."""
    strings = []
    for number, cohort in enumerate(stand.cohorts):
        string = unpack_string(
            pack_string(cohort.string), recipe.species[cohort.species].grammar.alphabet, ""
        )
        if like is None:
            string = Origins.at_the_start(string).into_fields(string)
        elif np.array_equal(like.cohorts[number].string.codes, string.codes):
            string = Origins.in_fields(like.cohorts[number].string).into_fields(string)
        strings.append(string)
    return stand.with_strings(strings)


def _replayed(result: Result, recipe: Recipe, book: RuleBook) -> Iterator[tuple[Stand, str]]:
    """Each step's trees with their marks, before any leaves fell, and the phase that is after."""
    simulation, stand = (
        replace(recipe.simulation(), mark=book.mark),
        _marked(result._first, recipe, None),
    )
    stored = stands_of(result, range(1, len(result._steps))) if result.folder else None
    yield stand, ""
    for _ in result._steps[1:]:
        outcome = simulation.step(stand, watched=True)
        stand = _marked(next(stored)[2], recipe, outcome.stand) if stored else outcome.stand
        shown = [
            before_the_fall(stages, c.string)
            if np.array_equal(c.string.codes, again.string.codes)
            else (c.string, "")
            for stages, c, again in zip(
                outcome.stages, stand.cohorts, outcome.stand.cohorts, strict=True
            )
        ]
        yield stand.with_strings([string for string, _ in shown]), max(name for _, name in shown)


def _readings(result: Result, step: int) -> list[str]:
    """Under each graph, its values at a step."""
    summary = result._steps[step].summary
    alive = summary["alive"] > 0
    mean = {
        name: values[alive if alive.any() else ~alive].mean() for name, values in summary.items()
    }
    flows = ", ".join(
        f"{summary[f'{name}_kgc'].sum():.3g} {name}" for name in ("assimilated", "respired", "shed")
    )
    return [
        f"{mean['height_m']:.2f} m tall"
        + f", {alive.sum():,} alive" * (len(alive) > 1)
        + ", dead" * (len(alive) == 1 and not alive[0]),
        f"{mean['stem_kg'] + mean['branch_kg']:.3g} kg of wood",
        f"{mean['leaf_area_m2']:.3g} m² of leaf",
        f"this step: {flows}",
    ]


def of_run(result: Result, first_tree: int | None) -> Film:
    chosen_trees(result._stand, first_tree)
    _require_few(len(result._steps), result._recipe.name)
    recipe, stand = result._recipe.with_fields(*FIELDS), result._stand
    book, simulation = _book([(s.grammar, s.document) for s in recipe.species]), recipe.simulation()
    origin, start = (
        (stand.column("x").min(), stand.column("y").min()),
        recipe.clock.steps_done(result._first),
    )
    room = _fair_share(np.array([2.5 * step.summary["segments"].sum() for step in result._steps]))
    absorbs = bool(stand.plots) or all(
        s.parameters.light.model != "foliage-above" for s in recipe.species
    )
    frames = []
    for step, (shown, phase) in enumerate(_replayed(result, recipe, book)):
        absorbed = (
            simulation.absorbed(shown, max(start + step - 1, start))
            if absorbs
            else [None] * len(shown.cohorts)
        )
        groups = [
            Group(c.string, c.trees, recipe.species[c.species].parameters.foliage, own)
            for c, own in zip(shown.cohorts, absorbed, strict=True)
        ]
        last = step == len(result._steps) - 1
        parts = parts_of(
            groups,
            origin,
            (SHAPES_IN_A_FRAME, SHAPES_IN_A_WHOLE_TREE) if last else (room, room),
            first_tree or 0,
        )
        label = f"step {step}, age {result._ages[step]:.3g}" + f", after {phase}" * bool(phase)
        frames.append(
            pack(parts, label=label, at=result._ages[step], readings=_readings(result, step))
        )
    units = _UNITS | {"light": "mol per m² of leaf in the step"} if absorbs else _UNITS
    facts = [
        f"seed {recipe.seed}",
        *filter(
            None, (f"weather {m.weather.name}" * bool(m.weather.name) for m in recipe.members[:1])
        ),
        *recipe.members[0].overrides,
    ]
    return {
        "title": recipe.name,
        "facts": facts,
        "trees": len(stand),
        "firstStep": start,
        "units": units,
        "scale": "m",
        "absorbs": absorbs,
        "frames": frames,
        "graphs": graphs.of_run(result),
        **book.record(),
    }


def of_still(still: Still, first_tree: int | None) -> Film:
    view = TreeView(still.string)
    count, origin = len(view.root_positions), (view["Root", "x"].min(), view["Root", "y"].min())
    if first_tree is not None and not 0 <= first_tree < count:
        raise InputError(
            "--tree", f"there is no tree {first_tree}", f"Choose from 0 to {count - 1}."
        )
    parts = parts_of(
        [Group(still.string, np.arange(count), still.foliage)],
        origin,
        (SHAPES_IN_A_WHOLE_TREE,) * 2,
        first_tree or 0,
    )
    needs = {"light": "light", "age": "age", "sapwood": "heartwood"}
    units = {
        k: unit
        for k, unit in _UNITS.items()
        if still.known is None or k not in needs or needs[k] in still.known
    }
    facts = [
        f"{len(view['TS', 'length']):,} segments",
        f"{view.trees.segments.volume.sum():.3g} m³ of wood",
    ]
    frame = pack(parts, label="as in the file", at=0, readings=[])
    return {
        "title": still.name,
        "facts": facts,
        "trees": count,
        "units": units,
        "scale": "m",
        "frames": [frame],
    }


def _require_few(frames: int, name: str) -> None:
    if frames > MAX_FRAMES:
        raise InputError(
            name, f"a page may have {MAX_FRAMES - 1:,} steps", "Give fewer with --steps."
        )


def _drawing(derivation: Derivation, string: LString, origins: Origins, step: int) -> Part:
    """Each shape leads back through the interpretation to its module."""
    drawn, passes = derivation.interpreted(string)
    model, module = turtle_model(drawn, derivation.angle), np.arange(len(string))
    for done in passes:
        module = module[done.origins]
    depth = np.cumsum((string.codes == 0).astype(np.int64) - (string.codes == 1)) + 1
    wood = model.wood._replace(module=module[model.wood.module])
    blades = model.blades._replace(module=module[model.blades.module])
    values = np.zeros((len(string), len(VALUES)))
    values[:, VALUES.index("age")], values[:, VALUES.index("order")] = step - origins.born, depth
    return Part(
        Model(wood, blades, model.polygons),
        values[wood.module],
        values[blades.module],
        string,
        origins,
        (0,),
    )


def of_derivation(derivation: Derivation) -> Film:
    book, frames, sizes = _book([(derivation.checked.grammar, derivation.checked.document)]), [], []
    for step in derivation.steps():
        sizes.append(len(step.string))
        _require_few(len(sizes), derivation.name)
        if sum(sizes) > MAX_MODULES:
            cause = f"by step {step.number} there are more than {MAX_MODULES:,} modules to show"
            raise InputError(derivation.checked.document.start, cause, "Take fewer steps.")
        if step.number == 0:
            origins = Origins.at_the_start(step.string)
        for done in step.rewrites:
            origins = book.follow(origins, done, step.number)
        part = _drawing(derivation, step.string, origins, step.number)
        frames.append(
            pack(
                [part],
                label=f"step {step.number}",
                at=step.number,
                readings=[f"{sizes[-1]:,} modules"],
            )
        )
    units = {"age": "steps", "order": "depth of brackets, from 1"}
    return {
        "title": derivation.name,
        "facts": [f"seed {derivation.seed}"],
        "trees": 1,
        "units": units,
        "scale": "",
        "frames": frames,
        "graphs": graphs.of_derivation(sizes),
        **book.record(),
    }
