"""Whether a species has needles or broad leaves, by its table's word or else by what is known."""

import re
from collections.abc import Mapping

from lignum.files.table import plain_words
from lignum.species.trait_table import Row
from lsys.errors import quoted

_WORDS = {
    "needle": r"\b(needle|conifer|scale|gymnosperm|softwood)|^n$",
    "broad": r"\b(broad|angiosperm|hardwood)|^b$",
}
_CONIFERS = (
    "abies|araucaria|calocedrus|cedrus|chamaecyparis|cryptomeria|cunninghamia|cupressus|juniperus|"
    "larix|metasequoia|picea|pinus|pseudotsuga|sequoia|sequoiadendron|taxodium|taxus|thuja|tsuga|"
    "cypress|fir|hemlock|juniper|larch|pine|redwood|spruce|tamarack|yew"
)
_THINNEST_EVERGREEN_NEEDLE = 10  # m²/kg


def leaf_kind(row: Row, measured: Mapping[str, float]) -> tuple[str, str]:
    """Return `needle` or `broad`, and the reason if it had to be assumed."""
    if written := row.label("leaf"):
        kinds = [kind for kind, words in _WORDS.items() if re.search(words, plain_words(written))]
        if len(kinds) != 1:
            raise row.error(f"{quoted(written)} is no kind of leaf", "Write needle or broad.")
        return kinds[0], ""
    if re.search(rf"\b({_CONIFERS})\b", plain_words(row.label("species"))):
        return "needle", "needles, as the name is a conifer's"
    if measured.get("leaf_life", 1) < 1:
        return "broad", "broad leaves, as they live under a year"
    if measured.get("specific_area", 0) > _THINNEST_EVERGREEN_NEEDLE:
        return "broad", "broad leaves, by their specific area"
    cause = "this row does not tell whether the species has needles or broad leaves"
    raise row.error(cause, "Write needle or broad in a column headed 'leaf'.")
