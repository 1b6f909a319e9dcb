"""The runs of a job of live.py, on all people or on folds of them, for benchmarks that play them in other ways."""

import os
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import TypeVar

import live

T = TypeVar("T")
Play = Callable[[live.Run, Path], T]
# The jobs whose people the shipped crowd has seen, and the task of their folds.
FOLDED = {"pick-crowd": "mi", "steer-crowd": "mi", "spell-crowd": "p300", "spell-crowd-at-once": "p300"}


def runs(root: Path, folds: Path, job: str) -> Iterator[tuple[Path | None, live.Run]]:
    of_job = getattr(live, job.replace("-", "_"))
    if job not in FOLDED:
        yield from ((None, run) for run in of_job(root))
        return
    for fold in sorted((folds / FOLDED[job]).glob("fold*")):
        yield from ((fold / "crowd", run) for run in of_job(fold))


def played(attune: str, play: Play[T], crowd_and_run: tuple[Path | None, live.Run]) -> T | None:
    crowd, run = crowd_and_run
    live.args = SimpleNamespace(attune=attune, fault=None, builtin=crowd is not None)
    if crowd:
        os.environ["ATTUNE_CROWD"] = str(crowd)
    with tempfile.TemporaryDirectory() as folder:
        live.calibrate(run, Path(folder))
        return play(run, Path(folder)) if (Path(folder) / "user.attune").exists() else None


def each(attune: str, root: Path, folds: Path, job: str, play: Play[T], every: int = 1) -> list[T]:
    """What `play` makes of each run that has got a profile, `user.attune` in the folder that it is given."""
    with ProcessPoolExecutor() as pool:
        results = pool.map(partial(played, attune, play), list(runs(root, folds, job))[::every])
        return [result for result in results if result is not None]
