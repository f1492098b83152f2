"""The component that stands for each architectural model of Hallé and Oldeman."""

from lignum.files.table import plain_words
from lignum.species.trait_table import Row
from lsys.errors import quoted

# A model goes with the one whose axes lean alike: all upright, level on an upright stem, or mixed.
_NEAREST = {
    **dict.fromkeys(("rauh", "attims", "scarrone", "stone", "leeuwenberg", "koriba"), "rauh"),
    **dict.fromkeys(("massart", "roux", "cook", "aubreville", "fagerlind"), "massart"),
    **dict.fromkeys(("petit", "nozeran", "prevost"), "massart"),
    **dict.fromkeys(("troll", "champagnat", "mangenot"), "troll"),
}
_WITHOUT_LIMBS = {"holttum", "corner", "chamberlain", "tomlinson", "schoute", "mcclure"}
_USUAL = {"needle": "massart", "broad": "rauh"}
_REMEDY = "Write rauh, massart or troll, or leave the cell empty."


def architecture(row: Row, leaf: str) -> tuple[str, str]:
    """Return `rauh`, `massart` or `troll`, and the reason if the row does not name that one."""
    if not (written := row.label("architecture")):
        return _USUAL[leaf], f"the architecture {_USUAL[leaf]}, which is usual"
    words = plain_words(written).split()
    for model in (word for word in words if word in _NEAREST):
        reason = f"the architecture {_NEAREST[model]}, as the nearest to {quoted(written)}"
        is_exact = model == _NEAREST[model] and len(_NEAREST.keys() & words) == 1
        return _NEAREST[model], "" if is_exact else reason
    if _WITHOUT_LIMBS.intersection(words):
        cause = f"no component is near the model {quoted(written)}, which has no stem with limbs"
        raise row.error(cause, _REMEDY)
    raise row.error(f"{quoted(written)} is no architectural model of Hallé and Oldeman", _REMEDY)
