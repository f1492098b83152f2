"""The defaults and limits of the arguments that the commands and functions share."""

import numbers
import warnings
from collections.abc import Iterable

from lsys.errors import InputError, InputWarning
from lsys.syntax.grammar import MAX_STEPS

USUAL_SPECIES = "cottonwood"  # whose season `weather` looks for
WHOLE_YEAR_SPECIES = "populus-deltoides"  # and where whole years are wanted
USUAL_LEAF = "populus-deltoides@1"  # whose values `gas_exchange` takes
FIGURE_KINDS = (
    "overview",
    "side",
    "top",
    "ages",
    "growth",
    "carbon",
    "taper",
    "light",
    "stand",
    "daily",
    "yield",
    "self-thinning",
    "diameters",
    "rings",
    "logs",
)
MAX_YEARS = 500
MAX_THREADS = 1024
_LIMITS = {
    "years": (0, MAX_YEARS),
    "seed": (0, 2**63 - 1),
    "threads": (1, MAX_THREADS),
    "workers": (1, MAX_THREADS),
    "seeds": (1, 1_000_000),
    "samples": (2, 65_536),
    "steps": (0, MAX_STEPS),
    "step": (0, 2**31 - 1),
    "log": (1, 10_000),
    "id": (1, 2**53),
    "max_modules": (1, 2**31 - 1),
}


def require_whole(**options: object) -> None:
    """Refuse any option that is given and is not a whole number within its limits."""
    for name, value in options.items():
        low, high = _LIMITS[name]
        whole = int(value) if isinstance(value, numbers.Integral) else None
        if value is not None and (whole is None or not low <= whole <= high):
            cause = f"{value!r} is {'not a whole number' if whole is None else 'out of range'}"
            remedy = f"Give a whole number from {low} to {high:,}."
            raise InputError(f"--{name.replace('_', '-')}", cause, remedy)


def pass_on(findings: Iterable[InputError]) -> None:
    """Issue each finding as an `InputWarning`."""
    for finding in findings:
        warnings.warn(InputWarning(str(finding)), stacklevel=3)
