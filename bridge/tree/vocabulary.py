"""The modules, values and units that species files have beyond plain grammars."""

from functools import partial

from lignum_core.constants import CARBON_FRACTION
from lsys.randomness import LINEAGE_BITS
from lsys.strings.alphabet import TURNS, Dialect, Field, Query, Symbol
from lsys.units import UNITS, Unit

NAMES = ("TS", "BP", "Root", "Leaf")
ORGANS = ("TS", "B", "Leaf")  # the built-in modules that have an id
IDS_IN_A_TREE = 10**9
ID_ROLES = "id", "next_id", "lineage"

_SIZE = 0.0, 1e3
_AMOUNT = 0.0, 1e9
_PLACE = -1e8, 1e8
_AGE = Field("age", 0, "yr", "0 in the step that made it", (0, 1e4))
_LIGHT = Field("light", 1, "1", "light in the last step, 1 in the open", (0, 1), inherited=True)
_VIGOUR = Field("vigour", 1, "1", "vigour index, 1 on the thickest path", (0, 1), inherited=True)
_IDS = (0, IDS_IN_A_TREE - 1)
ID = Field("id", 0, "1", "its number in the tree, for life", _IDS, protected=True)
_NEXT_ID = Field("next_id", 0, "1", "the id that the next new organ gets", _IDS, protected=True)
_OF_DEATH = (
    Field("dead", 0, "1", "1 in a dead branch that stays on the tree", (0, 1)),
    Field(
        "age_at_death", 0, "yr", "its age when it died; 0 while it lives", (0, 1e4), protected=True
    ),
)
LINEAGE = Field(
    "lineage",
    0,
    "1",
    "a hash of its mother's lineage, which places its foliage and keys its draws",
    (0, 2**LINEAGE_BITS),
    protected=True,
)

ROOT = Symbol(
    "Root",
    (
        Field("mass", 0, "kgC", "all roots", _AMOUNT),
        Field("reserve", 0, "kgC", "stored carbon", (-1e9, 1e9), protected=True),
        Field("x", 0, "m", "place of the stem, eastward", _PLACE, protected=True),
        Field("y", 0, "m", "place of the stem, northward", _PLACE, protected=True),
        Field("year", 0, "yr", "the year of growth, from 1", (0, 1e4), protected=True),
        Field("step", 0, "1", "structural steps since the axiom", (0, 1e7), protected=True),
        Field("stage", 0, "1", "stages done, if the step is unfinished", (0, 1e4), protected=True),
        Field("alive", 1, "1", "0 once the tree has died", (0, 1), protected=True),
    ),
    named=True,
)
SEGMENT = Symbol(
    "TS",
    (
        Field("length", 0, "m", "length", _SIZE, is_amount=True),
        Field("radius", 0, "m", "radius; in a new shoot, the least that it may have", _SIZE),
        Field("heartwood", 0, "m", "radius of the heartwood", _SIZE),
        Field("foliage", 0, "m2", "leaf area on the segment itself", _AMOUNT, is_amount=True),
        Field(
            "bend", 0, "deg", "turn towards the vertical at its base", (-180, 180), is_amount=True
        ),
        Field(
            "demand", 0, "1", "`allocate` adds λ times this to the length", _AMOUNT, is_amount=True
        ),
        Field("leafiness", 0, "m2/m", "`allocate` adds this much foliage per length", _SIZE),
        _AGE,
        _LIGHT,
        _VIGOUR,
        Field("measured", 0, "1", "1 if it came from another program's tree", (0, 1)),
    ),
    named=True,
)
BUD = Symbol(
    "B",
    (Field("dormant", 0, "1", "for the rules to set and read"), _AGE, _LIGHT, _VIGOUR),
    named=True,
)
LEAF = Symbol(
    "Leaf",
    (
        Field("area", 0, "m2", "area of one side", _SIZE, is_amount=True),
        Field("petiole", 0, "m", "length of the stalk, along the turtle's heading", _SIZE),
        Field("tilt", 0, "deg", "droop of the blade below the horizontal", (-90, 90)),
        _AGE,
        _LIGHT,
    ),
    named=True,
)
GAP = Symbol(
    "Gap", (Field("length", 0, "m", "a move with no wood, as in a scan", _SIZE),), named=True
)
BRANCHING_POINT = Symbol("BP", (_LIGHT, _VIGOUR), named=True)
DECLARED_ORGAN = Symbol(
    "",  # a file names each kind
    (
        Field("mass", 0, "kgC", "its carbon", _AMOUNT, is_amount=True),
        Field(
            "demand",
            0,
            "kgC",
            "the mass that it asks of the next `allocate`",
            _AMOUNT,
            is_amount=True,
        ),
        Field("supply", 1, "1", "share of its last demand that was met", (0, 1)),
        _AGE,
    ),
    named=True,
)

_giving_way = partial(Query, gives_way=True)
BOTANICAL_QUERIES = {
    "shoot_length": _giving_way("m", "length of the annual shoot that it is part of or ends"),
    "shoot_age": _giving_way("yr", "whole years since that shoot's year"),
    "shoot_position": _giving_way("1", "where it lies along that shoot, from 0 to 1 at the tip"),
    "rank": _giving_way("1", "number of that shoot on its axis, from 1, counted in years"),
    "axis_age": _giving_way("yr", "whole years since the year of its axis's first shoot"),
    "axis_length": _giving_way("m", "length of its whole axis"),
    "is_apex": _giving_way("1", "1 for the last segment of an axis, and the bud that ends it"),
    "is_base": _giving_way("1", "1 for the first segment of an axis"),
    "mother_length": _giving_way("m", "length of the annual shoot that bears its shoot, or a bud"),
    "path_length": _giving_way("m", "distance along the wood from the ground to its base"),
    "dbh": _giving_way("m", "the tree's diameter at 1.3 m; 0 if it is shorter", on_turns=True),
    "leader_length": _giving_way("m", "length of the stem's last annual shoot", on_turns=True),
}
QUERIES = {
    "order": Query("1", "branching order; the stem is 1", is_ordinal=True),
    "height": Query("m", "height of the module's base above the ground"),
    "x": Query("m", "place of its base, eastward"),
    "y": Query("m", "place of its base, northward"),
    "z": Query("m", "the same as `height`"),
    "reach": Query("m", "level distance of its base from the foot of the stem"),
    "elevation": Query("deg", "angle of its heading above the horizontal"),
    "azimuth": Query("deg", "bearing of its heading, clockwise from north"),
    "foliage_mass": Query("kgC", "mass of the segment's own `foliage`", ("TS",)),
    "foliage_above": Query("m2", "leaf area on the segment and all that it carries", ("TS",)),
    "light_above": Query("1", "mean light of that foliage; 0 if there is none", ("TS",)),
    "wood_above": Query("kgC", "living wood in the segment and all that it carries", ("TS",)),
    "bark_above": Query(
        "m2", "surface of the living wood in it and in all that it carries", ("TS",)
    ),
    "buds_above": Query("1", "buds on the segment and all that it carries", ("TS",)),
    "bending_moment": Query(None, "of the weight of all that, at its base, in N m", ("TS",)),
    "year": Query("yr", "the year of growth, from 1", on_turns=True),
    "step": Query("1", "structural steps since the axiom, from 1", on_turns=True),
    "season_step": Query("1", "the step within the year, from 1", on_turns=True),
    "tree_height": Query("m", "height of the tree", on_turns=True),
    "tree_buds": Query("1", "number of buds on the tree", on_turns=True),
    "tree_foliage": Query("m2", "leaf area of the tree", on_turns=True),
    "tree_light": Query("1", "light of the tree's best-lit bud", on_turns=True),
    "crown_light": _giving_way(
        "1", "`light` of the tree's first segment, or of the foliage above it", on_turns=True
    ),
    "soil_richness": _giving_way(
        "1", "nitrogen that its soil sets free, over an ordinary one's", on_turns=True
    ),
    "fertility": Query("1", "the setting `site.fertility`", on_turns=True),
    "reserve": Query("kgC", "the tree's stored carbon", on_turns=True),
    "affordable_foliage": Query("m2", "leaf area that the reserve would pay for", on_turns=True),
    **BOTANICAL_QUERIES,
}

# Mass is carbon inside, so a kilogram of dry mass is half a unit.
_DRY_MASSES = {name: Unit(CARBON_FRACTION) * UNITS[name] for name in ("kg", "g", "mg", "Mg", "t")}
_PRESSURES = {"GPa": Unit(1e3), "MPa": Unit(1.0), "kPa": Unit(1e-3), "Pa": Unit(1e-6)}  # in MPa
SPECIES_UNITS = {**UNITS, **_DRY_MASSES, **_PRESSURES, "kgC": UNITS["kg"], "gC": UNITS["g"]}

PLAIN = Dialect(names=NAMES)
TREES = Dialect(
    records=(ROOT, SEGMENT, BUD, LEAF, BRANCHING_POINT, GAP),
    queries=QUERIES,
    late_fields={"Root": (_NEXT_ID,), **dict.fromkeys(ORGANS, (ID,)), "TS": (ID, *_OF_DEATH)},
    ignored=(*TURNS, "Gap"),
    units=SPECIES_UNITS,
    strict=True,
    lineage=LINEAGE,
)
