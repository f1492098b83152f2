"""What changed between two steps of a run.

The steps between are grown again with a serial number on every module, so modules are matched by
their history and not by a guess at their likeness.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bridge.stand import each_tree
from lignum.runs.folder import RunFolder
from lsys.alphabet import Symbol
from lsys.string import LString, join

_SERIAL = "_serial"
_KINDS = ("added", "removed", "changed")
Change = tuple[str, int, str]  # its kind, the module's position, and what there is to say of it


def _numbered(tree: LString) -> LString:
    for name in (symbol.name for symbol in tree.alphabet.symbols if symbol.named):
        serials = np.arange(len(tree.column(name, _SERIAL)), dtype=np.float64)
        tree = tree.with_columns(name, **{_SERIAL: serials})
    return tree


def _numbered_history(
    folder: RunFolder, tree: int, since: int, step: int
) -> tuple[LString, LString]:
    folder = replace(folder, recipe=folder.recipe.with_fields(_SERIAL))
    before, simulation = folder.stand(since), folder.recipe.simulation()
    before = after = before.with_strings(
        [join(list(map(_numbered, each_tree(cohort.string)))) for cohort in before.cohorts]
    )
    for _ in range(since, step):
        after = simulation.step(after).stand
    return next(before.only(tree).strings()), next(after.only(tree).strings())


def _values(symbol: Symbol, row: list[float]) -> str:
    pairs = zip(symbol.fields, row, strict=False)
    return f"{symbol.name}({', '.join(f'{f.name}={v:.6g}' for f, v in pairs if v != f.default)})"


def _changes_of(code: int, before: LString, after: LString) -> Iterator[Change]:
    """Of a module that was split, the first part counts as the old module."""
    symbol = before.alphabet[code]
    old = dict(enumerate(np.array(before.table(code)[:-1]).T.tolist()))
    rows = np.array(after.table(code)).T.tolist()
    for position, (*row, serial) in zip(after.positions(code).tolist(), rows, strict=True):
        if (was := old.pop(int(serial), None)) is None:
            yield "added", position, _values(symbol, row)
        elif was != row:
            triples = zip(symbol.field_names, was, row, strict=False)
            moves = ", ".join(f"{name} {a:.6g} -> {b:.6g}" for name, a, b in triples if a != b)
            yield "changed", position, f"{symbol.name}: {moves}"
    for serial, row in old.items():
        yield "removed", int(before.positions(code)[serial]), _values(symbol, row)


def changes(folder: RunFolder, tree: int, since: int, step: int, *, short: bool) -> str:
    """A table of counts for each kind of module and, unless `short`, a line for each change."""
    before, after = _numbered_history(folder, tree, since, step)
    titles = (f"step {since}", f"step {step}", *_KINDS)
    lines, found = [f"{'module':<12}" + "".join(f"{title:>10}" for title in titles)], []
    for code, symbol in enumerate(before.alphabet.symbols):
        own = list(_changes_of(code, before, after)) if symbol.named else []
        counts = Counter(kind for kind, _, _ in own)
        numbers = [
            before.count(code),
            after.count(code),
            *(counts[k] for k in _KINDS if symbol.named),
        ]
        if any(numbers):
            lines.append(f"{symbol.name:<12}" + "".join(f"{number:>10}" for number in numbers))
        found += own
    found.sort(key=lambda change: (change[0] != "removed", change[1]))
    for kind, position, text in () if short else found:
        lines.append(
            f"{kind:<8}module {position + 1} of step {since if kind == 'removed' else step}: {text}"
        )
    return "\n".join(lines)
