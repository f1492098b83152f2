"""Making a tree that was grown elsewhere into one of a stand."""

from functools import cache

import numpy as np

from lsys.errors import Source
from lsys.strings.alphabet import Alphabet
from lsys.strings.reading import read_string
from lsys.strings.string import LString, join

LOT = "lot"  # the field, from 0 to 1, in which the first editions hand on chance


@cache
def _roll(alphabet: Alphabet) -> LString:
    return read_string(Source("", "/(1)"), alphabet)


def individual(tree: LString, chance: float) -> LString:
    """Turn a tree about its stem and give it other lots, both by a `chance` from 0 to 1."""
    for module in [module for module, name in tree.alphabet.columns if name == LOT]:
        if len(lots := tree.column(module, LOT)):
            tree = tree.with_columns(module, **{LOT: (lots + chance) % 1})
    roll = _roll(tree.alphabet)
    roll = roll.with_tables({int(roll.codes[0]): (np.array([360 * chance]),)})
    return join([tree.part(0, 1), roll, tree.part(1, len(tree))])
