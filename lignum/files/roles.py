"""What is known of each kind of table, and which role a heading has in it.

All of that is in the folder `kinds`, whose README explains each field.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from lignum.files.table import plain_words, words_of
from lignum.files.units import Scale, is_unit

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]?")
_CUTS = re.compile(" |$|(?<=[a-z]{3})(?=[cmk])")  # where a unit may begin, as in dbhcm
_YEAR = re.compile(r" ?(?<!\d)((?:19|20)\d\d)\b")
_FIRST = -1000  # the rank of a source's first name


@dataclass(frozen=True, eq=False)
class Role(Scale):
    """A role is what a column may hold, with the names, units and sizes that it is known by."""

    name: str = ""
    names: Sequence[str] = ()
    never: str = "(?!)"
    cells: str = ""
    hint: str = ""
    usual: Sequence[str] = ()
    rare: Sequence[str] = ()
    limits: Sequence[float] = (-1e300, 1e300)
    typical: Sequence[float] = (-1e300, 1e300)
    shares: str = ""
    displaces: Sequence[str] = ()
    overrules: bool = False
    by_where: bool = False

    @property
    def words(self) -> str:
        return self.name.replace("_", " ")

    def match(self, stem: str, brackets: list[str], tail: str) -> "Match | None":
        """Return how well a name fits this role, if it does. Any `tail` must be a unit of it."""
        for rank, name in enumerate(self.names):
            if re.fullmatch(name.lstrip("?~"), stem) and not (tail and not self.conversion(tail)):
                fitting = tuple(filter(self.conversion, [*brackets, tail]))
                unknown = [text for text in brackets if self.unit and re.search("[a-zA-Z]", text)]
                if fitting or name[0] != "?":
                    return Match(
                        self, rank, stem, fitting or tuple(unknown[:1]), 0, name[0] in "?~"
                    )
        return None


class Match(NamedTuple):
    """A heading has this role, with these units. The surest names have the least `rank`.

    Sensors of one kind have the same `stem`. The heading may name a `year`.
    """

    role: Role
    rank: float
    stem: str = ""
    units: tuple[str, ...] = ()
    year: int = 0
    is_weak: bool = False


@dataclass(frozen=True, eq=False)
class DataSource:
    """A source of data has signs by which its files are known, and names and habits of its own."""

    name: str = "table"
    signs: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, Sequence[str]] = field(default_factory=dict)
    respell: Mapping[str, str] = field(default_factory=dict)
    facts: Sequence[str] = ()
    row: str = ""
    skip: str = ""
    layouts: Sequence[str] = ()
    habits: Mapping[str, Any] = field(default_factory=dict)


PLAIN = DataSource()


def _respelt(text: str, spellings: Mapping[str, str]) -> str:
    for pattern, plain in spellings.items():
        text = re.sub(pattern, plain, text)
    return " ".join(text.split())


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of table has roles for its columns, some of which it `needs`."""

    what: str
    role: Mapping[str, Role]
    needs: Mapping[str, Sequence[str]]
    example: str = ""
    refusal: str = "found no columns of {}"
    prefers: Sequence[str] = ()
    source: Sequence[DataSource] = ()
    respell_text: Mapping[str, str] = field(default_factory=dict)
    respell: Mapping[str, str] = field(default_factory=dict)
    idle: str = "(?!)"
    qualifiers: str = ""
    endings: Mapping[str, float] = field(default_factory=dict)
    joined: bool = False
    dated: bool = False
    is_wide: bool = False
    outliers: float = 0
    takes_choices: bool = True

    @cached_property
    def _any_name(self) -> re.Pattern[str]:
        names = (name.lstrip("?~") for role in self.role.values() for name in role.names)
        return re.compile("|".join(f"(?:{name})" for name in names))

    def source_of(self, above: str, names: Sequence[str]) -> DataSource:
        """Return the first source whose signs are all in a header or the plain words `above` it."""
        text = f"{above}\n|{'|'.join(map(plain_words, names))}|"
        signed = (source for source in self.source if source.signs)
        return next((s for s in signed if all(re.search(p, text, re.M) for p in s.signs)), PLAIN)

    def _parts(self, heading: str, source: DataSource) -> tuple[str, list[str], list[str]]:
        """Return a heading's name, its brackets that qualify that name, and the others."""
        text = _respelt(_respelt(heading[:300], source.respell), self.respell_text)
        inside = [part.strip() for part in _BRACKETS.findall(text) if plain_words(part)]
        qualifies = re.compile(self.qualifiers).search
        more = [
            p for p in inside if (qualifies(plain_words(p)) if self.qualifiers else not is_unit(p))
        ]
        return _BRACKETS.sub(" ", text), more, [part for part in inside if part not in more]

    def units_in(self, role: Role, heading: str, source: DataSource = PLAIN) -> tuple[str, ...]:
        """Return the unit of a heading that is known to have this role, if it gives one."""
        if (found := self.match(heading, source)) and found.role is role:
            return found.units
        name, _, brackets = self._parts(heading, source)
        words = plain_words(name).split()
        tails = [" ".join(words[start:]) for start in range(1, len(words))]
        foreign = filter(is_unit, brackets if role.unit else ())
        return (*filter(role.conversion, [*brackets, *tails]), *foreign)[:1]

    def _stems(self, words: str) -> Iterator[tuple[str, float, str]]:
        """Yield each way to cut words into a stem, the rank that its ending adds, and a tail."""
        for cut in reversed([found.start() for found in _CUTS.finditer(words)][:12]):
            stem, tail, later = words[:cut], re.sub("^in (?=.)", "", words[cut:].strip()), 0.0
            stems = {stem: later}
            for ending, rank in self.endings.items():
                stem, count = re.subn(f"(?:{ending})$", "", stem)
                later += rank * bool(count)
                stems[stem] = later
            for stem, later in reversed(stems.items()):
                spellings = dict.fromkeys([stem, stem.replace(" ", "")][: 1 + self.joined])
                yield from (
                    (one, later, tail) for one in spellings if self._any_name.fullmatch(one)
                )

    def _matches(self, text: str, units: list[str]) -> Iterator[Match]:
        """Yield the roles that a text may name, the longest name first."""
        year = int(next(iter(_YEAR.findall(text)), 0)) * self.dated
        words = _respelt(_YEAR.sub("", text) if year else text, self.respell)
        plain = _respelt(words, {rf"\b(?:{self.idle})\b": ""})
        whole = " ".join([text, *map(plain_words, units)])
        for stem, later, tail in self._stems(plain):
            for role in self.role.values():
                found = role.match(stem, units, tail)
                is_foreign = role.unit and units and not any(map(role.conversion, units))
                if (
                    found
                    and not re.search(role.never, whole)
                    and (self.qualifiers or not is_foreign)
                ):
                    yield found._replace(
                        rank=found.rank + later + 0.25 * (plain != words), year=year
                    )

    @lru_cache(maxsize=8192)  # noqa: B019 (the kinds live as long as the program)
    def match(self, heading: str, source: DataSource = PLAIN) -> Match | None:
        """Return a heading's role, by its source's names or else by the general ones."""
        name, more, units = self._parts(heading, source)
        for rank, (pattern, role) in enumerate(source.columns.items(), _FIRST):
            if any(re.fullmatch(pattern, plain_words(text)) for text in (heading, name)):
                fitting = filter(self.role[role].conversion, units) if role else ()
                return Match(self.role[role], rank, pattern, tuple(fitting)) if role else None
        texts = dict.fromkeys(split(" ".join([name, *more])) for split in (plain_words, words_of))
        found = [match for text in texts for match in self._matches(text, units)]
        if more and not (found or self.qualifiers):  # a label may have any remark in brackets
            found = [m for m in self._matches(words_of(name), []) if not m.role.unit]
        return min(
            found,
            key=lambda match: (match.is_weak, match.is_weak and not match.units),
            default=None,
        )

    def role_named(self, name: str) -> Role | None:
        """Return the role that a user means: by its name, or by any heading that it is known by."""
        found = self.role.get(plain_words(name).replace(" ", "_"))
        match = None if found else self.match(name)
        return found or (match.role if match and not match.is_weak else None)


def _entries(name: str) -> dict[str, Any]:
    """Read a kind's file, with each <word> in its patterns spelt out."""
    text = (Path(__file__).parent / "kinds" / f"{name}.toml").read_text(encoding="utf-8")
    for word, pattern in reversed(tomllib.loads(text).get("words", {}).items()):
        text = text.replace(f"<{word}>", f"(?:{pattern})")
    return {key: value for key, value in tomllib.loads(text).items() if key != "words"}


@cache
def kind(name: str) -> Kind:
    """Return the kind of table of this name."""
    entries = _entries(name)
    roles: dict[str, Role] = {}
    for key, entry in entries["role"].items():
        other, _, like = entry.pop("like", "").rpartition(".")
        base = vars((kind(other).role if other else roles)[like]) if like else {}
        names = [*(base["names"] if other else ()), *entry.get("names", ())]
        roles[key] = Role(**base | entry | {"name": key, "names": names or [plain_words(key)]})
    sources: list[DataSource] = []
    for entry in entries.get("source", ()):
        like = entry.pop("like", "")
        sources.append(replace(next((s for s in sources if s.name == like), PLAIN), **entry))
    entries |= {"role": roles, "source": sources}
    return Kind(**entries)
