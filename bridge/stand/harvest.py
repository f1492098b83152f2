"""Felling, pruning, coppicing and pollarding: which trees they take, and what they cut."""

import numpy as np

from bridge.stand.management import POLLARD, Operation
from bridge.stand.rows import line_numbers
from bridge.stand.stand import Stand, each_tree
from bridge.stand.stump import stump_of
from bridge.tree import ledger
from bridge.tree.declared_organs import all_organs
from bridge.tree.ledger import HARVESTED, HARVESTED_VOLUME, SHED, Flows
from bridge.tree.nitrogen import HARVESTED_NITROGEN, NITROGEN, without_litter
from bridge.tree.summary import Summary
from bridge.tree.view import TreeView
from lignum_core.arrays import Flags, Floats, Indices
from lignum_core.groups import totals
from lignum_core.parameters import Parameters
from lsys.errors import Source
from lsys.randomness import derive_keys, seed_key, uniform
from lsys.strings.brackets import Brackets
from lsys.strings.reading import read_string
from lsys.strings.string import LString, join

CUT_SAPWOOD = "cut_sapwood"
SPROUT_LEAN, POLLARD_LEAN = 15, 35  # degrees from the vertical


def _first_to_go(operation: Operation, summary: Summary, seed: int) -> Indices:
    """Return the trees' numbers in the order in which a thinning takes them."""
    if operation.order == "random":
        keys = derive_keys(seed_key(seed), "thin", summary["year"], operation.line, summary["tree"])
        return np.argsort(uniform(keys))
    by_size = np.lexsort([summary[name] for name in ("height_m", "base_diameter_m", "dbh_m")])
    return by_size if operation.order == "below" else by_size[::-1]


def _count(operation: Operation, dbh: Floats, area: float) -> int:
    """Return how many go, of trees with this `dbh` in the order of their going on `area` m²."""
    if operation.basal_area is not None:
        standing = np.cumsum(np.pi * dbh[::-1] ** 2 / 4)
        return int((standing > operation.basal_area * area).sum())
    living = len(dbh)
    count = operation.share * living if operation.leave is None else living - operation.leave * area
    return max(0, int(count + 0.5))


def _in_gaps(operation: Operation, dbh: Floats, eligible: Flags, stand: Stand) -> Flags:
    """Flag the trees in round gaps. With no centre, each is around the thickest tree left."""
    places = np.column_stack([stand.column("x"), stand.column("y")])
    plot = next((plot for plot in stand.plots if plot.wraps), None)
    taken = np.zeros_like(eligible)
    for _ in range(operation.gaps):
        thickest = np.argmax(np.where(eligible & ~taken, dbh, -1))
        away = places - (operation.centre or places[thickest])
        if plot:
            period = np.array([plot.width, plot.depth])
            away -= period * np.round(away / period)
        taken |= eligible & (np.hypot(*away.T) <= operation.width / 2)
    return taken


def chosen(
    operation: Operation, summary: Summary, eligible: Flags, stand: Stand, seed: int
) -> Flags:
    """Flag the living trees that an operation takes. Recruits stand in no row or column."""
    eligible = eligible & (summary["alive"] > 0)
    if operation.trees:
        return eligible & np.isin(summary["tree"], operation.trees)
    if operation.gaps:
        return _in_gaps(operation, summary["dbh_m"], eligible, stand)
    if operation.action == POLLARD:
        return eligible & (summary["height_m"] > operation.height)
    if operation.every:
        in_lines = np.flatnonzero(~stand.is_recruit)
        x, y = (stand.column(axis)[in_lines] for axis in "xy")
        line = line_numbers(x, y, operation.order)
        assert line is not None  # such a plan is refused before the run
        return eligible & np.isin(summary["tree"], in_lines[line % operation.every == 0])
    area = sum(plot.stocked for plot in stand.plots)
    thinnest, thickest = operation.diameters
    eligible &= (thinnest <= summary["dbh_m"]) & (summary["dbh_m"] < thickest)
    queue = _first_to_go(operation, summary, seed)
    taken = np.zeros_like(eligible)
    queue = queue[eligible[queue]]
    taken[queue[: _count(operation, summary["dbh_m"][queue], area)]] = True
    return taken


def pruned(view: TreeView, trees: Flags, height: float) -> LString:
    """Return the trees less the branches, leaves and side buds on the stem below `height` in m."""
    string = view.string
    tree, _, order = view.walk.topology
    base = view.frames[0]
    cuts = []
    for module in all_organs(string):
        rows = view.rows(module)
        carrier = view.walk.topology[1, rows]
        on_stem = np.append(view.trees.segments.order == 1, False)[carrier]
        low = trees[tree[rows]] & on_stem & (order[rows] == 2) & (base[rows, 2] < height)
        cuts.append(string.positions(view.code[module])[low])
    return string.select(~Brackets(string.codes).rest_of_branches(np.concatenate(cuts)))


def _with_cut_sapwood(cut: LString, shoots: int) -> LString:
    """Give each bud of a stump its share of the sapwood at the cut, if it has a field for that."""
    radius, heartwood = (cut.column("TS", name)[-1:] for name in ("radius", "heartwood"))
    if ("B", CUT_SAPWOOD) not in cut.alphabet.columns:
        return cut
    sapwood = np.pi * (radius**2 - heartwood**2).sum()
    return cut.with_columns("B", **{CUT_SAPWOOD: np.full(shoots, sapwood / shoots)})


def _coppiced(tree: LString, operation: Operation) -> LString:
    """Return a tree cut to a stump with buds.

    One bud continues the stump. The others lean out from its foot as stems of their own, or from
    the top of a pollard as limbs. Buds with the field `cut_sapwood` share out the cut's, in m².
    """
    stump = stump_of(tree, operation.height)
    others = operation.shoots - 1
    lean = POLLARD_LEAN if operation.action == POLLARD else SPROUT_LEAN
    around = "".join(f"[/({360 * n / others})&({lean})B]" for n in range(others))
    sprouts, leader = (read_string(Source("", text), tree.alphabet) for text in (around, "B"))
    if operation.action == POLLARD:
        cut = join([stump, sprouts, leader])
    else:
        cut = join([stump.part(0, 1), sprouts, stump.part(1, len(stump)), leader])
    return _with_cut_sapwood(cut, operation.shoots)


def _stem_volume(view: TreeView) -> Floats:
    """Return the volume of each tree's stem, in m³."""
    wood = view.living.segments
    return totals(wood.tree, wood.volume * (wood.order == 1), view.count)


def _without_stores(
    before: TreeView, rest: TreeView, flows: Flows, parameters: Parameters
) -> TreeView:
    """Shed the share of each tree's stores that was in what has been cut from it.

    That is its share of the tree's mass. Green foliage takes its whole share of the nitrogen.
    """
    masses = [ledger.structure(view, parameters) for view in (before, rest)]
    areas = [view.trees.total_foliage() for view in (before, rest)]
    of_mass, of_foliage = ((old - new) / np.maximum(old, 1e-300) for old, new in (masses, areas))
    for element in flows.elements:
        name = element.reserve_in(rest.string)
        share = np.maximum(of_mass, of_foliage) if element is NITROGEN else of_mass
        lost = share * np.maximum(rest["Root", name], 0)
        flows[element.shed] += lost
        rest = rest.with_columns("Root", **{name: rest["Root", name] - lost})
    return rest


def cut(
    view: TreeView, trees: Flags, operation: Operation, flows: Flows, parameters: Parameters
) -> TreeView:
    """Carry out an operation on some trees, and book what it removes as harvest."""
    if operation.action == "prune":
        rest = TreeView(pruned(view, trees, operation.height)).without_cuts()
    else:
        felled = operation.action == "thin"
        rest = join(
            [
                tree if not taken else tree.part(0, 1) if felled else _coppiced(tree, operation)
                for tree, taken in zip(each_tree(view.string), trees.tolist(), strict=True)
            ]
        )
        rest = rest.with_columns("Root", alive=rest.column("Root", "alive") * ~(trees & felled))
    shed = flows[SHED].copy()
    shed_nitrogen = flows[NITROGEN.shed].copy()
    volume = _stem_volume(view)
    uncut, view = view, ledger.shed_to(view, rest, flows, parameters)
    if parameters.traits.leaf != "none":
        view = _without_stores(uncut, view, flows, parameters)
    flows[HARVESTED] += flows[SHED] - shed
    flows[HARVESTED_VOLUME] += np.where(trees, volume - _stem_volume(view), 0)
    if NITROGEN in flows.elements:
        removed = flows[NITROGEN.shed] - shed_nitrogen
        flows[HARVESTED_NITROGEN] += removed
        view = without_litter(view, removed)
    return view
