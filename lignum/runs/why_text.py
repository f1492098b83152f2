"""The answers of `lignum why`, in words."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lignum.runs.tree_years import RESOURCES

Answer = Mapping[str, Any]
_ORGANS = {"TS": "segment", "B": "bud", "Leaf": "leaf"}
_ENDINGS = {
    "died": "It died",
    "went with its branch": "It went with the branch that began at segment {other}",
    "joined": "It was joined into segment {other}",
    "replaced": "It was turned into organ {other}",
}
_COLUMNS = "year", "height_m", "asked_m", "got_m", "limit", "gpp_kgc", "respired_kgc", "stress"


def _cell(value: object) -> str:
    return "-" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def _labelled(label: str, text: str) -> str:
    lines = textwrap.fill(text, 100, initial_indent=f"  {label:<12}", subsequent_indent=" " * 14)
    return lines.replace("\xa0", " ")


def _values(label: str, values: Mapping[str, float]) -> Iterator[str]:
    if values:
        yield _labelled(label, ", ".join(f"{n}\xa0=\xa0{_cell(v)}" for n, v in values.items()))


def _named(cause: str, where: str | None) -> str:
    return cause if where in (None, cause) else f"{cause} ({where})"


def _event(what: str, year: int, event: Answer, id: int) -> Iterator[str]:
    """Yield the lines that say what happened to an organ, by which rule and at which values."""
    yield f"{what} in year {year}: {_named(event['cause'], event['where'])}"
    if event["rule"]:
        yield _labelled("rule", event["rule"])
    if event["read_at"] not in (None, id):
        yield _labelled("fired on", f"organ {event['read_at']}")
    yield from _values("read", event["values"])
    yield from _values("parameters", event["parameters"])


def _life(life: Answer) -> Iterator[str]:
    id = life["id"]
    organ = _ORGANS.get(life["module"], life["module"])
    yield f"The {organ} {id} of tree {life['tree']} was born in year {life['born']}."
    if last_bud := life["last_bud"]:
        yield from _event("It lost its last bud", last_bud["year"], last_bud, id)
    if life["died"] is None:
        yield "It lives."
    elif life["fate"] == "replaced" and life["other"] is None:
        yield from _event("It was turned into another module", life["died"], life, id)
    else:
        yield from _event(_ENDINGS[life["fate"]].format(**life), life["died"], life, id)
    if removed := life["removed"]:
        cause = _named(removed["cause"], removed["where"])
        yield f"Its bare wood went in year {removed['year']}: {cause}"


def _table(years: Sequence[Answer]) -> Iterator[str]:
    """Yield a row for each year, with the factors that name a limit, or else with the light."""
    known = {name for year in years for name in year["factors"]}
    factors = [f"by_{name}" for name in RESOURCES if f"by_{name}" in known] or ["light"]
    rows = [{**{name: year["factors"].get(name) for name in factors}, **year} for year in years]
    names = [name for name in (*_COLUMNS, *factors) if any(r[name] is not None for r in rows)]
    lines = [names, *([_cell(row[name]) for name in names] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True))


def _year(year: Answer) -> Iterator[str]:
    yield from _table(year.get("years", [year]))
    start = f"In year {year['year']}, tree {year['tree']}"
    if year["leader"] is None:
        yield f"{start} had no leader that asked to grow."
    else:
        asked = "" if year["asked_m"] is None else f"asked for {_cell(year['asked_m'])} m and "
        yield f"{start} had the leader {year['leader']}, which {asked}got {_cell(year['got_m'])} m."
    if year["limit"]:
        yield _labelled("limit", year["limit"])
    if year["set_by"]:
        yield _labelled("rule", _named(year["set_by"], year["where"]))
    if factors := {name: size for name, size in year["factors"].items() if name.startswith("by_")}:
        yield from _values("factors", factors)
    else:
        yield from _values("factors", year["factors"])
        yield from _values("parameters", year["parameters"])
    if year["died"] is not None:
        yield f"The tree died in year {year['died']}: {year['cause']}"


def as_text(answer: Answer) -> str:
    """Put an organ's life or a tree's year into words."""
    return "\n".join(_life(answer) if "born" in answer else _year(answer))
