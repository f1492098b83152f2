"""All that the page shows of a run, a derivation or a tree file."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bridge.tree.view import TreeView
from bridge.tree.vocabulary import IDS_IN_A_TREE
from lignum.figures.targets import Derivation, Still
from lignum.figures.turtle_model import turtle_model
from lignum.runs.derivation import step_count
from lignum.runs.history import chosen_trees
from lignum.runs.journals import has_journals
from lignum.runs.keeping import in_words
from lignum.runs.run import Run
from lignum.runs.tables import is_stand
from lignum.trees.looks import Looks
from lignum.viewer import graphs, organ_lives, tree_lives
from lignum.viewer.frames import VALUES, Frame, Part, film_of, pack
from lignum.viewer.provenance import Origins, RuleBook
from lignum.viewer.replay import ShownStep, as_stored, can_absorb, grown_again
from lignum.viewer.scales import Range
from lignum.viewer.seedlings import seedling_record
from lignum.viewer.stand_map import stand_record
from lignum.viewer.tree_parts import Group, parts_of
from lignum_core.arrays import Floats, Indices
from lsys.errors import InputError
from lsys.rewriting.derivation import Step
from lsys.syntax.document import Document
from lsys.syntax.grammar import Grammar

SHAPES_IN_A_PAGE = 500_000
SHAPES_IN_A_FRAME = 60_000
SHAPES_IN_A_WHOLE_TREE = 200_000
SHAPES_IN_A_NOTEBOOK = 20_000
MAX_FRAMES = 2001
MAX_MODULES = 10_000_000
SEGMENTS_TO_GROW_AGAIN = 3_000_000  # summed over the steps of a run
_UNITS = {
    "light": "1 in the open",
    "vigour": "1 on the thickest path",
    "age": "years",
    "order": "the stem is 1",
    "sapwood": "% of the section",
}
_IF_KNOWN = {"potential": "MPa at midday", "photosynthesis": "GPP, gC per m² of leaf in the step"}
Content = dict[str, Any]


def _rule_book(files: list[tuple[Grammar, Document]]) -> RuleBook:
    """Return the book of all the rules in these grammars."""
    rules = [
        (phase.name, rule)
        for grammar, _ in files
        for phase in grammar.all_phases()
        for rule in phase.rules
    ]
    return RuleBook(rules, [source for _, document in files for source in document.sources])


def _fair_share(needs: Floats) -> int:
    """Return the most shapes that a frame may have, once the small ones take what they need."""
    needs = np.sort(needs)
    shares = (SHAPES_IN_A_PAGE - np.cumsum(needs) + needs) / np.arange(len(needs), 0, -1)
    return int(min(SHAPES_IN_A_FRAME, *shares[shares < needs][:1], SHAPES_IN_A_FRAME))


def _optional_units(ranges: Mapping[str, Range]) -> dict[str, str]:
    """Return the colourings that only some trees have, with their units."""
    units = {name: unit for name, unit in _IF_KNOWN.items() if name in ranges}
    return units | ({"dead": ""} if ranges.get("dead", (0, 0))[1] else {})


def _clock(run: Run) -> str:
    """Return the word for the run's time, which after an inventory or planting is no tree's age."""
    return "age" if run.stand.is_as_old_as_its_clock else "year"


def _origin(run: Run) -> tuple[float, float]:
    """Return the least x and y of the trees, from which the page measures, in m."""
    return run.stand.column("x").min(), run.stand.column("y").min()


def _frame(
    run: Run, step: ShownStep, room: tuple[int, int], first_tree: int
) -> tuple[Frame, Indices]:
    """Pack one step of a run, with `room` for so many shapes in all and in one tree.

    The ids of the organs that it lists come with it.
    """
    groups = [
        Group(
            cohort.string,
            cohort.trees,
            Looks.of(run.recipe.species[cohort.species].parameters),
            step.absorbed[n] if step.absorbed else None,
            step.production[n] if step.production else None,
        )
        for n, cohort in enumerate(step.stand.cohorts)
    ]
    at = run.ages[step.number]
    after = f", after {step.phase}" if step.phase else ""
    label = f"step {step.number}, {_clock(run)} {at:.4g}{after}"
    parts = parts_of(groups, _origin(run), room, first_tree)
    seedlings = seedling_record(step.stand, _origin(run))
    year = run.steps[step.number].year
    frame = pack(parts, label=label, step=step.number, at=at, year=year, seedlings=seedlings)
    return frame, organ_lives.organs_in(parts)


def _facts(run: Run) -> list[str]:
    """Return the phrases under the title that say how a run was made."""
    recipe = run.recipe
    kept = run.kept_steps()
    return [
        f"seed {recipe.seed}",
        *(f"weather {member.weather.name}" for member in recipe.members[:1] if member.weather.name),
        *recipe.members[0].overrides,
        *(f"{text} from step {step}" for step, overrides in recipe.changes for text in overrides),
        *(f"{name} at '{where}'" for where, name in recipe.processes.items()),
        *[f"steps {in_words(kept)} are kept"] * (len(kept) < len(run.steps)),
    ]


def _of_frames(run: Run, frames: Sequence[Frame], book: RuleBook, *, absorbs: bool) -> Content:
    """Return the page's content for some frames of a run, without its graphs."""
    film = film_of(frames)
    units = _UNITS | {"light": "mol per m² of leaf in the step"} if absorbs else _UNITS
    since = frames[0].record["at"]
    return {
        "title": run.recipe.name,
        "facts": _facts(run),
        "trees": len(run.stand),
        "firstStep": run.first_step(),
        "clock": _clock(run),
        "units": units | _optional_units(film["ranges"]),
        "scale": "m",
        "absorbs": absorbs,
        "stand": stand_record(run, _origin(run), since) if is_stand(run.stand) else None,
        "lives": tree_lives.comings_and_goings(run),
        "treeCurves": graphs.of_each_tree(run, frames[0].record["step"]),
        "hasJournals": has_journals(run.steps),
        **film,
        **book.record(),
    }


def _rule_book_of(run: Run) -> RuleBook:
    return _rule_book([(species.grammar, species.document) for species in run.recipe.species])


def _why(run: Run, organs: Indices, first_tree: int) -> Content:
    """Return what `lignum why` says of the trees from the first on, and of these their `organs`."""
    if not has_journals(run.steps):
        return {}
    trees = tree_lives.explained_trees(run, first_tree)
    organs = np.unique(organs[np.isin(organs // IDS_IN_A_TREE, trees)])
    lives = organ_lives.of_organs(run, organs) if len(organs) else None
    return {"leaders": tree_lives.leaders(run, trees), "organLives": lives}


def of_run(run: Run, first_tree: int | None) -> Content:
    """Return the page's content for a run.

    A large run is shown by its years and not grown again, unless a tree is asked for.
    """
    chosen_trees(run.stand, first_tree)
    segments = np.array([step.summary["segments"].sum() for step in run.steps])
    is_brief = first_tree is None and segments.sum() > SEGMENTS_TO_GROW_AGAIN
    book = _rule_book_of(run)
    kept = run.kept_steps()
    last = run.last_step()
    shown = [n for n in kept if not is_brief or n in (0, last) or run.ages[n].is_integer()]
    _require_few_frames(len(shown), run.recipe.name)
    room = _fair_share(2.5 * segments[shown])
    rooms = {last: (SHAPES_IN_A_FRAME, SHAPES_IN_A_WHOLE_TREE)}
    steps = (as_stored(run, n) for n in shown) if is_brief else grown_again(run, book)
    packed = (_frame(run, s, rooms.get(s.number, (room, room)), first_tree or 0) for s in steps)
    frames, organs = zip(*packed, strict=True)
    content = _of_frames(run, frames, book, absorbs=not is_brief and can_absorb(run))
    if is_brief:
        content["facts"].append("shown by years; --tree 0 gives all steps and their rules")
    why = _why(run, np.concatenate(organs), first_tree or 0)
    return content | why | {"graphs": graphs.of_run(run)}


def of_last_step(run: Run) -> Content:
    """Return the content for a run's last step: small enough for a notebook, and not regrown."""
    room = SHAPES_IN_A_NOTEBOOK, 2 * SHAPES_IN_A_NOTEBOOK
    frame, _ = _frame(run, as_stored(run, run.last_step()), room, 0)
    return _of_frames(run, [frame], _rule_book_of(run), absorbs=False)


def of_still(still: Still, first_tree: int | None, room: int = SHAPES_IN_A_WHOLE_TREE) -> Content:
    """Return the page's content for trees with no history, with `room` for so many shapes."""
    view = TreeView(still.string)
    count = len(view.root_positions)
    origin = (view["Root", "x"].min(), view["Root", "y"].min())
    if first_tree is not None and not 0 <= first_tree < count:
        raise InputError(
            "--tree", f"there is no tree {first_tree}", f"Choose from 0 to {count - 1}."
        )
    parts = parts_of(
        [Group(still.string, np.arange(count), still.looks)],
        origin,
        (room, room),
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
    frame = pack(parts, label="as it stands", at=0)
    return {
        "title": still.name,
        "facts": facts,
        "trees": count,
        "units": units | _optional_units(frame.ranges),
        "scale": "m",
        **film_of([frame]),
    }


def _require_few_frames(frames: int, name: str) -> None:
    """Raise an error if there are more frames than a page may have."""
    if frames > MAX_FRAMES:
        raise InputError(
            name, f"a page may have {MAX_FRAMES - 1:,} steps", "Give fewer with --steps."
        )


def _drawing(derivation: Derivation, step: Step, origins: Origins) -> Part:
    """Return one step of a plain grammar as a part, with each module's age and depth."""
    string = step.string
    is_last = step.number == step_count(derivation.checked, derivation.count)
    model = turtle_model(derivation.drawing(step, warn=is_last))
    depth = np.cumsum((string.codes == 0).astype(np.int64) - (string.codes == 1)) + 1
    values = np.zeros((len(string), len(VALUES)))
    values[:, VALUES.index("age")] = step.number - origins.born
    values[:, VALUES.index("order")] = depth
    mothers = np.arange(len(string))
    for done in reversed(step.rewrites):
        mothers = done.origins[mothers]
    of_shapes = values[model.wood.module], values[model.blades.module]
    return Part(model, *of_shapes, string, origins, (0,), mothers=mothers)


def of_derivation(derivation: Derivation) -> Content:
    """Return the page's content for a plain grammar, with a frame for each step."""
    book = _rule_book([(derivation.checked.grammar, derivation.checked.document)])
    frames = []
    sizes = []
    for step in derivation.steps():
        sizes.append(len(step.string))
        _require_few_frames(len(sizes), derivation.name)
        if sum(sizes) > MAX_MODULES:
            cause = f"by step {step.number} there are more than {MAX_MODULES:,} modules to show"
            raise InputError(derivation.checked.document.start, cause, "Take fewer steps.")
        if step.number == 0:
            origins = Origins.at_the_start(step.string)
        for done in step.rewrites:
            origins = book.follow(origins, done, step.number)
        part = _drawing(derivation, step, origins)
        frames.append(pack([part], label=f"step {step.number}", step=step.number, at=step.number))
    units = {"age": "steps", "order": "depth of brackets, from 1"}
    return {
        "title": derivation.name,
        "facts": [f"seed {derivation.seed}"],
        "trees": 1,
        "units": units,
        "scale": "",
        **film_of(frames),
        "graphs": graphs.of_derivation(sizes),
        **book.record(),
    }
