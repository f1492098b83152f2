"""Which rule made each module, in which step, and which one changed it last."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lignum_core.arrays import Indices
from lsys.errors import Source
from lsys.rewriting.rewrite import Rewrite
from lsys.strings.string import LString
from lsys.syntax.rules import Rule

MADE = "_made"
FIELDS = MADE, "_born", "_changed"
UNKNOWN = -1
FROM_THE_START = -2


class Origins(NamedTuple):
    """Each module was `made` by a rule, `born` in a step, and last `changed` by a rule.

    A rule is given by its number, or as UNKNOWN or FROM_THE_START.
    """

    made: Indices
    born: Indices
    changed: Indices

    @classmethod
    def at_the_start(cls, string: LString) -> "Origins":
        """Return the origins of a string whose modules were all there from the start."""
        return cls(*(np.full(len(string), value) for value in (FROM_THE_START, 0, UNKNOWN)))

    @classmethod
    def in_fields(cls, string: LString) -> "Origins":
        """Read the origins from a string's `FIELDS`, which brackets and turns lack."""
        origins = cls(*np.full((len(FIELDS), len(string)), UNKNOWN))
        for code, symbol in enumerate(string.alphabet.symbols):
            for name, values in zip(FIELDS, origins, strict=True):
                if name in symbol.field_names:
                    values[string.positions(code)] = string.column(symbol.name, name)
        return origins

    def into_fields(self, string: LString) -> LString:
        """Return the string with these origins written into its `FIELDS`."""
        for code, symbol in enumerate(string.alphabet.symbols):
            if MADE in symbol.field_names and len(at := string.positions(code)):
                columns = {
                    name: values[at].astype(np.float64)
                    for name, values in zip(FIELDS, self, strict=True)
                }
                string = string.with_columns(symbol.name, **columns)
        return string


class RuleBook:
    """A book numbers the rules of some files by place, so that no number depends on a thread."""

    def __init__(self, rules: list[tuple[str, Rule]], sources: list[Source]) -> None:
        self.rules = rules
        self.sources = list(dict.fromkeys(sources))
        self._numbers = {rule.place: number for number, (_, rule) in enumerate(rules)}

    def _fired(self, done: Rewrite) -> Indices:
        """Return the number of the rule that wrote each new module, if one did."""
        rule = np.full(len(done.before), UNKNOWN)
        for firing in done.firings:
            rule[firing.scope.positions] = self._numbers[firing.rule.place]
        return rule[done.origins]

    def follow(self, before: Origins, done: Rewrite, step: int) -> Origins:
        """Return the origins after a pass of a plain grammar, whose rules make all they write."""
        rule = self._fired(done)
        made, born, changed = (values[done.origins] for values in before)
        return Origins(np.where(rule >= 0, rule, made), np.where(rule >= 0, step, born), changed)

    def mark(self, done: Rewrite, step: int) -> Rewrite:
        """Write the origins into the string that a species' pass has made.

        A module that `self` hands on is changed, unless it is split in several.
        """
        if not done.firings:
            return done
        rule = self._fired(done)
        made, born, changed = Origins.in_fields(done.after)
        copies = np.bincount(done.origins[made != UNKNOWN], minlength=len(done.before))[
            done.origins
        ]
        is_new = (rule >= 0) & ((made == UNKNOWN) | (copies > 1))
        changed = np.where(is_new, UNKNOWN, np.where(rule >= 0, rule, changed))
        origins = Origins(np.where(is_new, rule, made), np.where(is_new, step, born), changed)
        return replace(done, after=origins.into_fields(done.after))

    def record(self) -> dict[str, Any]:
        """Return the rules and their source files, as the page takes them."""
        rules = [
            {
                "phase": phase,
                "name": rule.name,
                "source": self.sources.index(rule.place.origin.source),
                "line": rule.place.line,
                "text": rule.place.verbatim,
            }
            for phase, rule in self.rules
        ]
        sources = [
            {"name": os.path.basename(s.name), "component": s.component, "text": s.text}
            for s in self.sources
        ]
        return {"rules": rules, "sources": sources}
