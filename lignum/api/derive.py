"""`derive` and `derivation`, for plain grammars and for species."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from lignum.api.inputs import TableLike, at_site, by_table, optional_file
from lignum.catalogue import Checked, Overrides, load, override_texts
from lignum.editions import find_edition
from lignum.files.choices import NamedColumns
from lignum.files.text import Named
from lignum.options import pass_on, require_whole
from lignum.runs.derivation import has_queries, step_count, steps_of
from lsys.rewriting.derivation import Step, last_string
from lsys.strings.string import LString
from lsys.syntax.lint import lint
from lsys.syntax.scope import DEFAULT_MAX_MODULES, Surroundings


def _read(grammar: Named, overrides: Overrides, axiom: str | LString | None) -> Checked:
    """Load a grammar or species, and issue its warnings."""
    texts = override_texts(overrides)
    word = None if axiom is None else str(axiom)
    checked = load(find_edition(grammar, texts, word or ""), texts, word)
    if axiom is None:
        lint(checked.document, checked.grammar, checked.problems)
    pass_on(checked.problems.warnings)
    return checked


def derivation(
    grammar: Named,
    steps: int | None = None,
    *,
    axiom: str | LString | None = None,
    seed: int = 0,
    set: Overrides = None,
    weather: TableLike | None = None,
    site: Named | None = None,
    column: NamedColumns = None,
    max_modules: int = DEFAULT_MAX_MODULES,
) -> Iterator[Step]:
    """Yield each step of a derivation from step 0, with its `number`, `string` and `trace()`.

    `grammar` is a path, a built-in name, or a text of several lines. On a species, a step is a
    structural step of the whole loop.
    """
    require_whole(steps=steps, seed=seed, max_modules=max_modules)
    checked = _read(
        grammar, at_site(site, set, by_table(column, weather=weather)["weather"]), axiom
    )
    return steps_of(
        checked,
        steps,
        Surroundings(int(seed), max_modules=max_modules),
        optional_file(weather, "weather"),
    )


def derive(
    grammar: Named,
    steps: int | None = None,
    *,
    axiom: str | LString | None = None,
    seed: int = 0,
    set: Overrides = None,
    weather: TableLike | None = None,
    site: Named | None = None,
    column: NamedColumns = None,
    max_modules: int = DEFAULT_MAX_MODULES,
) -> LString:
    """Return the last string of a `derivation`, often found without making those before it."""
    require_whole(steps=steps, seed=seed, max_modules=max_modules)
    checked = _read(
        grammar, at_site(site, set, by_table(column, weather=weather)["weather"]), axiom
    )
    surroundings = Surroundings(int(seed), max_modules=max_modules)
    if checked.species or weather is not None or has_queries(checked):
        return deque(
            steps_of(checked, steps, surroundings, optional_file(weather, "weather")), maxlen=1
        )[0].string
    return last_string(checked.grammar, step_count(checked, steps), surroundings)
