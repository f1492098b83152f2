"""A setting that changes nothing gets a warning, and one that changes something gets none."""

import warnings
from operator import attrgetter

import pytest

import lignum
from bridge.processes.table import SETTINGS
from lignum.catalogue import builtin, load
from tests.grammars.test_first_release import SPECIES
from tests.marks import slow

IN_PICTURES_ONLY = {
    f"foliage.{name}" for name in ("lobes", "needle_length", "needle_angle", "leaf_size")
}
IN_WARNINGS_ONLY = {"tested.years", "tested.successor"}
# These act only past a limit, or on something, that a tree of three years may not have.
BY_THRESHOLD = {"growth.longest_shoot", "growth.shortest_shoot", "wood.pipes", "light.gap_light"}
BY_THRESHOLD |= {"growth.reserve"}  # sugar maple has no leaves left when it allocates
BY_THRESHOLD |= {"site.storm"}
OTHER_VALUES = {
    "light.sky": "3x3",
    "light.gap": 20,
    "light.buds": "place",
    "light.extinction": 0.9,
    "light.voxel_size": 0.27,
    "season.first_day": 130,
    "season.last_day": 240,
    "site.latitude": 38.5,
    "weather.stamps": "end",
    "weather.dates": "day-first",
    "weather.start_year": 2001,
    "wood.pipes": "sapwood",
    "foliage.lobes": 3,
}


def grown(species, values, years=3, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        summary = lignum.run(species, years, set=values, threads=1, **options).summary
    return summary, [
        str(warning.message) for warning in caught if "no effect" in str(warning.message)
    ]


def another_value(name, parameters):
    setting = SETTINGS[name]
    if name in OTHER_VALUES or setting.kind == "text":
        return {name: OTHER_VALUES.get(name, "UTC")}
    has_value = setting.kind != "curve" and attrgetter(name)(parameters)
    return {f"{name}*": 0.9} if has_value else {name: setting.limits[0] + 0.01 * setting.limits[1]}


@pytest.mark.medium
@pytest.mark.parametrize(
    "species", ["sapling", *slow("scots-pine", "scots-pine-1996", "sugar-maple")]
)
def test_every_setting_has_an_effect_or_a_warning(species):
    usual, parameters = grown(species, {})[0], load(builtin(species)).species.parameters
    silent, maligned = [], []
    for name in SETTINGS.keys() - {"light.model", "photosynthesis.model", "site.weather"}:
        try:
            summary, said = grown(species, values := another_value(name, parameters))
        except lignum.InputError:
            assert not all(finding.is_warning for finding in lignum.check(species, set=values))
            continue
        if (
            summary.equals(usual)
            and not said
            and name not in IN_PICTURES_ONLY | IN_WARNINGS_ONLY | BY_THRESHOLD
        ):
            silent.append(name)
        if said and not summary.equals(usual):
            maligned.append(name)
    assert (silent, maligned) == ([], [])


@pytest.mark.parametrize("species", SPECIES)
def test_a_copy_of_a_built_in_is_not_warned_of(here, species):
    (here / "mine.lsys").write_text(builtin(species).text, encoding="utf-8")
    assert lignum.check("mine.lsys") == []
    assert grown("./mine.lsys", {}, 1)[1] == []


def test_the_circumstances_of_a_run_count():
    assert (
        "it needs the built-in stage allocate"
        in grown("sapling", {"wood.pipes": "sapwood"}, 1, processes={"allocate": lambda _: None})[
            1
        ][0]
    )
    assert grown("scots-pine", {"light.voxel_size": 0.3}, 1)[1]
    assert not grown("scots-pine", {"light.voxel_size": 0.3}, 1, spacing=1)[1]
    mixed = "x,y,species\n0,0,scots-pine\n1,0,sapling\n"
    assert not grown("scots-pine", {"season.first_day": 120}, 1, stand=mixed)[1]
    assert grown("scots-pine", {"photosynthesis.co2": 550}, 1, stand=mixed)[1]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: lignum.run("cottonwood", 0, set={"site.latitude": 68}),
            "weather is still that of",
        ),
        (lambda: lignum.run("extends scots-pine\nphotosynthesis: q10 = 3\n", 0), "<text>:2:17"),
        (
            lambda: lignum.Simulation("scots-pine").set({"photosynthesis.co2": 550}),
            "needs photosyn",
        ),
        (lambda: lignum.derive("scots-pine", 0, set={"photosynthesis.co2": 550}), "needs photosyn"),
        (lambda: lignum.sweep("scots-pine", {"photosynthesis.co2": [550]}, years=0), "is varied"),
        (lambda: lignum.derive("param a = 1\naxiom: A\n", 0, set={"a": 2}), "no rule reads it"),
    ],
)
@pytest.mark.filterwarnings("ignore:(?s).*unused parameter")
def test_other_ways_to_set_in_vain(call, words):
    with pytest.warns(lignum.InputWarning, match=words):
        call()


def test_check_finds_a_stage_with_nothing_to_work_on():
    findings = lignum.check("extends sapling\nphase expand: B -> TS(radius = 1 mm) self\n")
    assert ["allocate reads TS.demand" in finding.cause for finding in findings] == [True]
