import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from lignum.climate.generator import CLIMATES, generate
from lignum_core.leaf.fixed_ci import CellPhotosynthesis, light_response
from lignum_core.light.big_leaves import foliage_sums, occupied
from lignum_core.light.field import Canopy, Optics
from lignum_core.light.sky import overcast_sky
from lignum_core.light.sums import Kind, LightSums
from lignum_core.light.sun import bin_sun
from lignum_core.light.voxels import VoxelLight

DIRECTIONS = np.vstack([overcast_sky(4, 5).directions, [[0.6, 0, 0.8], [3**-0.5] * 3]])
BLACK = ["light.absorptance=1", "light.transmittance=0"]


def overlap(cover):
    """Lu 2006, appendix."""
    if cover > 0.8:
        return 0.7 * cover / (cover + math.exp(1 - 2.63 * cover))
    return cover if cover <= 0.2 else 0.51 * cover + 0.1


def plain_hit(areas, normals, direction, section):
    flat = normals.any(axis=1)
    normal = areas @ normals
    blades = areas[flat].sum()
    cover = blades * abs(normal @ direction) / np.linalg.norm(normal) / section if blades else 0
    first = min(1, cover * (areas[flat] ** 2).sum() / blades**2) if blades else 0
    return first + (1 - first) * overlap(cover - first + areas[~flat].sum() / 2 / section)


def plain_sunlight(canopy, size, direction):
    """For each patch: trace its voxel's beam to the sky, and multiply the chances on the way."""
    place = np.floor(canopy.centre / size + [0.5, 0.5, 0])
    place -= place.min(axis=0)
    axis = 2 if abs(direction[2]) == abs(direction).max() else abs(direction).argmax()
    section = size**2 * abs(direction[axis])
    hits, beams = {}, {}
    for voxel in set(map(tuple, place)):
        in_voxel = (place == voxel).all(axis=1)
        hits[voxel] = plain_hit(canopy.area[in_voxel], canopy.normal[in_voxel], direction, section)
        beams[voxel] = tuple(np.floor(voxel - voxel[axis] * direction / direction[axis] + 0.5))
    for voxel in map(tuple, place):
        nearer = [v for v in hits if (v[axis] - voxel[axis]) * direction[axis] > 0]
        path = np.array([hits[v] for v in nearer if beams[v] == beams[voxel]])
        once = sum(p * np.prod(1 - np.delete(path, k)) for k, p in enumerate(path))
        area = canopy.area[(place == voxel).all(axis=1)].sum()
        yield np.prod(1 - path), once, hits[voxel] * section / area if area else 0


@pytest.mark.parametrize("seed", range(3))
def test_the_sweep_agrees_with_tracing_each_voxel(crown, parameters, seed):
    canopy = crown(seed, 150)
    field = VoxelLight(canopy, parameters().light, 0, 1)
    light = field.sunlight(DIRECTIONS, 0)
    for row, direction in enumerate(DIRECTIONS):
        swept = np.array([light.clear[row], light.dimmed[row], light.exposure[row]]).T[field.cell]
        assert swept == pytest.approx(np.array(list(plain_sunlight(canopy, 0.2, direction))))


@pytest.mark.parametrize("reach", [1, 5, 2000])
def test_occupied_voxels_are_those_that_a_sort_finds(reach):
    index = np.random.default_rng(0).integers(-reach, reach, (3, 500))
    distinct, cell = occupied(index)
    assert np.array_equal(distinct, np.unique(index, axis=1))
    assert np.array_equal(distinct[:, cell], index)


def test_foliage_is_summed_by_cell(crown):
    canopy, cell = crown(0), np.arange(300) % 7
    blades = canopy.area * canopy.normal.any(axis=1)
    terms = canopy.area, blades, blades**2, *(canopy.area * canopy.normal.T)
    terms = [*terms, (canopy.area * ~canopy.normal.any(axis=1)) ** 2]
    assert np.array_equal(foliage_sums(canopy, cell, 8), [np.bincount(cell, t, 8) for t in terms])


def test_skylight_is_the_sum_of_its_sectors(crown, parameters):
    field, sky = VoxelLight(crown(0), parameters().light, 0, 1), overcast_sky(9, 24)
    beams, diffuse = field.sunlight(sky.directions, 0), field.skylight(sky)
    absorbed = (0.8 * beams.clear + 0.1 * 0.9 * beams.dimmed) * beams.exposure
    assert diffuse.absorbed == pytest.approx(sky.radiation @ absorbed)
    on_the_horizontal = sky.radiation * sky.directions[:, 2]
    assert diffuse.incident == pytest.approx(on_the_horizontal @ (beams.clear + 0.1 * beams.dimmed))


@pytest.mark.parametrize("voxel_size", [0.1, 0.2, 0.5])
def test_a_lone_flat_leaf_absorbs_its_share_of_the_flux(parameters, voxel_size):
    leaf = Canopy(np.array([[0.0, 0, 1]]), np.array([0.005]), np.array([[0.0, 0, 1]]))
    field = VoxelLight(leaf, parameters(f"light.voxel_size={voxel_size}").light, 0, 1)
    skylight = field.skylight(overcast_sky(6, 6))
    assert (skylight.incident[0], skylight.absorbed[0]) == pytest.approx((1, 0.8))


def slab(side, layers, leaf_area_index, size=0.2):
    """Small level leaves, evenly through a block of voxels."""
    places = np.indices((side, side, layers, 20))[:3].reshape(3, -1).T
    area = np.full(len(places), leaf_area_index * size**2 / layers / 20)
    return Canopy((places + np.array([0, 0, 0.5])) * size, area, 0.0 * places + [0, 0, 1])


@pytest.mark.parametrize("elevation", [90, 60, 40, 25])
def test_a_uniform_canopy_follows_beers_law(parameters, elevation):
    """For level leaves, transmission is exp(-LAI) at any elevation."""
    canopy, angle = slab(48, 20, 1.0), np.radians(elevation)
    field = VoxelLight(canopy, parameters(*BLACK).light, 0, 1)
    clear = field.sunlight(np.array([[np.cos(angle), 0, np.sin(angle)]]), 0).clear[0, field.cell]
    x, y, z = canopy.centre.T
    for depth in (4, 11, 19):
        inside = (x < 0.7) & (y < 0.1) & np.isclose(z, (19.5 - depth) * 0.2)
        assert clear[inside].mean() == pytest.approx(np.exp(-depth / 20), rel=0.04)


@pytest.mark.parametrize("leaf_area_index", [0.1, 3, 300])
@pytest.mark.parametrize("optics", [BLACK, [], ["light.second_transmittance=0.1"]])
def test_foliage_absorbs_no_more_than_falls_on_it(parameters, leaf_area_index, optics):
    light = parameters(*optics).light
    field = VoxelLight(slab(6, 6, leaf_area_index), light, 0, 1)
    beams = field.sunlight(DIRECTIONS, 0)
    kept = light.absorptance * beams.clear
    kept += light.second_absorptance * light.transmittance * beams.dimmed
    absorbed = (kept * beams.exposure) @ field.area
    outline = 1.2 * 1.3 * np.abs(DIRECTIONS).sum(axis=1)  # beams are placed to half a voxel
    assert (absorbed <= outline * (1 + 1e-12)).all()
    assert (absorbed <= field.area.sum() * DIRECTIONS[:, 2] * (1 + 1e-12)).all()
    if optics == BLACK and leaf_area_index == 300:
        assert absorbed[-3] == pytest.approx(1.2**2)  # from the zenith, all of it


def week(species, days=7):
    season = generate(CLIMATES["new-franklin"], species.season, species.site.latitude, 0, 1)
    return season.between(20, 20 + days)


def gains(canopy, species, key=0, threads=1, days=7):
    field = VoxelLight(canopy, species.light, key, threads)
    kind = Kind(slice(0, len(field.area)), Optics.of(species.light))
    sums = LightSums(field, week(species, days), species.light, [kind], threads)
    leaves = CellPhotosynthesis(sums, kind, species.photosynthesis, np.empty(0, complex))
    sums.sweep([leaves.add])
    return SimpleNamespace(
        gross=leaves.gross(field.cell, np.ones(len(field.cell))),
        absorbed=sums.absorbed[field.cell],
        light=sums.incident[field.cell] / sums.in_the_open(),
    )


@pytest.mark.medium
def test_the_monte_carlo_draw_averages_to_the_expectation(crown, parameters):
    canopy, drawn = crown(1), parameters("light.model=monte-carlo")
    expected = gains(canopy, parameters())
    draws = [gains(canopy, drawn, key=2 * key) for key in range(400)]
    for name in ("light", "absorbed"):
        values = np.array([getattr(draw, name) for draw in draws])
        error = np.abs(values.mean(axis=0) - getattr(expected, name))
        assert (error <= 4.5 * values.std(axis=0) / 20 + 1e-6).all()
        assert values.std(axis=0).max() > 0.02
    gross = np.mean([draw.gross @ canopy.area for draw in draws])
    assert gross == pytest.approx(expected.gross @ canopy.area, rel=0.01)


def test_photosynthesis_agrees_with_a_loop_over_half_hours(crown, parameters, monkeypatch):
    monkeypatch.setattr("lignum_core.light.field.VALUES_AT_ONCE", 1)
    canopy, species = crown(2, 2000), parameters()
    field, weather = VoxelLight(canopy, species.light, 0, 1), week(species)
    sun, sky = bin_sun(weather, species.light.sun_bin), field.skylight(overcast_sky(6, 6))
    beams, total = field.sunlight(sun.directions, 0), 0
    terms = np.array(light_response(species.photosynthesis, weather.temperature)[0]).T
    for row, beam, diffuse, (top, full, half) in zip(
        sun.bin, sun.beam, sun.diffuse, terms, strict=True
    ):
        clear, dimmed = beams.clear[row], beams.dimmed[row]
        for chance, share in ((clear, 0.8), (dimmed, 0.09), (1 - clear - dimmed, 0)):
            light = diffuse * sky.absorbed + share * beam * beams.exposure[row]
            total += chance * np.minimum(top, full * light / (light + half)) * 1800 * 0.012011
    assert gains(canopy, species).gross == pytest.approx(total[field.cell], rel=1e-10)


def test_binning_the_sun_keeps_its_flux_and_costs_under_half_a_percent(crown, parameters):
    canopy, weather = crown(3, 1000), week(parameters(), 41)
    sun = bin_sun(weather, np.radians(5))
    flux = sun.beam * sun.directions[sun.bin, 2] + sun.diffuse
    assert flux == pytest.approx(weather.direct + weather.diffuse)
    assert len(sun.directions) < (sun.bin >= 0).sum() / 8
    binned, exact = (gains(canopy, parameters(f"light.sun_bin={b}"), days=41) for b in (5, 0.01))
    assert binned.gross @ canopy.area == pytest.approx(exact.gross @ canopy.area, rel=0.005)


@pytest.mark.parametrize("model", ["voxel", "monte-carlo"])
def test_threads_do_not_change_a_bit(crown, parameters, model):
    canopy = crown(4, 20_000)
    canopy = replace(canopy, centre=4 * canopy.centre)
    species = parameters(f"light.model={model}")
    one, three = (gains(canopy, species, threads=threads, days=20) for threads in (1, 3))
    assert np.array_equal([one.gross, one.absorbed], [three.gross, three.absorbed])
