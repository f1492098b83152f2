"""How inner loops are compiled, and how they are spread over threads.

Kernels release Python's lock and run on ordinary threads. Work is cut into parts that do not
depend on the number of threads, and sums are made in the order of the parts, so the bits of a
result never depend on it either.
"""

import logging
import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import event

Arguments = ParamSpec("Arguments")
Part = TypeVar("Part")
Outcome = TypeVar("Outcome")

WORK_WORTH_A_THREAD = 100_000  # inner iterations; below this, handing over costs more than it saves


def kernel(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Compile on first use, and keep the result on disk if there is a writable place for it.

    numba notices edits only in a kernel's own file, so a kernel calls no kernel of another file.
    """
    try:
        compiled = numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:
        compiled = numba.njit(function, nogil=True, error_model="numpy")
    return cast(Callable[Arguments, Outcome], compiled)


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Logs once why the first run after installing is slow."""

    given = False

    def on_start(self, compilation: Any) -> None:
        ours = compilation.data["dispatcher"].py_func.__module__.startswith(("bridge", __package__))
        if ours and not self.given:
            self.given = True
            logging.getLogger(__name__).info("Compiling the kernels; later runs will reuse them.")

    def on_end(self, compilation: Any) -> None:
        """Nothing is said when it is over."""


event.register("numba:compile", _CompilationNotice())


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One pool per process, since threads do not survive a fork."""
    return ThreadPoolExecutor(threads, thread_name_prefix=f"kernels-{process}")


def in_threads(
    task: Callable[[Part], Outcome], parts: Sequence[Part], threads: int, work: float = math.inf
) -> list[Outcome]:
    """The outcome of each part, in order. `work` is roughly the inner iterations of all of them."""
    if threads == 1 or len(parts) == 1 or work < WORK_WORTH_A_THREAD:
        return [task(part) for part in parts]
    return list(_pool(threads, os.getpid()).map(task, parts))


def slices(size: int, each: int) -> list[slice]:
    return [slice(start, min(start + each, size)) for start in range(0, size, each)]
