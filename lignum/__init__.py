"""LIGNUM for Python: trees grown from text grammars and real weather.

The names below are the whole public API; docs/python.md describes them.
"""

from lignum.authoring import check, list_builtins, new
from lignum.climate.describing import weather
from lignum.deriving import derivation, derive
from lignum.exporting import export, info
from lignum.growing import resume, run
from lignum.illuminating import light
from lignum.inspecting import show
from lignum.plotting import plot
from lignum.result import Result
from lignum.version import __version__
from lignum.viewing import view
from lsys.errors import InputError, InputWarning
from lsys.string import LString

__all__ = [
    "InputError",
    "InputWarning",
    "LString",
    "Result",
    "__version__",
    "check",
    "derivation",
    "derive",
    "export",
    "info",
    "light",
    "list_builtins",
    "new",
    "plot",
    "resume",
    "run",
    "show",
    "view",
    "weather",
]
