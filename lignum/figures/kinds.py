"""The kinds of figure, each made from what `plot` was given."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from bridge.stand import Stand, each_tree
from bridge.view import TreeView
from lignum.figures import charts, portraits, stands
from lignum.figures.model import tree_model, turtle_model
from lignum.figures.portraits import Portrait
from lignum.inspecting import in_leaf
from lignum.observations import Observations
from lignum.runs.history import stands_of
from lignum.runs.result import Result
from lignum.subjects import Derivation, Still, Subject
from lsys.derivation import Step
from lsys.errors import InputError

MOST_AGES = 6


def _years(age: float) -> str:
    return f"{age:g} year{'s' * int(age != 1)}"


def title_of(subject: Result | Still) -> str:
    if isinstance(subject, Still):
        return subject.name
    return f"{subject._recipe.name} at {_years(subject._ages[-1])}" + ", dead" * (
        not subject._stand.alive
    )


def _leafy(result: Result) -> Stand:
    return in_leaf(result._recipe, result._previous, result._stand)


def _drawing(derivation: Derivation, step: Step, title: str) -> Portrait:
    return Portrait(
        turtle_model(derivation.interpreted(step.string)[0], derivation.angle), title, False
    )


def portrait_of(subject: Subject, *, from_above: bool = False) -> Portrait:
    if isinstance(subject, Still):
        return Portrait(tree_model(TreeView(subject.string).alone(), subject.foliage), subject.name)
    if isinstance(subject, Result):
        model, shown = stands.model_of(subject, _leafy(subject), from_above=from_above)
        some = f", {shown} of {len(subject._stand):,} trees" * (shown < len(subject._stand))
        return Portrait(model, title_of(subject) + some)
    last = deque(subject.steps(), maxlen=1)[0]
    if not len((portrait := _drawing(subject, last, f"{subject.name}, step {last.number}")).model):
        remedy = "Take more steps, or add rules such as A -> F under 'interpretation:'."
        raise InputError(
            subject.checked.document.start, f"step {last.number} has no F, G or TS to draw", remedy
        )
    return portrait


def _spread(values: Sequence[int]) -> list[int]:
    """Evenly, back from the last."""
    return list(values[:: -max(1, -(-len(values) // MOST_AGES))][::-1])


def ages(subject: Result | Derivation) -> Figure:
    if isinstance(subject, Derivation):
        steps = list(subject.steps())
        drawings = [_drawing(subject, steps[n], f"step {n}") for n in _spread(range(len(steps)))]
        return portraits.in_a_row(drawings, subject.name)
    last = len(subject._ages) - 1
    whole_years = [n for n, age in enumerate(subject._ages) if n == last or (age and age % 1 == 0)]
    row = [
        Portrait(
            stands.model_of(subject, in_leaf(subject._recipe, before, after))[0],
            _years(subject._ages[step]),
        )
        for step, before, after in stands_of(subject, _spread(whole_years))
    ]
    return portraits.in_a_row(row, subject._recipe.name)


def overview(result: Result, observed: Observations | None) -> Figure:
    if len(result._stand) > 1 and not observed:
        return stands.overview(result, portrait_of(result))
    figure, panels = (
        Figure((11, 7), layout="constrained"),
        charts.panels_for(observed, charts.PANELS),
    )
    grid = figure.add_gridspec(len(panels), 2, width_ratios=[1.25, 1])
    portraits.draw(figure.add_subplot(grid[:, 0]), portrait_of(result))
    for row, (label, curves) in enumerate(panels.items()):
        charts.draw_growth(
            axes := figure.add_subplot(grid[row, 1]), result, label, curves, observed
        )
        axes.xaxis.label.set_visible(row == len(panels) - 1)
    return figure


def _page(title: str, columns: int, *, sharey: bool = False) -> tuple[Figure, np.ndarray]:
    rows, across = -(-columns // 3), min(columns, 3)
    figure = Figure((1 + 4 * across, 0.4 + 3.8 * rows), layout="constrained")
    figure.suptitle(title, parse_math=False)
    panels = figure.subplots(rows, across, sharey=sharey, squeeze=False).ravel()
    for spare in panels[columns:]:
        spare.remove()
    return figure, panels[:columns]


def growth(result: Result, observed: Observations | None) -> Figure:
    panels = charts.panels_for(observed, charts.PANELS[:2])
    figure, row = _page(result._recipe.name, len(panels))
    for axes, (label, curves) in zip(row, panels.items(), strict=True):
        charts.draw_growth(axes, result, label, curves, observed)
    return figure


def carbon(result: Result) -> Figure:
    figure, (flows, stock) = _page(result._recipe.name, 2)
    charts.draw_carbon(flows, result)
    parts = {"stem": "#544536", "branch": "#b5803a", "root": "#9a9a9a", "foliage": "#7fb069"}
    held = [[step.summary[f"{name}_kg"].sum() / 2 for step in result._steps] for name in parts]
    held.append([step.summary["reserve_kgc"].sum() for step in result._steps])
    stock.stackplot(
        result._ages, held, labels=[*parts, "reserve"], colors=[*parts.values(), "#e0c060"]
    )
    charts.tidy(stock, "age (years)", "stock (kgC)")
    stock.legend(frameon=False, loc="upper left")
    return figure


def taper(subject: Result | Still) -> Figure:
    trees = (
        each_tree(subject.string) if isinstance(subject, Still) else list(subject._stand.strings())
    )
    figure, [axes] = _page(title_of(subject), 1)
    charts.draw_taper(
        axes, [TreeView(tree) for tree in trees[:: -(-len(trees) // charts.MOST_STEMS)]]
    )
    return figure


def light(subject: Result | Still) -> Figure:
    strings = (
        [subject.string]
        if isinstance(subject, Still)
        else [c.string for c in _leafy(subject).cohorts]
    )
    views = [TreeView(string) for string in strings]
    unlit = (
        isinstance(subject, Still) and subject.known is not None and "light" not in subject.known
    )
    if unlit or not any(view.trees.total_foliage().any() for view in views):
        raise InputError(
            title_of(subject),
            "there is no foliage with known light",
            "Give a run, or a step in leaf.",
        )
    figure, panels = _page(title_of(subject), 2, sharey=True)
    charts.draw_light_profile(list(panels), views)
    return figure


def stand(result: Result) -> Figure:
    figure = Figure((12, 5.6), layout="constrained")
    figure.suptitle(title_of(result), parse_math=False)
    crowns, ground = figure.subplots(1, 2)
    stands.draw_crowns(crowns, result)
    stands.draw_ground_light(ground, result)
    return figure
