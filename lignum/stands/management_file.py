"""A management file: a line for each thing that a forester does. See docs/stands.md."""

import math
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from bridge.stand.management import (
    DEFOLIATE,
    FERTILISE,
    IRRIGATE,
    ON_THE_SOIL,
    PLANT,
    POLLARD,
    SOW,
    STORM,
    Operation,
)
from bridge.stand.rows import doubtful_trees, line_numbers
from bridge.stand.stand import Stand
from bridge.stand.tending import can_undergo
from lignum.catalogue import FIRST_EDITION, MAX_GRAMMAR_BYTES
from lignum.files.text import Named, decode, read_bytes
from lignum.options import MAX_YEARS
from lignum_core.light.plot import Plot
from lsys.errors import InputError, InputWarning, Place, Source, nearest, quoted

MAX_OPERATIONS, MAX_SHOOTS, MAX_GAPS, _LONGEST_LINE = 1000, 100, 1000, 100_000
_NUMBER = r"\d*[.,]?\d+"
_LIST = r"\d{1,9}(?:(?: ?[,;] ?(?:and )?| and )\d{1,9})*"
_LENGTH = rf"(?P<height>{_NUMBER}) ?(?P<unit>m|cm|mm)"
_ORDER = r"(?: (?:from|at) (?P<order>below|above|random))?"
_WHEN = re.compile(
    rf"(?:at |after )?(?:ages?|years?)? ?(?P<ages>{_LIST}) ?(?:years?|yr)? ?: ?(?P<what>.*)"
)
_YEAR = r" (?:ages? |years? )?"
_REPEATED = re.compile(
    r"every (?:(?P<period>\d{1,9})(?:st|nd|rd|th)? (?:years?|yrs?)|year),?"
    rf"(?: from{_YEAR}(?P<first>\d{{1,9}}))?(?: (?:to|until){_YEAR}(?P<last>\d{{1,9}}))?"
    r" ?: ?(?P<what>.*)"
)
_BEGINS_A_LINE = re.compile(r"\s*(?:(?:at |after )?(?:ages?|years?) ?\d|every )[^:/]*:", re.I)
_ORDINALS = {"other": 2, "second": 2, "third": 3, "fourth": 4, "fifth": 5}
_NTH = "|".join([r"\d{1,4}", *_ORDINALS])
_BASAL_AREA = r"(?: (?:of )?basal area)?"
_LIMIT = (
    r"(?:all )?(?:trees )?(?:(?:with|of) )?(?:dbh )?"
    rf"(?:(?P<over>above|over|thicker than|>)|below|under|thinner than|<) ?(?:dbh )?"
    rf"(?P<limit>{_NUMBER}) ?(?P<unit>m|cm|mm)(?: dbh)?"
)
_NITROGEN = r"(?: ?(?:of )?(?:n|nitrogen))?"
_AREA = r" ?(?:/ ?|per )?(?P<area>ha|hectare|m)(?:(?<=m)\^?[-⁻]?[2²]|(?<!m)(?:\^?-1|⁻¹)?)"
_DOSE = rf"(?: with| by)? (?P<dose>{_NUMBER}) ?"
_PLACE = r"-?\d*\.?\d+"
_GAPS = (
    rf"(?:an? |one |(?P<gaps>\d{{1,9}}) )?gaps? (?:of )?(?P<width>{_NUMBER}) ?m(?: across| wide)?"
    rf"(?: at \(?(?:x ?= ?)?(?P<x>{_PLACE})(?: ?m)?[,;]? (?:y ?= ?)?(?P<y>{_PLACE})(?: ?m)?\)?)?"
)
_SOWING = rf"sow (?P<dose>{_NUMBER}) ?(?P<measure>seeds?|){_AREA} (?:of )?(?P<sown>.+)"
_SHOOTS_LEFT = r"(?:,? with (?P<shoots>\d{1,9}) shoots?)?"
_FORMS = {
    "thin": [
        rf"thin (?:by )?(?P<percent>{_NUMBER}) ?(?:%|per ?cent){_ORDER}",
        rf"thin to (?P<stems>\d[\d ,.]*?) ?(?:stems|trees)? ?(?:/ ?ha|per ha|per hectare){_ORDER}",
        rf"thin to (?:(?:a )?basal area (?:of )?)?(?P<basal_area>{_NUMBER}) ?m[2²] ?(?:/ ?|per )ha"
        + _BASAL_AREA
        + _ORDER,
        rf"thin {_LIMIT}",
        rf"thin every (?P<every>{_NTH})(?:st|nd|rd|th)? (?P<order>row|column)",
    ],
    "fell": [r"fell all", rf"fell trees? (?P<trees>{_LIST})", rf"fell {_LIMIT}", f"fell {_GAPS}"],
    "cut": [f"cut {_GAPS}"],
    "prune": [rf"prune (?:up )?to {_LENGTH}"],
    "coppice": [rf"coppice(?: (?:at|to) {_LENGTH})?{_SHOOTS_LEFT}"],
    POLLARD: [rf"pollard (?:at|to) {_LENGTH}{_SHOOTS_LEFT}"],
    STORM: [rf"storm(?: of)?{_DOSE}(?P<measure>m/s|km/h)"],
    SOW: [_SOWING],
    IRRIGATE: [
        rf"irrigate{_DOSE}(?P<measure>mm|cm|m)(?: of water)?",
        rf"irrigate{_DOSE}(?P<measure>l|m3|m³){_AREA}(?: of water)?",
    ],
    FERTILISE: [rf"fertili[sz]e{_DOSE}(?P<measure>kg|g){_NITROGEN}{_AREA}{_NITROGEN}"],
    DEFOLIATE: [
        rf"defoliate{_DOSE}(?P<measure>%|per ?cent)(?: (?:of|in) trees? (?P<trees>{_LIST}))?"
    ],
}
_EXAMPLES = {
    "thin": "'thin 30 % from below', 'thin to 2500 stems/ha', 'thin to 20 m2/ha', "
    "'thin below 10 cm' or 'thin every 3rd row'",
    "fell": "'fell trees 3, 7', 'fell above 40 cm' or 'fell all'",
    "cut": "'cut a gap of 15 m at 10, 10' or 'cut 2 gaps of 15 m'",
    POLLARD: "'pollard at 2 m' or 'pollard at 2 m with 5 shoots'",
    STORM: "'storm 30 m/s'",
    SOW: "'sow 500 seeds/m2 of betula-pendula'",
    "prune": "'prune to 1.5 m'",
    "coppice": "'coppice at 10 cm with 3 shoots'",
    IRRIGATE: "'irrigate 200 mm'",
    FERTILISE: "'fertilise 150 kg/ha' or 'fertilise 15 g/m2', in nitrogen",
    DEFOLIATE: "'defoliate 50 %' or 'defoliate 50 % of trees 3, 7'",
}
_MEASURES = {"m": 1, "cm": 0.01, "mm": 1e-3, "l": 1e-3, "m3": 1, "m³": 1, "kg": 1, "g": 1e-3}
_MEASURES |= {"m/s": 1, "km/h": 1 / 3.6, "seed": 1, "seeds": 1, "": 1}
_DOSES = {  # the words for each, how many of its usual unit make the core's, and the most of them
    IRRIGATE: ("an irrigation in mm", 1e3, 10_000),
    FERTILISE: ("a dose in kg N/ha", 1e4, 10_000),
    DEFOLIATE: ("a percentage", 100, 100),
    STORM: ("a gust in m/s", 1, 100),
    SOW: ("a number of seeds per m2", 1, 1e6),
}
_NEEDS = {
    IRRIGATE: ("soil water", "It needs stomata.model = medlyn, as in pinus-sylvestris."),
    FERTILISE: ("nitrogen in its soil", "It needs nitrogen.model = soil."),
    DEFOLIATE: ("the stage assimilate", "Add that to the schedule."),
}
_USUAL: dict[str, dict[str, float]] = {
    "coppice": {"height": 0.1, "shoots": 3},
    POLLARD: {"shoots": 5},
}


def _wholes(text: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", text)))


def _within(text: str, limits: tuple[float, float], what: str, place: Place) -> float:
    """Return the number in a text, or refuse it if it is out of range."""
    value = float(text.replace(",", "."))
    if not limits[0] <= value <= limits[1]:
        remedy = f"Give {limits[0]:g} to {limits[1]:g}."
        raise InputError(place, f"{what} of {value:g} is out of range", remedy)
    return value


def _stems(text: str, place: Place) -> float:
    """Return stems per m² from a text per ha.

    Stems are whole, so a mark before three digits separates thousands.
    """
    if not re.fullmatch(r"\d{1,9}|\d{1,3}([ ,.]\d{3}){1,2}", text):
        raise InputError(place, f"{quoted(text)} is no number of stems", "Give a whole number.")
    return int(re.sub(r"\D", "", text)) / 1e4


def _metres(text: str, unit: str, most: float, what: str, place: Place) -> float:
    metres = float(text.replace(",", ".")) / {"m": 1, "cm": 100, "mm": 1000}[unit]
    return _within(str(metres), (0, most), what, place)


def _amount(verb: str, found: dict[str, str], place: Place) -> float:
    """Return an operation's `amount`."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", found["dose"]):
        cause = f"the mark in {found['dose']} may stand for thousands or for decimals"
        raise InputError(place, cause, "Leave it out, or give fewer decimals.")
    what, per_unit, most = _DOSES[verb]
    area = 1 if found.get("area", "m") == "m" else 1e4
    amount = (
        float(found["dose"].replace(",", "."))
        * _MEASURES.get(found.get("measure", ""), 0.01)
        / area
    )
    return _within(f"{amount * per_unit:.12g}", (0, most), what, place) / per_unit


def _details(verb: str, found: dict[str, str], place: Place) -> dict[str, Any]:
    """Return the fields of an operation, from the parts that were `found` in its line."""
    details: dict[str, Any] = dict(_USUAL.get(verb, {}))
    if "dose" in found:
        details["amount"] = _amount(verb, found, place)
    if "order" in found:
        details["order"] = found["order"]
    if "percent" in found:
        details["share"] = _within(found["percent"], (0, 100), "a percentage", place) / 100
    if "stems" in found:
        details["leave"] = _stems(found["stems"], place)
    if "basal_area" in found:
        details["basal_area"] = _within(found["basal_area"], (0, 300), "a basal area", place) / 1e4
    if "limit" in found:
        limit = _metres(found["limit"], found["unit"], 3, "a dbh in m", place)
        details["diameters"] = (limit, math.inf) if "over" in found else (0.0, limit)
    if "every" in found:
        every = str(_ORDINALS.get(found["every"], found["every"]))
        details["every"] = int(_within(every, (1, 1000), "a step", place))
    if "trees" in found:
        details["trees"] = _wholes(found["trees"])
    if "height" in found:
        details["height"] = _metres(found["height"], found["unit"], 100, "a height in m", place)
    if "shoots" in found:
        details["shoots"] = int(_within(found["shoots"], (1, MAX_SHOOTS), "a count", place))
    return details | (_gaps(found, place) if "width" in found else {})


def _gaps(found: dict[str, str], place: Place) -> dict[str, Any]:
    """Return the fields of an operation that cuts gaps."""
    count = int(_within(found.get("gaps", "1"), (1, MAX_GAPS), "a count", place))
    centre = (float(found["x"]), float(found["y"])) if "x" in found else None
    if centre and count > 1:
        raise InputError(place, "several gaps cannot have one place", "Give each a line.")
    width = _within(found["width"], (0.1, 1000), "a width in m", place)
    return {"gaps": count, "width": width, "centre": centre}


def _species(name: str | None, names: Sequence[str], place: Place) -> tuple[int, ...]:
    """Return the numbers of the species that `only NAME` means."""
    if name is None:
        return ()
    spelt = [re.sub(r"[\s_]+", "-", text.lower()).removesuffix(".lsys") for text in (name, *names)]
    if spelt[0] not in spelt[1:]:  # a species' plain name also means its first edition
        spelt[1:] = [text.removesuffix(FIRST_EDITION) for text in spelt[1:]]
    if spelt[0] not in spelt[1:]:
        raise InputError(place, f"the stand has no species {quoted(name)}", nearest(name, names))
    return tuple(kind for kind, text in enumerate(spelt[1:]) if text == spelt[0])


def _repeated_years(line: re.Match[str], place: Place) -> tuple[int, ...]:
    """Return the years of a line like 'every 10 years from 20 to 100: ...'."""
    period, first, last = (
        int(_within(text, (1, MAX_YEARS), "a number of years", place))
        for text in (
            line["period"] or "1",
            line["first"] or line["period"] or "1",
            line["last"] or str(MAX_YEARS),
        )
    )
    if first > last:
        raise InputError(place, f"year {first} is after year {last}", "Give the earlier one first.")
    if line["what"].startswith(PLANT) and not line["last"]:
        raise InputError(place, "planting must come to an end", "Add a last year, like 'to 100'.")
    return tuple(range(first, last + 1, period))


def _when_and_what(place: Place) -> tuple[tuple[int, ...], str]:
    """Return the years of a line, and what follows them in lower case."""
    text = " ".join(place.text[:_LONGEST_LINE].lower().split()).rstrip(".;")
    is_whole = len(place.text) <= _LONGEST_LINE
    if is_whole and (line := _REPEATED.fullmatch(text)):
        return _repeated_years(line, place), line["what"]
    line = _WHEN.fullmatch(text)
    if not (line and is_whole) or re.fullmatch(r"\d+,\d+", line["ages"]):
        remedy = "Write whole years, like 'age 4: thin 30 %', 'ages 3, 6: coppice' or "
        remedy += "'every 10 years from 20: fell above 40 cm'."
        raise InputError(place, "cannot read this line as an age and an operation", remedy)
    ages = (_within(str(n), (1, MAX_YEARS), "an age", place) for n in _wholes(line["ages"]))
    return tuple(map(int, ages)), line["what"]


def _operation(place: Place, species: Sequence[str]) -> Operation:
    """Read one line of a plan."""
    ages, text = _when_and_what(place)
    what, only = (*re.split(r",? only ", text, maxsplit=1), None)[:2]
    verb = (what or "").partition(" ")[0].replace("fertilize", FERTILISE)
    if verb not in (verbs := [*_FORMS, PLANT]):
        raise InputError(place, f"unknown operation {quoted(verb)}", nearest(verb, verbs))
    if verb == PLANT:
        return Operation(PLANT, ages, place.line)
    found = next(filter(None, (re.fullmatch(form, what or "") for form in _FORMS[verb])), None)
    if not found:
        raise InputError(place, f"cannot read how to {verb}", f"Write it like {_EXAMPLES[verb]}.")
    if only and verb in (*ON_THE_SOIL, STORM, SOW):
        shared = "the wind" if verb == STORM else "the soil"
        cause = f"all species share {shared}, so a plan cannot {verb} only one"
        raise InputError(place, cause, "Leave out 'only' and the species.")
    parts = {name: text for name, text in found.groupdict().items() if text}
    name = os.path.basename(parts["sown"].strip("\"'")) if verb == SOW else only
    action = "thin" if verb in ("fell", "cut") else verb
    kinds = _species(name, species, place)
    return Operation(action, ages, place.line, kinds, **_details(verb, parts, place))


def read_management_file(path: Named) -> Source:
    """Read a plan.

    A string that names no file, and reads as an operation, is itself a plan of one line.
    """
    if isinstance(path, str) and _BEGINS_A_LINE.match(path) and not os.path.exists(path):
        return Source("<manage>", path)
    data = read_bytes(path, "management file", limit=MAX_GRAMMAR_BYTES)
    return decode(data, os.fspath(path))


def _lines(source: Source) -> list[Place]:
    lines = [Place(source, *found.span()) for found in re.finditer(r"\S(?:.*\S)?", source.code)]
    if not 0 < len(lines) <= MAX_OPERATIONS:
        cause = f"this file has {len(lines):,} operations"
        raise InputError(
            source.line(1), cause, f"Give 1 to {MAX_OPERATIONS}, like 'age 4: thin 30 %'."
        )
    return lines


def read_management(source: Source, species: Sequence[str]) -> tuple[Operation, ...]:
    """Return the operations in the order of the file. `species` are the names of the stand's."""
    return tuple(_operation(line, species) for line in _lines(source))


def planting_lines(source: Source) -> Iterator[tuple[Place, tuple[int, ...], str]]:
    """Yield each line that plants, with its years and with what it plants, as that is written."""
    for line in _lines(source):
        if found := re.fullmatch(rf"[^:]*:\s*{PLANT}(?:\s+(.*?))?[.;]*", line.text, re.I):
            yield line, tuple(dict.fromkeys(_operation(line, ()).ages)), found[1] or ""


def sown_species(source: Source) -> Iterator[tuple[Place, str]]:
    """Yield each line that sows, with the species' name as it is written."""
    for line in _lines(source):
        what = " ".join(line.text[:_LONGEST_LINE].partition(":")[2].split()).rstrip(".;")
        if found := re.fullmatch(_SOWING, what, re.I):
            yield line, re.split(r",? only ", found["sown"])[0].strip("\"'")


def _require_lines(stand: Stand, kind: str, place: Place) -> None:
    """Refuse trees that are not in rows or columns, and name those whose line is in doubt."""
    in_lines = np.flatnonzero(~stand.is_recruit)
    x, y = (stand.column(axis)[in_lines] for axis in "xy")
    remedy = "name the trees, like 'fell trees 3, 7'"
    if (line := line_numbers(x, y, kind)) is None:
        raise InputError(place, f"the trees do not stand in clear {kind}s", f"Instead, {remedy}.")
    doubtful = doubtful_trees(x, y, kind, line)
    if len(doubtful):
        some = ", ".join(f"tree {in_lines[at]} in {kind} {line[at]}" for at in doubtful[:10])
        text = f"{place}: {line.max()} {kind}s were found, and {len(doubtful):,} stems are in doubt"
        warnings.warn(InputWarning(f"{text} ({some}); if that is wrong, {remedy}"), stacklevel=1)


def _require_field(stand: Stand, action: str, place: Place) -> None:
    """Refuse to irrigate, fertilise or defoliate a stand in which no species would feel it."""
    if action in _NEEDS and not any(can_undergo(cohort.string, action) for cohort in stand.cohorts):
        lacking, remedy = _NEEDS[action]
        raise InputError(place, f"cannot {action}, since no species here has {lacking}", remedy)


def _holds(plot: Plot, x: float, y: float) -> bool:
    return 0 <= x - plot.west <= plot.width and 0 <= y - plot.south <= plot.depth


def require_possible(
    operations: Sequence[Operation], source: Source, stand: Stand, age: Fraction
) -> None:
    """Refuse what cannot be done to a stand that starts at this `age`."""
    trees = len(stand)
    for operation in operations:
        place = source.line(operation.line)
        _require_field(stand, operation.action, place)
        if max(operation.trees, default=0) >= trees:
            cause = f"there is no tree {max(operation.trees)}"
            raise InputError(place, cause, f"Trees are numbered from 0 to {trees - 1}.")
        if re.match(r"[^:]*\bage", place.text, re.I) and stand.is_from_inventory:
            cause = "these trees have ages of their own, and the plan counts from the inventory"
            raise InputError(place, cause, "Give the years since then, like 'year 5: thin 30 %'.")
        if operation.centre and not any(_holds(plot, *operation.centre) for plot in stand.plots):
            remedy = "Give the x and y in m, as `lignum stand` or the summary has them."
            raise InputError(place, "the middle of this gap is on no plot", remedy)
        if min(operation.ages) <= age:
            text = f"{place}: the trees start at age {float(age):g}, and nothing is done until then"
            warnings.warn(InputWarning(text), stacklevel=1)
        per_hectare = operation.leave is not None or operation.basal_area is not None
        if trees == 1 and (operation.share < 1 or operation.every or per_hectare):
            cause = "one tree cannot be thinned, even among its copies"
            raise InputError(place, cause, "Grow distinct trees, with --grid or --stand.")
        if operation.every:
            _require_lines(stand, operation.order, place)
        if per_hectare and not stand.plots:
            raise InputError(place, "these trees share no ground", "Give its size with --plot.")
