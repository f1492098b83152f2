"""From the options of `run` to step 0, with all that can be refused or warned of by then."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from bridge.species.schedule import DECOMPOSITION
from bridge.species.species import Species, host_of
from bridge.stand.plots import Layout
from bridge.stand.stand import Stand
from lignum.catalogue import Checked, find_source, load
from lignum.climate.supply import choose_weather
from lignum.editions import in_its_edition, overridden, staged
from lignum.files.text import Named
from lignum.options import pass_on
from lignum.runs.growing import Grower
from lignum.runs.recipe import Member, Recipe, usable_cores
from lignum.runs.renewal import require_fit_to_regenerate
from lignum.runs.run import Run
from lignum.runs.unused import unused_in
from lignum.stands.management_file import require_possible
from lignum.stands.places import Places, Siting, places_and_layout, read_places
from lignum.stands.planting import (
    Mixture,
    Start,
    mixture_of,
    plant,
    species_files,
    warn_of_seedlings,
)
from lignum.stands.underplanting import read_new_trees, sources_of, with_new_trees
from lignum.trees.printed import is_printed_tree, printed_text
from lignum_core.compiling_helper import COMPILING_HELPER
from lignum_core.water.settings import DEEPEST_LIKELY, NO_WATER_TABLE
from lsys.errors import InputError, InputWarning, nearest, quoted
from lsys.strings.string import join
from lsys.syntax.lint import lint

DEFAULT_YEARS = 4


@dataclass(frozen=True)
class Planting:
    """These are the options that say where the trees stand and what they begin as."""

    siting: Siting
    start: Start | None = None
    like: Run | None = None  # the run that `start` comes from, if it does


def _members(mixture: Mixture, weather: Named | None) -> tuple[Member, ...]:
    """Give each species its weather.

    Weather that is given is for those that need it, if any does.
    """
    needed = any(species.needs_weather for species in mixture.species)
    return tuple(
        Member(
            kind,
            overrides,
            choose_weather(kind, weather if kind.needs_weather or not needed else None),
        )
        for kind, (_, overrides) in zip(mixture.species, mixture.files, strict=True)
    )


def _site_of(member: Member) -> dict[str, object]:
    """Return the surroundings that a species would share on a plot, by their names in a warning."""
    parameters = member.species.parameters
    light = member.species.parameters.light
    site: dict[str, object] = {
        "gap": (light.gap, light.gap_light),
        "light_scale": parameters.weather.light_scale,
    }
    if member.species.needs_weather:
        site |= {"season": parameters.season, "weather": member.weather.checksum}
    if member.species.has_water:
        site |= {"soil": parameters.soil, "CO2": parameters.photosynthesis.co2}
        site |= {"warming": parameters.weather.warming, "rain_scale": parameters.weather.rain_scale}
    return site


def warn_of_hosts(stand: Stand, recipe: Recipe) -> None:
    """Say which of its own surroundings a species gives up by sharing a plot."""
    by_plot: dict[object, set[int]] = {}
    for cohort in stand.cohorts:
        by_plot.setdefault(cohort.plot or id(cohort), set()).add(cohort.species)
    pairs = {(host_of(recipe.species, kinds), k) for kinds in by_plot.values() for k in kinds}
    for host, guest in sorted(pairs):
        of_host = _site_of(recipe.members[host])
        of_guest = _site_of(recipe.members[guest])
        sharing = f"{recipe.names[guest]} shares a plot with {recipe.names[host]}"
        if recipe.species[host].has_water and not recipe.species[guest].has_water:
            of_guest.pop("season", None)  # it keeps its days in leaf
            text = f"{sharing}, but has no stomata: it neither uses nor lacks water"
            warnings.warn(InputWarning(text), stacklevel=1)
        if lost := [name for name in of_guest if of_guest[name] != of_host[name]]:
            warnings.warn(
                InputWarning(f"{sharing}, and takes its {' and '.join(lost)}"), stacklevel=1
            )


def _planted(
    mixture: Mixture, places: Places | None, layout: Layout, planting: Planting, recipe: Recipe
) -> Stand:
    """Return the first stand.

    Another run's trees keep their plots, unless any option says otherwise.
    """
    like = planting.like
    start = planting.start
    if like and places is None and len(like.recipe.members) > 1:
        remedy = "Give its table of places and species as `stand`, or go on with `resume`."
        raise InputError("--from", "this run has several species", remedy)
    stand = plant(
        mixture, places, layout, start, recipe.seed, recipe.max_modules, recipe.past_seasons()
    )
    if not like or places or layout != Layout():
        return stand
    trees = list(stand.strings())
    stand = like.stand.with_strings([join([trees[n] for n in c.trees]) for c in like.stand.cohorts])
    return stand if recipe.regenerate else replace(stand, understoreys=())


def require_stages(places: Iterable[str], species: Sequence[Species]) -> None:
    """Refuse a user's function that would stand at a stage that no species has."""
    stages = dict.fromkeys(name for kind in species for step in kind.steps for name in step)
    stages |= dict.fromkeys(DECOMPOSITION for kind in species if kind.grammar.decomposition)
    for where in places:
        if (stage := where.rpartition(" ")[2]) not in stages:
            remedy = f"{nearest(stage, stages, ' ')} The stages are: {', '.join(stages)}.".strip()
            raise InputError("processes", f"unknown stage {quoted(stage)}", remedy)


def warn_of_odd_soil(checked: Checked) -> None:
    """Warn of a water table so deep that centimetres were probably meant."""
    species = checked.require_species()
    if (
        species.has_water
        and DEEPEST_LIKELY < (depth := species.parameters.soil.water_table) < NO_WATER_TABLE
    ):
        cause = f"soil.water_table is {depth:g} m deep, far out of the roots' reach"
        checked.problems.warn(
            species.place("soil.water_table"),
            cause,
            f"If you mean centimetres, write {depth:g} cm.",
        )


def _warn_of_replaced_weather(checked: Checked, weather: Named | None) -> None:
    last = checked.document.settings.get("site.weather", [])[-1:]
    if weather is not None and last and last[0].name.source.name == "--set":
        cause = "site.weather has no effect here: --weather replaces it"
        checked.problems.warn(last[0].name, cause, "Leave one out.")


def _plan_compiling(species: Species, threads: int | None) -> None:
    """If kernels must be compiled, have a second core begin on those that are needed later."""
    helps = species.has_water and (threads or usable_cores()) > 1
    COMPILING_HELPER.module = "lignum.compiling_ahead" if helps else None


def start_growing(
    species: Named,
    overrides: tuple[str, ...],
    weather: Named | None,
    planting: Planting,
    plan: Recipe,
    threads: int | None,
    later_overrides: Iterable[str] = (),
) -> Grower:
    """Check the options, and return a grower at step 0.

    `plan` is the recipe, but for its members. Any `later_overrides` only choose the edition.
    """
    stages = staged(plan.processes)
    printed = printed_text(planting.start.path if planting.start else None)
    given = [*overridden([*overrides, *later_overrides]), *stages]
    source = in_its_edition(find_source(species), given, printed)
    checked = load(source, overrides)
    _plan_compiling(checked.require_species(), threads)
    of_list = read_places(planting.siting, checked.document.sources[0].name)
    places, layout = places_and_layout(planting.siting, of_list)
    new = read_new_trees(plan.management, checked.document.sources[0])
    (_, *others), of_tree = species_files(places, source)
    kinds = [source, *(in_its_edition(other, stages, printed) for other in others)], of_tree
    mixture = mixture_of(places, checked, overrides, kinds, later=sources_of(new))
    recipe = replace(plan, members=_members(mixture, weather), tags=places.tags if places else ())
    require_stages(recipe.processes, recipe.species)
    operations = recipe.operations
    if not planting.start and (site := recipe.judged_fertility(places, mixture.of_tree)):
        recipe = replace(recipe, members=tuple(member.with_site(site) for member in recipe.members))
        judged = load(source, overrides + site)
        mixture = mixture_of(places, judged, overrides + site, kinds, later=sources_of(new))
    stand = _planted(mixture, places, layout, planting, recipe)
    age = recipe.clock.age(stand)
    stand = with_new_trees(stand, new, mixture, recipe.seed, age)
    if recipe.management:
        require_possible(operations, recipe.management, stand, age)
    require_fit_to_regenerate(recipe, stand)
    if not planting.start:  # an edited tree may hold modules that no rule makes
        lint(checked.document, checked.grammar, checked.problems)
    is_foreign = planting.start and not is_printed_tree(planting.start.path)
    recipe = replace(recipe, years=math.ceil(age), first_year=int(age) + 1 if is_foreign else 1)
    _warn_of_replaced_weather(checked, weather)
    warn_of_odd_soil(checked)
    now, later = (unused_in(recipe, stand, needles=needles) for needles in (True, False))
    pass_on([*checked.problems.warnings, *now])
    warn_of_hosts(stand, recipe)
    warn_of_seedlings(places, mixture, planting.start)
    grower = Grower(Run.starting(recipe, stand), threads)
    grower.if_no_needles = [warning for warning in later if str(warning) not in map(str, now)]
    return grower
