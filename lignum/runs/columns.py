"""What each column of each table of results means. `make reference` writes the page of them."""

from typing import NamedTuple


class Table(NamedTuple):
    """This describes a table. A key of `columns` may name several, with commas between them."""

    about: str
    columns: dict[str, str]


_PER_GROUND = {
    "water_mm": "The water in soil, snow and canopy at the end.",
    "rain_mm": "Precipitation, or the watering that takes its place, and a plan's irrigation.",
    "et_mm": "Evapotranspiration (ET): all evaporation, with transpiration.",
    "transpiration_mm": "The trees' part of that.",
    "drainage_mm": "Drainage and runoff, less what rises from the water table.",
    "predawn_mpa": "The predawn water potential of the foliage.",
}
SUMMARY = Table(
    "`summary.csv` and `Result.summary` have a row for each tree and step, from step 0. The change "
    "of `stock_kgc` is `assimilated_kgc` less `respired_kgc` and `shed_kgc`.",
    {
        "tree": "The tree's number, from 0.",
        "year": "The year of the run. For a tree from seed, it is the age at that year's end.",
        "step": "Structural steps since the start of the run.",
        "alive": "1 or 0.",
        "height_m, base_diameter_m": "The height, and the stem's diameter at the ground.",
        "dbh_m": "The diameter at breast height (DBH), which is 1.3 m. It is 0 in a shorter tree.",
        "crown_base_m": "Where the lowest living branch leaves the stem. With no branch it is the "
        "lowest leaf, and with no leaf the top.",
        "crown_radius_m": "The wood's greatest reach from the foot of the stem.",
        "leaf_area_m2": "The foliage that worked in this step, before any autumn fall.",
        "segments, buds": "Their numbers.",
        "stem_kg, branch_kg, foliage_kg, root_kg": "Biomass: dry mass at the end of the step.",
        "reserve_kgc": "Stored, non-structural carbon.",
        "stock_kgc": "All carbon: half of the four dry masses and of `organ_kg`, plus the reserve.",
        "assimilated_kgc": "Gross primary production (GPP), before the leaves' respiration.",
        "respired_kgc": "Respiration of leaves, sapwood and roots, and of growth. GPP less this "
        "is net primary production (NPP).",
        "shed_kgc": "Litter and all else that left the tree.",
        "harvested_kgc, harvested_m3": "The part of that which was harvested, and its stem volume.",
        "absorbed_mol": "Photons that the foliage absorbed; 0 with the light of `foliage-above`.",
        "lambda_m": "λ: the length that a shoot got for each unit of demand. With "
        "`growth.model = needs`, it is the share of its needs that the tree met.",
        "leaf_growth_kgc, root_growth_kgc": "Carbon that went to foliage, and to roots.",
        "coarse_root_kg": "The part of `root_kg` that is coarse roots; 0 in the papers' species.",
        "stem_volume_m3": "The volume of the stem, without its branches.",
        "age": "The tree's age in years.",
        "transpired_kg": "The water that it transpired. Only a species with water has this.",
        "lowest_potential_mpa": "The lowest mean water potential of its foliage; likewise.",
        "organ_kg": "Dry mass of the species' own organs, such as fruit.",
        "mother": "The tree that bore its seed; -1 if it was planted, or sown by a plan.",
        "seed_kgc": "The part of `shed_kgc` that went to seed, with `--regenerate`.",
        "x, y, species": "In a stand, the tree's place in metres and its species.",
        "tag": "The number or tag that a tree list gave the tree, if it has such a column.",
    },
)
CARBON = Table(
    "`carbon.csv` and `Result.carbon` say where the carbon went in each year, for all trees "
    "together. `lignum plot RUN --kind carbon` draws it. Look there first when a tree stalls.",
    {
        "year": "The year of the run.",
        "gpp_kgc": "Gross primary production (GPP), which is the sum of the next six.",
        "maintenance_kgc": "The maintenance respiration of leaves, wood and roots.",
        "growth_respiration_kgc": "The respiration that building cost.",
        "leaves_kgc, roots_kgc, wood_kgc": "What went to each.",
        "reserve_kgc": "The change of the reserve.",
        "shed_kgc": "The litter and the harvest.",
    },
)
DAILY = Table(
    "`daily.csv` and `Result.daily` have a row for each day of a run on weather, for all trees "
    "together. The columns from `transpired_kg` on need a species with water. The change of "
    "`water_mm` is `rain_mm` less `et_mm` and `drainage_mm`, to rounding.",
    {
        "year, day": "The year of the run, and the day of the year.",
        "leaf_area_m2": "The foliage that is out.",
        "assimilated_kgc": "Gross primary production (GPP).",
        "transpired_kg": "The water that the trees transpired.",
        **_PER_GROUND,
    },
)
STAND = Table(
    "`stand.csv` and `Result.stand` have a row for each year, after any harvest.",
    {
        "year": "The year of the run.",
        "stems, stems_ha": "Living trees; a coppiced stool counts once.",
        "basal_area_m2_ha": "Basal area at 1.3 m, of each tree's thickest stem.",
        "biomass_mg_ha, roots_mg_ha": "Dry mass of the living trees, above and below ground.",
        "leaf_area_index": "The year's greatest leaf area index (LAI).",
        "mean_height_m": "The mean of the living trees.",
        "dominant_height_m": "The mean of the 100 thickest per hectare, or at least of one.",
        "harvest_mg_ha": "Dry mass that was removed in the year.",
        "arriving_mol_m2": "The season's light on the plot from above, plus the sidelight.",
        "sidelight_mol_m2": "What the foliage takes from beams that would land off an open plot.",
        "absorbed_mol_m2, ground_mol_m2": "The light in the foliage, and on the plot's ground.",
        "discarded_mol_m2": "The rest: light that is reflected away, less the ground's reflection.",
        "area_ha": "The ground that these figures are for. One outlying tree can make it large; "
        "`--plot` sets it.",
        "volume_m3_ha": "The whole stems of the living trees, without branches.",
        "harvest_m3_ha, mortality_m3_ha": "The stem volume that was removed in the year, and that "
        "of the trees that died in it.",
        "quadratic_mean_dbh_m": "The dbh of the living tree of mean basal area. A tree under 1.3 m "
        "counts as 0.",
        "density_index": "That of Reineke (1933): `stems_ha` times (quadratic mean dbh / 25 cm) to "
        "the power 1.605.",
    },
)
DIAMETERS = Table(
    "`diameters.csv` and `Result.diameters` have a row for each year and occupied class of 1 cm.",
    {
        "year": "The year of the run.",
        "from_dbh_m, to_dbh_m": "The bounds of the class.",
        "stems, stems_ha, basal_area_m2_ha": "The living trees in it.",
    },
)
GROUND_LIGHT = Table(
    "`ground_light.csv` and `Result.ground_light` map each season's light on the ground, up to "
    "15 m beyond an open plot. A square is a voxel wide, or wider so that there are no more than "
    "about 40,000 of them plus four for each tree.",
    {
        "year": "The year of the run.",
        "x, y": "The square's place in metres.",
        "light_mol_m2, share": "Its light, and that as a share of the light above the trees.",
    },
)
DEATHS = Table(
    "`deaths.csv` and `Result.deaths` have a row for each tree that died or was felled, and for "
    "each first-order branch that died or was cut. A branch dies when it loses its last bud or "
    "foliage. If it sprouts again, its row is taken out.",
    {
        "tree": "The tree's number, from 0.",
        "id": "The id of its first segment, which `lignum why --id` takes.",
        "order": "1 for a tree, and 2 for a branch.",
        "year": "The year of the run.",
        "cause": "For a tree, `starved`, `drought`, `wind`, `decay` or `felled`. For a branch, "
        "the rule's name or else its file and line; or a process such as `allocate`; or "
        "`drought`, `prune`, `coppice`, `pollard` or `edit`; or its tree's cause, as in "
        "`tree felled`.",
    },
)
LOGS = Table(
    "`Result.logs`, `lignum logs --out` and `lignum export --of logs` have a row for each log.",
    {
        "tree, species": "The tree that it is from.",
        "base_m, length_m": "Where it begins, measured along the stem, and its length.",
        "top_diameter_m, volume_m3": "Its size. The trees have no bark.",
        "thickest_knot_m, thickest_dead_knot_m": "The greatest diameters, also of overgrown knots.",
        "dead_knots, living_knots": "Their numbers. A knot is living if its branch lives, or did "
        "when it was cut.",
        "grade": "The first grade whose limits it meets.",
        "clear_share": "The share of its section that lies outside all its knots.",
        "rot_share": "The share of its volume that is rotten.",
        "year": "The year of the run in which it was felled, or else the last.",
    },
)
HARVESTS = Table(
    "`Result.harvests` and `lignum export --of harvests` add up the logs that a plan took.",
    {
        "year, species, grade": "When they were felled, and what they are.",
        "logs, volume_m3, volume_m3_ha": "Their number and their volume. Stumps and tops are left.",
    },
)
SEEDLINGS = Table(
    "`Result.seedlings` and `lignum export --of seedlings` have the seedlings of a run with "
    "`--regenerate`, by square of the ground, species and age.",
    {
        "x, y": "The middle of the square, in metres.",
        "species, age, height_m": "What they are. Those of age 0 come up in the next spring.",
        "seedlings": "Their expected number on the square, which need not be whole.",
        "mother": "A tree that stands for their mothers, or -1 for seed that was sown.",
    },
)
FLUXES = Table(
    "`lignum fluxes` gives a row for each day or half-hour, per m² of ground.",
    {
        "date": "The day, or the start of the half-hour in solar time.",
        "leaf_area_index": "The leaf area index (LAI) of the foliage that is out.",
        "gpp_gc_m2": "Gross primary production (GPP), in grams of carbon.",
        **_PER_GROUND,
    },
)
TABLES = {
    "Summary": SUMMARY,
    "Carbon": CARBON,
    "Days": DAILY,
    "Stand": STAND,
    "Diameters": DIAMETERS,
    "Light on the ground": GROUND_LIGHT,
    "Deaths": DEATHS,
    "Logs": LOGS,
    "Harvests": HARVESTS,
    "Seedlings": SEEDLINGS,
    "Fluxes": FLUXES,
}
