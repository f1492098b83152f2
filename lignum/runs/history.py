"""The stands of a run's earlier steps: from its folder, or else grown again."""

from collections.abc import Collection, Iterator

from bridge.stand import Stand
from lignum.runs.folder import RunFolder
from lignum.runs.result import Result


def stands_of(result: Result, steps: Collection[int]) -> Iterator[tuple[int, Stand | None, Stand]]:
    """Each of these steps in order, with the stand before it and after it."""
    if result.folder:
        folder = RunFolder(result.folder, result._recipe)
        for step in sorted(steps):
            yield step, folder.stand(step - 1) if step else None, folder.stand(step)
        return
    before, after, simulation = None, result._first, result._recipe.simulation()
    for step in range(max(steps) + 1):
        if step:
            before, after = after, simulation.step(after).stand
        if step in steps:
            yield step, before, after


def until(result: Result, step: int) -> Result:
    """A run as it stood after one of its steps, or after its last if it ended before."""
    if step >= len(result._steps) - 1:
        return result
    [(_, before, after)] = stands_of(result, [step])
    return Result(
        result._recipe, result._steps[: step + 1], (result._first, before, after), result.folder
    )
