"""`light`: the light models on their own, for a table of foliage or for a tree."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bridge.processes.light_models import cylinders_of, ellipses_of
from bridge.stand.stand import as_one_string
from bridge.tree.view import TreeView
from lignum.api.inputs import TableLike, TreesLike, as_file, by_table, opened, run_or_file
from lignum.api.targets import table_of_trees
from lignum.api.voxel_light import voxel_light
from lignum.catalogue import Overrides, builtin, load, override_texts
from lignum.editions import find_edition
from lignum.files.choices import Choices, NamedColumns
from lignum.files.curve_file import read_curve_file
from lignum.files.matlab import is_matlab
from lignum.files.text import Named, decode, read_bytes
from lignum.files.workbook import texts_in
from lignum.files.writing import write_output
from lignum.options import require_whole
from lignum.runs.folder import require_not_of_a_run
from lignum.runs.history import in_leaf
from lignum.runs.recipe import usable_cores
from lignum.runs.run import Run
from lignum.trees.printed import is_printed_tree, read_tree
from lignum.trees.skeleton import Skeleton
from lignum_core.arrays import Floats
from lignum_core.light.field import Optics
from lignum_core.light.ray_fields import LeafLight, RayLight, ShootLight
from lignum_core.light.rays import Cylinders, Ellipses
from lignum_core.light.settings import Light
from lignum_core.light.sky import sky_of
from lignum_core.parameters import Parameters
from lsys.errors import InputError, quoted
from lsys.strings.string import LString

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SPECIES = "scots-pine-1998"  # whose sky, radiation and needles a bare table gets


def illuminate(
    organs: Cylinders | Ellipses, settings: Light, threads: int
) -> tuple[Floats, Floats]:
    """Return the light incident on each organ from all sides, and the light that it absorbs.

    Both are for a flux of 1 on the horizontal.
    """
    rows = np.arange(len(organs[0]))
    black = Optics(1, 0, 1)
    light = np.zeros((2, len(rows)))
    field: RayLight
    if isinstance(organs, Cylinders):
        rows = rows[organs.density > 0]
        field = ShootLight(organs, rows, rows, settings.extinction, black, threads)
    else:
        field = LeafLight(organs, np.empty((0, 3)), rows, black, threads)
    if len(rows):
        field.level_sensor = False
        skylight = field.skylight(sky_of(settings))
        light[:, rows] = skylight.incident, skylight.absorbed * field.area
    return light[0], light[1]


def _organs(string: LString, parameters: Parameters) -> Cylinders | Ellipses:
    """Return a string's leaves as ellipses, or its shoots as cylinders if it has no leaves."""
    view = TreeView(string)
    if len(view.trees.leaf_area):
        return ellipses_of(view, parameters.foliage, parameters.light)
    return cylinders_of(view, parameters.foliage)


def _scene(
    scene: Run | Named, species: Named | None, units: str | None, named: Mapping[str, Choices]
) -> tuple[Cylinders | Ellipses, Light]:
    """Return the organs of a run, a tree file or a table, and the settings to light them with."""
    if isinstance(scene, Run) or os.path.isdir(scene):
        step = (run := opened(scene)).last_step()
        parameters = run.recipe.after(step).species[0].parameters
        if len(run.recipe.members) > 1 or any(plot.wraps for plot in run.snapshot(0).stand.plots):
            cause = "rays are traced through one species, with open edges"
            raise InputError(run.name, cause, "`lignum show` gives each module's light.")
        return _organs(as_one_string(in_leaf(run, step)), parameters), parameters.light
    loaded = load(find_edition(species or DEFAULT_SPECIES)).require_species()
    parameters = loaded.parameters
    if is_printed_tree(scene):
        return _organs(read_tree(scene, loaded if species else None), parameters), parameters.light
    from lignum.files.finding import not_found
    from lignum.files.light_scene import find_scene
    from lignum.trees.reading import find_skeleton

    data = read_bytes(scene, "scene")
    sources = [] if is_matlab(data) else texts_in(data, os.fspath(scene))
    if organs := find_scene(sources, named["scene"]):
        return organs, parameters.light
    if (skeleton := find_skeleton(scene, units, named["cylinders"])) is None:
        raise not_found(sources, "scene", named["scene"])
    return _organs_of_file(skeleton, parameters, os.fspath(scene)), parameters.light


def _organs_of_file(trees: Skeleton, parameters: Parameters, name: str) -> Cylinders | Ellipses:
    """Return the leaves or shoots of another program's trees, in the order of the file."""
    foliage = parameters.foliage
    leaves = trees.leaves
    needles = trees.value("foliage")
    if len(leaves.area):
        blades = trees.tip[leaves.segment] + leaves.stalk, leaves.midrib, leaves.normal
        return Ellipses.of_blades(blades, leaves.area, foliage, parameters.light.transmittance)
    if not needles.any():
        remedy = "Grow it on with `lignum run SPECIES --from FILE`, and light that run."
        raise InputError(name, "this tree has no foliage", remedy)
    return Cylinders.of_shoots(trees.base, trees.axis, trees.length, trees.radius, needles, foliage)


def _by_rays(
    scene: TreesLike,
    sky: str | None,
    radiation: float | None,
    extinction: TableLike | None,
    of_trees: tuple[Named | None, str | None, Mapping[str, Choices]],
    threads: int,
) -> pd.DataFrame:
    """Return the light of each leaf or shoot. `of_trees` says how to read a file."""
    if radiation is not None and not 0 <= radiation < 1e100:
        raise InputError("--radiation", f"{radiation} is out of range", "Give 0 or more.")
    organs, settings = _scene(run_or_file(scene, "scene"), *of_trees)
    usual = (
        load(builtin(DEFAULT_SPECIES), [f"light.sky={sky}"] * bool(sky))
        .require_species()
        .parameters.light
    )
    settings = replace(settings, sky=usual.sky) if sky else settings
    if extinction is not None:
        file = as_file(extinction, "extinction")
        source = decode(read_bytes(file, "extinction file"), os.fspath(file))
        curve = read_curve_file(source, "k", "inclination_deg, k", 10, of_trees[2]["curve"])
        settings = replace(settings, extinction=curve)
    radiation = (settings.radiation or usual.radiation) / 1e6 if radiation is None else radiation
    incident, absorbed = illuminate(organs, settings, threads)
    import pandas as pd

    return pd.DataFrame({"incident": radiation * incident, "absorbed": radiation * absorbed})


def _write(table: pd.DataFrame, out: Named, inputs: tuple[object, ...]) -> None:
    files = [
        path for path in inputs if isinstance(path, str | os.PathLike) and os.path.exists(path)
    ]
    if os.path.exists(out) and any(os.path.samefile(out, path) for path in files):
        raise InputError(os.fspath(out), "this is an input", "Choose another name with --out.")
    require_not_of_a_run(Path(out))
    write_output(Path(out), table.to_csv(index=False, lineterminator="\n").encode())


def _refuse(remedy: str, **options: object) -> None:
    """Raise an error if one of these options of the other model is given."""
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name}", "this light model has no such option", remedy)


def light(
    scene: TreesLike,
    out: Named | None = None,
    *,
    sky: str | None = None,
    radiation: float | None = None,
    extinction: TableLike | None = None,
    species: Named | None = None,
    units: str | None = None,
    column: NamedColumns = None,
    model: str = "rays",
    plot: str | tuple[float, float] | None = None,
    wrap: bool = False,
    sun: float | None = None,
    set: Overrides = None,
    threads: int | None = None,
) -> pd.DataFrame | dict[str, float]:
    """Return `incident` and `absorbed` light for each leaf or shoot of a run, tree file or table.

    `radiation` is that on the horizontal in the open, in any unit. What is not given comes from the
    run, or else from `species`: by default a 6x6 sky of 1200, and the needles of Scots pine.

    With `model="voxel"`, a table of x, y, z and area is lit on a `plot`, with scattering, by a
    `sun` at so many degrees from the zenith or else by the overcast sky. The result is then a
    dictionary of the shares `absorbed`, `reflected` and `reaching_ground`.
    """
    import pandas as pd

    require_whole(threads=threads)
    threads = threads or usable_cores()
    table_given = table_of_trees(scene)
    named = by_table(column, scene=table_given, cylinders=table_given, curve=extinction)
    if model == "voxel":
        _refuse("Leave it out.", radiation=radiation, extinction=extinction, units=units)
        overrides = [*override_texts(set), *[f"light.sky={sky}"] * bool(sky)]
        shares = voxel_light(scene, (plot, wrap), sun, species, overrides, threads, named["scene"])
        if out is not None:
            _write(pd.DataFrame([shares]), out, (scene,))
        return shares
    if model != "rays":
        raise InputError(
            "--model", f"unknown light model {quoted(str(model))}", "Use rays or voxel."
        )
    changes = override_texts(set) or None
    _refuse("Add --model voxel.", plot=plot, wrap=wrap or None, sun=sun, set=changes)
    table = _by_rays(scene, sky, radiation, extinction, (species, units, named), threads)
    if out is not None:
        _write(table, out, (scene, extinction))
    return table
