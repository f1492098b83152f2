"""The species for whole lives, with bare internodes joined, beside the baseline, which joins none.

Both have the species' own sky, voxels and sprays. Joining changes a tree, so results are not
compared between the two. `wood` measures that change.
"""

import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from comparison import Turns, checked_row, in_turns, row
from releases import Release, baseline, current
from start import called
from timing import Row, sized
from workload import WARM_UP_YEARS, Figures, measured_warm

import lignum

JOINED_LENGTH = 1.2  # m
JOINING = {"wood.joined_length": JOINED_LENGTH}
PINE = "pinus-sylvestris@1"


class Job(NamedTuple):
    """A job is a lone tree, or a wrapped square plot with `side` trees along each edge."""

    species: str
    years: int
    side: int = 0
    spacing: float = 2  # m

    def __str__(self) -> str:
        trees = f"`{self.species}`"
        if self.side:
            trees = f"{self.side} x {self.side} {trees} at {self.spacing:.2g} m"
        return f"{trees} to {self.years} years"

    @property
    def planting(self) -> dict[str, Any]:
        return {"grid": self.side, "spacing": self.spacing, "wrap": True} if self.side else {}


COTTONWOOD = Job("populus-deltoides@1", sized(40, 6))
LONE_PINE = Job(PINE, sized(60, 8))
FEW_PINES = Job(PINE, sized(30, 6), sized(6, 2))
PLOT = Job(PINE, sized(40, 5), sized(20, 8), 100 / 45)
HECTARE = Job(PINE, sized(60, 5), sized(45, 9), 100 / 45)
FOR_THREADS = Job(PINE, sized(30, 5), sized(20, 8))


def _settings(release: Release) -> dict[str, float]:
    return JOINING if release == current() else {}


def _grown(release: Release, job: Job, **options: Any) -> Figures:
    """Measure a call of `lignum.run` in a warm process."""
    options |= job.planting | {"set": _settings(release)}
    return measured_warm(release, "grow", release.name_of(job.species), job.years, **options)


def _grown_in_turns(count: int, job: Job, **options: Any) -> Turns:
    ours, theirs = (partial(_grown, release, job, **options) for release in (current(), baseline()))
    return in_turns(count, ours, theirs)


def _command(release: Release, job: Job, flags: str = "", **environment: str) -> Figures:
    """Measure `lignum run`, which stores every step."""
    line = f"lignum run {release.name_of(job.species)} --years {job.years} {flags}"
    line += f" --grid {job.side} --spacing {job.spacing} --wrap" * bool(job.side)
    line += "".join(f" --set {name}={value}" for name, value in _settings(release).items())
    return called(release, line, **environment)._asdict()


def commands(jobs: tuple[Job, ...] = (COTTONWOOD, FEW_PINES)) -> Iterator[Row]:
    """Time whole commands by the clock."""
    releases = current(), baseline()
    for job in jobs:
        for release in releases:
            _command(release, job._replace(years=min(job.years, WARM_UP_YEARS)))
        ours, theirs = (partial(_command, release, job, "--threads 1") for release in releases)
        yield row(f"`lignum run` of {job}, on one thread", in_turns(3, ours, theirs), "clock")


def pine(job: Job = LONE_PINE) -> Iterator[Row]:
    """Time a warm call by the clock."""
    turns = _grown_in_turns(3, job, repeats=sized(2, 1))
    yield row(f"`lignum.run` of {job}, warm", turns, "clock")


def from_traits() -> Iterator[Row]:
    """Time the same jobs with the latest editions, against the baseline's first ones."""
    cottonwood, few_pines, lone_pine = (
        job._replace(species=job.species.removesuffix("@1"))
        for job in (COTTONWOOD, FEW_PINES, LONE_PINE)
    )
    yield from commands((cottonwood, few_pines))
    yield from pine(lone_pine)


def _on_two_threads(job: Job) -> Iterator[Row]:
    """Time a stand by the clock, and measure the peak memory of its process."""
    turns = _grown_in_turns(1, job, threads=2)
    yield row(f"{job}, on two threads", turns, "clock")
    yield row("its peak memory", turns, "peak")


plot = partial(_on_two_threads, PLOT)
hectare = partial(_on_two_threads, HECTARE)


def threads() -> Iterator[Row]:
    """Time two threads against one by the clock. They must give the same bits."""
    work = f"two threads against one, on {FOR_THREADS}"
    for name, release, count in ((work, current(), 2), ("the same in the baseline", baseline(), 1)):
        two, one = (partial(_grown, release, FOR_THREADS, threads=number) for number in (2, 1))
        yield checked_row(name, in_turns(count, two, one), "clock", tolerance=0)


def _with_no_kernels(release: Release, job: Job) -> Figures:
    with tempfile.TemporaryDirectory() as cache:
        return _command(release, job, NUMBA_CACHE_DIR=cache)


def first_run() -> Iterator[Row]:
    """Time a command by the clock, with an empty cache of kernels and all cores."""
    job = Job(PINE, sized(10, 1))
    ours, theirs = (partial(_with_no_kernels, release, job) for release in (current(), baseline()))
    yield row(f"the first `lignum run` of {job}", in_turns(2, ours, theirs), "clock")


def _wood(job: Job, seed: int, joined_length: float) -> float:
    """Return the dry mass in kg of the living trees' stems and branches at the end of a job."""
    settings = dict.fromkeys(JOINING, joined_length)
    summary = lignum.run(job.species, job.years, seed=seed, set=settings, **job.planting).summary
    last = summary.groupby("tree").tail(1)
    return float(((last.stem_kg + last.branch_kg) * last.alive).sum())


def wood() -> Iterator[Row]:
    """Set the mean wood with joining over that without, with the standard error of the ratio.

    A few trees at the spacing and to the age of the hectare stand for it.
    """
    part_of_hectare = HECTARE._replace(side=FEW_PINES.side)
    for job, count in ((COTTONWOOD, 12), (LONE_PINE, 12), (FEW_PINES, 4), (part_of_hectare, 4)):
        seeds = range(sized(count, 2))
        joined = np.array([_wood(job, seed, JOINED_LENGTH) for seed in seeds])
        unjoined = np.array([_wood(job, seed, 0) for seed in seeds])
        ratio = joined.mean() / unjoined.mean()
        error = (joined - ratio * unjoined).std(ddof=1) / len(seeds) ** 0.5 / unjoined.mean()
        text = f"{joined.mean():,.1f} kg against {unjoined.mean():,.1f} kg"
        text += f" over {len(seeds)} seeds; standard error {error:.3f}"
        yield f"the wood of {job}, with joining over without", text, ratio
