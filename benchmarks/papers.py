"""Prints the papers' figures for docs/results.md: papers.py ATTUNE DATA_FOLDER style|P300_DATA_SET [METHOD]..."""

import csv
import io
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

ATTUNE, DATA, TABLE, METHODS = sys.argv[1], Path(sys.argv[2]), sys.argv[3], sys.argv[4:]
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "bench"))
import protocol  # noqa: E402

SEEDS = (0, 1, 2)
# A flash is called a target if it is likelier to be one than a flash is beforehand.
TARGET_SHARE = 1 / 7

Array = np.ndarray[Any, Any]


def attune(*arguments: object) -> str:
    return subprocess.run([ATTUNE, *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def predict(dataset: str, method: str, seed: int, person: Path, donors: list[Path], k: int) -> tuple[Array, Array]:
    """Whether each test trial is of the last class, and its probability of being so."""
    method, offline, _ = method.partition(" (offline)")
    truths, probabilities, calibrated = [], [], None
    with tempfile.TemporaryDirectory() as folder:
        known, hidden, profile = (Path(folder) / name for name in ("known.edf", "hidden.edf", "user.attune"))
        for calibration, test in protocol.splits(dataset, person, k):
            test.write(hidden, hide_labels=True)
            if calibration is None or calibration is not calibrated:
                recordings = [hidden] if offline else [known] if calibration else []
                if calibration:
                    calibration.write(known)
                attune(
                    *("calibrate", "--task", dataset.split("-")[0], "--method", method, "--seed", seed),
                    *("--classes", ",".join(np.unique(test.labels)), "--channels", ",".join(test.names)),
                    *("--seconds", round(test.length / test.rate, 2), "--no-builtin", "--out", profile),
                    *(part for donor in donors for part in ("--donor", donor)),
                    *recordings,
                )
                calibrated = calibration
            header, *rows = csv.reader(io.StringIO(attune("decode", profile, hidden)))
            truths.append(test.labels == header[-1])
            probabilities.append(np.array(rows, dtype=float)[:, -1])
    return np.concatenate(truths), np.concatenate(probabilities)


def runs(dataset: str, method: str, k: int) -> list[list[tuple[Array, Array]]]:
    people = protocol.people([DATA / "eeg"], dataset)
    # The published settings are slow.
    seeds = SEEDS[:1] if "preset=paper" in method else SEEDS
    return [[predict(dataset, method, seed, person, donors, k) for person, donors in people] for seed in seeds]


def print_row(name: str, figures: Array, digits: int) -> None:
    """From seeds x people: each person's mean, the mean of all, and its range over the seeds."""
    by_seed = figures.mean(1)
    cells = [f"{figure:.{digits}f}" for figure in (*figures.mean(0), figures.mean())]
    print("|", name, "|", " | ".join(cells), f"({by_seed.min():.{digits}f}-{by_seed.max():.{digits}f}) |", flush=True)


def detection(truths: Array, probabilities: Array) -> tuple[float, float, float, float]:
    """AUC, F1, hits and false alarms."""
    called = probabilities > TARGET_SHARE
    auc = protocol.score(np.where(truths, "target", "other"), ["target"], probabilities[:, None])
    f1 = 2 * (called & truths).sum() / (called.sum() + truths.sum())
    return auc, f1, called[truths].mean(), called[~truths].mean()


if TABLE == "style":
    for name in METHODS or ("ssstn:vote=own", "ssstn", "ssstn:vote=restyled", "se-cnn"):
        results = runs("mi-graz", name, protocol.FULL)
        print_row(f"`{name}`", np.array([[100 * np.mean((p > 0.5) == y) for y, p in run] for run in results]), 1)
else:
    for name in METHODS or ("p3-msda:adapt=false", "p3-msda", "p3-msda (offline)", "p3-sda:adapt=false", "p3-sda"):
        rates = np.array([[detection(*result) for result in run] for run in runs(TABLE, name, 0)])
        f1, hits, false_alarms = rates.mean((0, 1))[1:]
        print_row(f"`{name}` | {f1:.2f} | {hits:.2f} | {false_alarms:.2f}", rates[..., 0], 1)
