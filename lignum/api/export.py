"""`export`: writing trees for other programs."""

import os
import warnings
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bridge.simulation import organs
from bridge.stand.stand import Stand
from bridge.tree.view import TreeView
from bridge.tree.vocabulary import IDS_IN_A_TREE
from lignum.api.inputs import TreesLike, by_table, opened, run_or_file, whole_run
from lignum.api.result import Result
from lignum.api.targets import Request, is_grammar, open_skeleton, table_of_trees, trees_of_file
from lignum.catalogue import Overrides, load, override_texts
from lignum.editions import find_edition
from lignum.figures.targets import Derivation
from lignum.files import csv_text
from lignum.files.choices import NamedColumns
from lignum.files.text import Named
from lignum.files.writing import write_output
from lignum.options import pass_on, require_whole
from lignum.runs.folder import require_not_of_a_run
from lignum.runs.history import chosen_step, chosen_trees
from lignum.runs.organs import cohorts_in_leaf
from lignum.runs.run import Run
from lignum.trees.from_drawing import skeleton_of_drawing, triangles_of_drawing
from lignum.trees.looks import Looks
from lignum.trees.outlines import with_single_leaves
from lignum.trees.skeleton import Skeleton
from lignum.trees.to_string import as_it_is
from lignum_core.arrays import Floats
from lignum_core.parameters import Parameters
from lsys.errors import InputError, InputWarning, nearest, quoted
from lsys.strings.string import LString

TABLES, MESHES = ("csv", "mtg", "xml"), ("glb", "ply", "obj", "vtu")
OF_A_RUN = "logs", "harvests", "seedlings"
MAX_TRIANGLES = 30_000_000
USUAL_NEEDLE = 0.05  # m
_FAR = 1000  # m, beyond which single precision loses a twig


_IF_FALLEN = "--of leaves writes their table, as a mesh has their shapes"


def _table_of_a_run(target: Run | Named, of: str, request: Request) -> bytes:
    """Return one of the tables `OF_A_RUN` as CSV."""
    if not (isinstance(target, Run) or os.path.isdir(target)):
        raise InputError("--of", f"only a run has {of}", "Grow the trees with `lignum run --from`.")
    run = whole_run(Result(target) if isinstance(target, Run) else target, "target", request.step)
    table = getattr(Result(run), of)
    if request.tree is not None:
        if "tree" not in table:
            raise InputError("--tree", f"{of} are of the whole stand", "Leave it out.")
        chosen_trees(run.stand, request.tree)
        table = table[table.tree == request.tree]
    return csv_text.table({name: table[name].to_numpy() for name in table})


def _organ_csv(target: Run | Named, of: str, kind: str, request: Request) -> bytes:
    """Return the table of the organs that `of` names, as CSV."""
    if kind != "csv":
        raise InputError(
            "--of", "organs are written as a table", "End the name after --to with .csv."
        )
    if isinstance(target, Run) or os.path.isdir(target):
        run = opened(target)
        step = chosen_step(run, request.step)
        stand = run.snapshot(step).stand
        cohorts: Sequence[organs.HasOrgans] = cohorts_in_leaf(run, step)
    else:
        found = trees_of_file(target, request)
        stand = Stand.of(found if isinstance(found, LString) else as_it_is(found)).with_ids()
        cohorts = [organs.Organs(cohort, TreeView(cohort.string)) for cohort in stand.cohorts]
    tables = organs.TABLES | organs.declared_kinds(cohorts)
    if of in OF_A_RUN and of not in tables:  # a species' own organ of that name wins
        return _table_of_a_run(target, of, request)
    if of not in tables:
        raise InputError(
            "--of", f"there is no table of {quoted(of)}", nearest(of, [*tables, *OF_A_RUN])
        )
    chosen_trees(stand, request.tree)
    ids, columns = organs.organ_table(cohorts, tables[of])
    rows = slice(None) if request.tree is None else ids // IDS_IN_A_TREE == request.tree
    columns = {"_id" if "id" in columns else "id": ids, **columns}
    return csv_text.table({name: column[rows] for name, column in columns.items()})


def _mesh(
    skeleton: Skeleton, kind: str, species: list[Parameters], name: str, triangles: Floats
) -> bytes:
    """Return a mesh file of the skeleton and any further `triangles`, in the format `kind`.

    A mixture of `species` has the usual colours.
    """
    from lignum.trees.formats import meshes

    foliages = [parameters.foliage for parameters in species]
    if len(foliages) == 1 and foliages[0].leaf_size:
        skeleton = with_single_leaves(skeleton, foliages[0])
    if (count := meshes.triangles_of(skeleton) + len(triangles)) > MAX_TRIANGLES:
        cause = f"this would have {count:,} triangles, and the limit is {MAX_TRIANGLES:,}"
        raise InputError(name, cause, "Choose a --tree, or write .csv.")
    needle_length = max((foliage.needle_length for foliage in foliages), default=USUAL_NEEDLE)
    lobes = min((foliage.lobes for foliage in foliages), default=1)
    origin = np.floor(np.vstack([skeleton.base, triangles[:, 0]]).min(axis=0)) * [1, 1, 0]
    if kind in ("glb", "ply") and np.abs(origin).max() > _FAR:
        skeleton = replace(skeleton, base=skeleton.base - origin)
        triangles = triangles - origin
        text = (
            f"{name}: its origin is at x = {origin[0]:.0f}, y = "
            f"{origin[1]:.0f}, as the format has only single precision"
        )
        warnings.warn(InputWarning(text), stacklevel=1)
    looks = Looks.of(species[0]) if len(species) == 1 else Looks()
    surface = meshes.surface_of(skeleton, needle_length, lobes, looks)
    return meshes.write(meshes.with_triangles(surface, triangles), kind)


def _shapes_of_grammar(target: Named, request: Request, of: str | None) -> tuple[Skeleton, Floats]:
    """Return the cylinders and leaves of a plain grammar's last step, and its other triangles."""
    require_whole(step=request.step, seed=request.seed)
    others = {"tree": request.tree, "species": request.species, "units": request.units, "of": of}
    for option in (name for name, value in others.items() if value is not None):
        raise InputError(f"--{option}", "it has no meaning for a grammar", "Leave it out.")
    overrides = override_texts(request.overrides)
    checked = load(find_edition(target, overrides), overrides)
    if checked.species:
        cause = "a species must be grown first"
        remedy = "Use `lignum run`, and export its folder."
        raise InputError(checked.document.sources[0].name, cause, remedy)
    pass_on(checked.problems.warnings)
    derivation = Derivation(checked, request.step, request.seed)
    drawing = derivation.drawing(deque(derivation.steps(), maxlen=1)[0])
    skeleton = skeleton_of_drawing(drawing)
    return skeleton, triangles_of_drawing(drawing, skeleton)


def export(
    target: TreesLike,
    to: Named,
    *,
    step: int | None = None,
    tree: int | None = None,
    species: Named | None = None,
    units: str | None = None,
    column: NamedColumns = None,
    of: str | None = None,
    seed: int = 0,
    set: Overrides = None,
) -> Path:
    """Write trees in the format that the extension of `to` names.

    Tables have a run's trees at the end of the step, and meshes have them before the leaves fell.
    With `of`, a CSV gets the table of a `Result`'s segments, leaves, buds, roots, logs, harvests or
    seedlings, or of an organ that the species declares. A plain grammar is derived to `step` with
    `seed` and `set`, and what its turtle draws is written.
    """
    from lignum.trees.formats import cylinders, lignum_xml, lignum_xml_writer, mtg_writer

    path = Path(to)
    name = os.fspath(to)
    kind = Path(to).suffix[1:].lower()
    if kind not in TABLES + MESHES:
        raise InputError(
            name, "cannot write this format", f"End its name with .{', .'.join(TABLES + MESHES)}."
        )
    trees = run_or_file(target, "target")
    named = by_table(column, cylinders=table_of_trees(target))
    request = Request(step, tree, species, units, seed=seed, overrides=set, columns=named)
    if (
        not isinstance(trees, Run)
        and path.exists()
        and os.path.exists(trees)
        and path.samefile(trees)
    ):
        raise InputError(name, "this is the input", "Choose another name with --to.")
    require_not_of_a_run(path)
    parameters = []
    triangles = np.empty((0, 3, 3))
    if not isinstance(trees, Run) and is_grammar(trees):
        skeleton, triangles = _shapes_of_grammar(trees, request, of)
    elif seed or set:
        raise InputError("--seed" if seed else "--set", "only a grammar has it", "Leave it out.")
    elif of is not None:
        write_output(path, _organ_csv(trees, of.lower(), kind, request))
        return path
    else:
        skeleton, known = open_skeleton(trees, request, "" if kind in MESHES else _IF_FALLEN)
        parameters = [known_species.parameters for known_species in known]
    if not len(skeleton) + len(triangles) * (kind in MESHES):
        raise InputError(name, "there is no wood to write", "Choose another --step or --tree.")
    if len(triangles) and kind in TABLES:
        text = f"{name}: polygons, spheres and circles are left out, as only a mesh can hold them"
        warnings.warn(InputWarning(text), stacklevel=1)
    if len(skeleton.organs.segment) and kind in TABLES:
        text = f"{name}: the species' own organs are left out; a mesh or --of has them"
        warnings.warn(InputWarning(text), stacklevel=1)
    if kind in MESHES:
        data = _mesh(skeleton, kind, parameters, name, triangles)
    elif kind == "xml":
        data = lignum_xml_writer.write(
            skeleton,
            parameters[0].foliage.specific_area if parameters else lignum_xml.USUAL_SPECIFIC_AREA,
        )
    else:
        data = (cylinders if kind == "csv" else mtg_writer).write(skeleton)
    write_output(path, data)
    return path
