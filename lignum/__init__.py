"""LIGNUM for Python: trees grown from text grammars and real weather.

The names below are the whole public API; docs/python.md describes them. Each is imported when it
is first used, so that a small command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

from lignum.version import __version__
from lsys.errors import InputError, InputWarning

if TYPE_CHECKING:
    from lignum.authoring import check, list_builtins, new
    from lignum.climate.describing import weather
    from lignum.deriving import derivation, derive
    from lignum.exporting import export, info
    from lignum.growing import resume, run
    from lignum.illuminating import light
    from lignum.inspecting import show
    from lignum.plotting import plot
    from lignum.runs.result import Result
    from lignum.studies.calibrating import Calibration, calibrate
    from lignum.studies.sensitivity import sensitivity
    from lignum.studies.sweeping import sweep
    from lignum.studies.validating import validate
    from lignum.viewing import view
    from lsys.string import LString

_HOMES = {
    "lignum.authoring": ("check", "list_builtins", "new"),
    "lignum.climate.describing": ("weather",),
    "lignum.deriving": ("derivation", "derive"),
    "lignum.exporting": ("export", "info"),
    "lignum.growing": ("resume", "run"),
    "lignum.illuminating": ("light",),
    "lignum.inspecting": ("show",),
    "lignum.plotting": ("plot",),
    "lignum.runs.result": ("Result",),
    "lignum.studies.calibrating": ("Calibration", "calibrate"),
    "lignum.studies.sensitivity": ("sensitivity",),
    "lignum.studies.sweeping": ("sweep",),
    "lignum.studies.validating": ("validate",),
    "lignum.viewing": ("view",),
    "lsys.string": ("LString",),
}
__all__ = [
    "Calibration",
    "InputError",
    "InputWarning",
    "LString",
    "Result",
    "__version__",
    "calibrate",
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
    "sensitivity",
    "show",
    "sweep",
    "validate",
    "view",
    "weather",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(home), name)
        raise AttributeError(f"module 'lignum' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
