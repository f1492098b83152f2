"""`info` and `export`: measuring trees, and writing them for other programs."""

import os
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from lignum.catalogue import Named
from lignum.files.writing import write_output
from lignum.runs.folder import require_not_of_a_run
from lignum.runs.result import Result
from lignum.trees.skeleton import Skeleton
from lignum_core.parameters import Foliage
from lsys.errors import InputError, InputWarning

TABLES, MESHES = ("csv", "mtg", "xml"), ("glb", "ply", "obj", "vtu")
MAX_TRIANGLES = 30_000_000
USUAL_NEEDLE = 0.05  # m
_FAR = 1000  # m, beyond which single precision loses a twig


def info(
    tree: Named | Result, *, species: Named | None = None, units: str | None = None
) -> dict[str, float]:
    """Measure the last trees of a run, a printed L-string or a tree file."""
    from lignum.trees.opening import Choice, open_skeleton

    return open_skeleton(tree, Choice(species=species, units=units))[0].measures()


def _mesh(skeleton: Skeleton, kind: str, foliages: list[Foliage], name: str) -> bytes:
    from lignum.trees.formats import meshes

    if (count := meshes.triangles_of(skeleton)) > MAX_TRIANGLES:
        cause = f"this would have {count:,} triangles, and the limit is {MAX_TRIANGLES:,}"
        raise InputError(name, cause, "Choose a --tree, or write .csv.")
    needle_length = max((foliage.needle_length for foliage in foliages), default=USUAL_NEEDLE)
    lobes = min((foliage.lobes for foliage in foliages), default=1)
    origin = np.floor(skeleton.base.min(axis=0)) * [1, 1, 0]
    if kind in ("glb", "ply") and np.abs(origin).max() > _FAR:
        skeleton = replace(skeleton, base=skeleton.base - origin)
        text = (
            f"{name}: its origin is at x = {origin[0]:.0f}, y = "
            f"{origin[1]:.0f}, as the format has only single precision"
        )
        warnings.warn(InputWarning(text), stacklevel=1)
    return meshes.write(meshes.surface_of(skeleton, needle_length, lobes), kind)


def export(
    target: Named | Result,
    to: Named,
    *,
    step: int | None = None,
    tree: int | None = None,
    species: Named | None = None,
    units: str | None = None,
) -> Path:
    """Write trees in the format that the extension of `to` names.

    Tables have a run's trees at the end of the step, and meshes have them before the leaves fell.
    """
    from lignum.trees.formats import cylinders, lignum_xml, lignum_xml_writer, mtg_writer
    from lignum.trees.opening import Choice, open_skeleton

    path, name, kind = Path(to), os.fspath(to), Path(to).suffix[1:].lower()
    if kind not in TABLES + MESHES:
        raise InputError(
            name, "cannot write this format", f"End its name with .{', .'.join(TABLES + MESHES)}."
        )
    if (
        not isinstance(target, Result)
        and path.exists()
        and os.path.exists(target)
        and path.samefile(target)
    ):
        raise InputError(name, "this is the input", "Choose another name with --to.")
    require_not_of_a_run(path)
    skeleton, known = open_skeleton(
        target, Choice(step, tree, species, units, leafy=kind in MESHES)
    )
    if not len(skeleton):
        raise InputError(name, "there is no wood to write", "Choose another --step or --tree.")
    foliages = [own.parameters.foliage for own in known]
    if kind in MESHES:
        data = _mesh(skeleton, kind, foliages, name)
    elif kind == "xml":
        data = lignum_xml_writer.write(
            skeleton, foliages[0].specific_area if foliages else lignum_xml.USUAL_SPECIFIC_AREA
        )
    else:
        data = (cylinders if kind == "csv" else mtg_writer).write(skeleton)
    write_output(path, data)
    return path
