"""Score the `attune` command on the calibration benchmark. It never sees a test label.

usage: score.py ATTUNE DATA_ROOT [MORE_DONOR_ROOTS...] [--dataset D] [--k 0,5]
                [--method M] [--no-donors] [--at-least 78,81]
Exits 1 if a score is under --at-least, or if a prediction depends on later signal.
"""

import argparse
import csv
import io
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from protocol import BUDGETS, PHASE_LOCKED, Recording, people, score, splits


def run(*command: object) -> str:
    done = subprocess.run([str(c) for c in command], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"attune {command[1]} failed: {done.stderr.strip()[-300:]}")
    return done.stdout


def decode(attune: str, tmp: Path, test: Recording) -> tuple[list[str], np.ndarray]:
    test.write(tmp / "test.edf", hide_labels=True)
    header, *rows = csv.reader(io.StringIO(run(attune, "decode", tmp / "user.attune", tmp / "test.edf")))
    return header[1:], np.array(rows, dtype=float)[:, 1:]


def evaluate(args: argparse.Namespace, dataset: str, k: int, tmp: Path) -> float:
    per_person, seconds = [], []
    for person, donors in people(args.roots, dataset):
        scores = []
        for calibration, test in splits(dataset, person, k):
            command = [
                args.attune,
                "calibrate",
                "--task",
                dataset.split("-")[0],
                "--out",
                tmp / "user.attune",
                "--classes",
                ",".join(np.unique(test.labels)),
                "--channels",
                ",".join(test.names),
                "--seconds",
                round(test.length / test.rate, 2),
                "--method",
                args.method,
            ]
            if not args.no_donors:  # a built-in prior may have been fitted on this very person
                command.append("--no-builtin")
            if dataset in PHASE_LOCKED:
                command += ["--option", "phase-locked=true"]
            for donor in [] if args.no_donors else donors:
                command += ["--donor", donor]
            if calibration:
                calibration.write(tmp / "calibration.edf")
                command.append(tmp / "calibration.edf")
            (tmp / "user.attune").unlink(missing_ok=True)
            started = time.perf_counter()
            run(*command)
            seconds.append(time.perf_counter() - started)
            classes, probabilities = decode(args.attune, tmp, test)
            if not scores:
                half = len(test.labels) // 2
                early = decode(args.attune, tmp, test.cut(0, half))[1]
                if np.abs(early - probabilities[:half]).mean() > 0.005:
                    sys.exit(f"{dataset} {person.name} k={k}: predictions depend on later signal")
            scores.append(score(test.labels, classes, probabilities))
        per_person.append(np.mean(scores))
    each = " ".join(f"{s:.0f}" for s in per_person)
    print(
        f"{dataset} k={k}: {np.mean(per_person):.1f} (each: {each}; calibrate {np.median(seconds):.2f} s)", flush=True
    )
    return np.mean(per_person)


def numbers(text: str) -> list[float]:
    return [float(n) for n in text.split(",")]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("attune")
    parser.add_argument("roots", nargs="+", type=Path)
    parser.add_argument("--dataset", choices=BUDGETS)
    parser.add_argument("--k", type=numbers)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--no-donors", action="store_true", help="use only what the app ships with")
    parser.add_argument("--at-least", type=numbers, help="one floor for each k")
    args = parser.parse_args()
    datasets = [args.dataset] if args.dataset else [d for d in BUDGETS if people(args.roots, d)]
    with tempfile.TemporaryDirectory() as tmp:
        results = [evaluate(args, d, int(k), Path(tmp)) for d in datasets for k in args.k or BUDGETS[d]]
    print("scores:", *(f"{r:.1f}" for r in results), *(["floors:", *args.at_least] if args.at_least else []))
    if args.at_least:
        sys.exit(int(not all(r >= floor for r, floor in zip(results, args.at_least, strict=True))))
