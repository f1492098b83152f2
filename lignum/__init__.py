"""LIGNUM for Python: trees grown from text grammars and real weather.

The names below are the whole public API; docs/functions.md lists them. Each is imported when it
is first used, so that a small command starts quickly.
"""

from lignum.interrupts import is_the_command, stop_at_once

if is_the_command():  # before any import that takes time
    stop_at_once()

import importlib
from typing import TYPE_CHECKING

from lignum.name_clashes import require_own_packages
from lignum.version import __version__

require_own_packages()

if TYPE_CHECKING:
    from lignum.api.calibrate import calibrate
    from lignum.api.check import check
    from lignum.api.derive import derivation, derive
    from lignum.api.export import export
    from lignum.api.fluxes import fluxes
    from lignum.api.gas_exchange import gas_exchange
    from lignum.api.info import info
    from lignum.api.light import light
    from lignum.api.list_builtins import list_builtins
    from lignum.api.list_components import list_components
    from lignum.api.list_sites import list_sites
    from lignum.api.load import load
    from lignum.api.logs import logs
    from lignum.api.new import new
    from lignum.api.observations import observations
    from lignum.api.plot import plot
    from lignum.api.result import Result
    from lignum.api.resume import resume
    from lignum.api.run import run
    from lignum.api.sensitivity import sensitivity
    from lignum.api.show import show
    from lignum.api.simulation import Simulation
    from lignum.api.stand import stand
    from lignum.api.sweep import sweep
    from lignum.api.validate import validate
    from lignum.api.view import view
    from lignum.api.weather import weather
    from lignum.api.why import why
    from lignum.studies.calibration import Calibration
    from lsys.errors import InputError, InputWarning
    from lsys.strings.string import LString

_ELSEWHERE = {  # than in the file of their name in lignum/api
    "Calibration": "lignum.studies.calibration",
    "InputError": "lsys.errors",
    "InputWarning": "lsys.errors",
    "LString": "lsys.strings.string",
    "derivation": "lignum.api.derive",
}
__all__ = [
    "Calibration",
    "InputError",
    "InputWarning",
    "LString",
    "Result",
    "Simulation",
    "__version__",
    "calibrate",
    "check",
    "derivation",
    "derive",
    "export",
    "fluxes",
    "gas_exchange",
    "info",
    "light",
    "list_builtins",
    "list_components",
    "list_sites",
    "load",
    "logs",
    "new",
    "observations",
    "plot",
    "resume",
    "run",
    "sensitivity",
    "show",
    "stand",
    "sweep",
    "validate",
    "view",
    "weather",
    "why",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'lignum' has no attribute {name!r}")
        home = _ELSEWHERE.get(name, f"lignum.api.{name.lower()}")
        return getattr(importlib.import_module(home), name)

    def __dir__() -> list[str]:
        return __all__
