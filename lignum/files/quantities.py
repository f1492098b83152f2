"""The quantities that can be measured of a tree or of a stand, by their names in the tables."""

OF_A_TREE = (
    *("height_m", "base_diameter_m", "dbh_m", "crown_base_m", "crown_radius_m"),
    *("stem_kg", "branch_kg", "wood_kg", "foliage_kg", "root_kg"),
    *("leaf_area_m2", "crown_ratio", "segments", "buds"),
)
OF_A_STAND = (
    *("stems_ha", "basal_area_m2_ha", "biomass_mg_ha"),
    *("leaf_area_index", "dominant_height_m", "volume_m3_ha"),
)
INCREMENTS = {  # each is this share of what a size gained in the year before
    "shoot_length_m": ("height_m", 1.0),
    "ring_width_m": ("dbh_m", 0.5),
}
OF_THE_BRANCHES = (
    *("side_shoot_length_m", "branches_per_whorl"),
    *("branch_diameter_m", "thickest_branch_m"),
)
QUANTITIES = (*OF_A_TREE, *OF_A_STAND, *INCREMENTS, *OF_THE_BRANCHES)
