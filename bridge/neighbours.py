"""The light of trees that share a plot: one sky, one weather and one voxel space for them all."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bridge import lighting
from bridge.species import Species
from bridge.stand import each_tree
from bridge.turn import Crowns
from bridge.view import TreeView
from lignum_core import annual, halfhours
from lignum_core.arrays import Floats
from lignum_core.assimilation import Assimilation, Kind, Tally
from lignum_core.halfhours import HalfHours
from lignum_core.kernels import in_threads
from lignum_core.light.field import Canopy
from lignum_core.light.plot import Floor, GroundLight, Plot
from lignum_core.light.shared import Gathered, SharedLight, gather
from lignum_core.light.sky import sky_of
from lignum_core.parameters import Photosynthesis


def _leaf(species: Species) -> Photosynthesis | None:
    return species.parameters.photosynthesis if species.needs_weather else None


class PlotLight:
    """One step's light on a plot. Its sky, voxels and gap are those of the `host` species."""

    def __init__(
        self, plot: Plot, cohorts: Sequence[Crowns], host: Species, weather: HalfHours, threads: int
    ) -> None:
        self.plot, self.light = plot, host.parameters.light
        self.floor = Floor.of(plot, self.light.voxel_size)
        kinds = {crowns.cohort.species: crowns.species for crowns in cohorts}

        def gathered(crowns: Crowns) -> Gathered:
            kind = list(kinds).index(crowns.cohort.species)
            with lighting.within_voxels(crowns.view, host):
                return gather(self._canopy(crowns.view), self.floor, plot.wraps, kind)

        parts = in_threads(
            gathered, cohorts, threads, sum(len(crowns.view.string) for crowns in cohorts)
        )
        optics = [species.parameters.light for species in kinds.values()]
        field = SharedLight(parts, optics, self.floor, plot.wraps, threads)
        leaves = [Kind(*run, _leaf(s)) for run, s in zip(field.kinds, kinds.values(), strict=True)]
        self.tally = Tally(field, weather, self.light, leaves, threads)
        cells = np.split(field.cell, np.cumsum([len(part.keys) for part in parts])[:-1])
        self._cells = {id(t): (c, p.cell) for t, c, p in zip(cohorts, cells, parts, strict=True)}
        assert self.tally.shadow is not None
        above, shadow = (halfhours.SECONDS * x for x in (self.tally.in_the_open, self.tally.shadow))
        self.ground: GroundLight = field.on_the_ground(plot, float(above), shadow)
        field.release()

    def _canopy(self, view: TreeView) -> Canopy:
        """Each stem is put in the middle of its voxel, where a lone tree's is.

        On a voxel's edge, a shoot's leaves would be parted and shade each other less, and a
        tree's growth would depend on where the grid happens to lie.
        """
        view = view.seen_from(self.plot.west, self.plot.south)
        x, y = (
            np.round((np.floor(view["Root", axis] / edge + 1e-6) + 0.5) * edge, 6)
            for axis, edge in zip("xy", self.floor.edges, strict=False)
        )
        return lighting.canopy_of(view.with_columns("Root", x=x, y=y))

    def gains(self, crowns: Crowns, share: float, *, steers: bool) -> Assimilation:
        """What a cohort's patches get in a `share` of the year. Its `light` counts if it steers."""
        of_part, of_patch = self._cells[id(crowns)]
        cell, species = of_part[of_patch], crowns.species
        gain, parameters = self.tally.of(cell, _leaf(species)), species.parameters
        by_ratio = parameters.photosynthesis.model == "light-ratio"
        if parameters.light.model not in lighting.VOXEL_MODELS and (steers or by_ratio):
            gain = replace(
                gain, light=self._by_own_model(crowns, self.tally.skylight.incident[cell])
            )
        if species.needs_weather:
            return gain
        return annual.production(gain.absorbed, gain.light, parameters, share)

    def _by_own_model(self, crowns: Crowns, among_neighbours: Floats) -> Floats:
        """The light that a species' own model finds in each crown, dimmed by the other trees.

        Voxels alone would give it another form. The dimming is the skylight in the plot over that
        in the same voxels with no other tree.
        """
        canopy, owner = self._canopy(crowns.view), lighting.owners(crowns.view.trees)
        bare = self.floor._replace(margin=0, block=self.floor.columns + self.floor.rows)
        light = np.empty(len(owner))
        for tree, string in enumerate(each_tree(crowns.view.string)):
            own = np.flatnonzero(owner == tree)
            crown = Canopy(canopy.centre[own], canopy.area[own], canopy.normal[own])
            part = gather(crown, bare, False, 0)
            field = SharedLight([part], [crowns.species.parameters.light], bare, False, 1)
            alone = field.skylight(sky_of(self.light)).incident[field.cell[part.cell]]
            dimming = np.minimum(among_neighbours[own] / np.maximum(alone, 1e-300), 1)
            light[own] = dimming * lighting.relative_light(TreeView(string).alone(), crowns.species)
        return np.round(light, 6)
