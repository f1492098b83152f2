"""The built-in processes. A new one is a file beside this one, and an entry here."""

from bridge.processes import (
    allocate,
    allocate_by_need,
    assimilate,
    crowd,
    decay,
    phenology,
    posture,
    replace_leader,
    unfold,
)
from bridge.species.language import Language

PROCESSES = [
    phenology.PROCESS,
    assimilate.PROCESS,
    assimilate.WITH_WATER,
    assimilate.WITH_NITROGEN,
    crowd.PROCESS,
    unfold.PROCESS,
    allocate.PROCESS,
    allocate_by_need.PROCESS,
    posture.PROCESS,
    replace_leader.PROCESS,
    decay.PROCESS,
]
LANGUAGE = Language(PROCESSES)
SETTINGS = LANGUAGE.settings
