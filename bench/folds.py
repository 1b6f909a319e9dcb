"""Score the crowd on people that it has not seen.

usage: folds.py fit ATTUNE DATA_ROOT FOLDS DATASET COUNT [the flags of `attune crowd`]
       folds.py live ATTUNE FOLDS JOB [the flags of live.py]
       folds.py score ATTUNE FOLDS --dataset D [the flags of score.py]
`fit` deals the people into COUNT folds, and fits a crowd on the others for each. `live` and `score` run their script on
each fold with its crowd, and pool the figures. They exit 1 if a --need or --at-least is not met.
"""

import argparse
import os
import re
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

RUN = re.compile(r": (\w+) after (\d+) s; (\d+) right, (\d+) wrong, (\d+) none; false in ([\d.]+) of (\d+) rests")


def on_each(folds: list[Path], command: Callable[[Path], list[object]]) -> list[str]:
    def run(fold: Path) -> str:
        crowd = {} if command(fold)[1] == "crowd" else {"ATTUNE_CROWD": str(fold / "crowd")}
        words = [str(word) for word in command(fold)]
        done = subprocess.run(words, capture_output=True, text=True, env=os.environ | crowd, check=False)
        if done.returncode:
            sys.exit(done.stderr)
        return done.stdout

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(run, folds))


def fit(attune: str, root: Path, out: Path, dataset: str, count: int, flags: list[str]) -> None:
    people = sorted((root / dataset).resolve().glob("p*"))
    folds = {out / f"fold{index}": people[index::count] for index in range(count)}
    for fold, tested in folds.items():
        (fold / dataset).mkdir(parents=True, exist_ok=True)
        links = {fold / dataset / person.name: person for person in tested}
        for link, target in (links | {fold / table.name: table.resolve() for table in root.glob("*.csv")}).items():
            link.unlink(missing_ok=True)
            link.symlink_to(target)

    def command(fold: Path) -> list[object]:
        return [attune, "crowd", "--out", fold / "crowd", *flags, *(one for one in people if one not in folds[fold])]

    on_each(list(folds), command)


def script(name: str, attune: str, out: Path, flags: list[str]) -> list[str]:
    path = Path(__file__).with_name(name)
    return on_each(sorted(out.glob("fold*")), lambda fold: [sys.executable, "-B", path, attune, fold, *flags])


def live(attune: str, out: Path, needs: list[str], flags: list[str]) -> bool:
    outputs = script("live.py", attune, out, [*flags, "--builtin"])
    print("".join(line for output in outputs for line in output.splitlines(keepends=True)[:-1]), end="")
    runs = [RUN.findall(output) for output in outputs]
    hits, errors, none, false, rests = np.array([run[2:] for fold in runs for run in fold], dtype=float).sum(0)

    def mean_over_runs(name: str) -> float:
        means = [float(re.findall(rf" {name}=(-?[\d.]+)", output)[-1]) for output in outputs]
        return float(np.average(means, weights=[len(fold) for fold in runs]))

    figures = {
        "served": mean_over_runs("served"),
        "calibration": mean_over_runs("calibration"),
        "answered": 100 * (hits + errors) / max(1, hits + errors + none),
        "right": 100 * hits / max(1, hits + errors),
        "wrong": 100 * errors / max(1, hits + errors + none),
        "net": mean_over_runs("net"),
        "false": 100 * false / max(1, rests),
    }
    bounds = [re.split(r"([<>])=", need) for need in needs]
    missed = [name for name, side, bound in bounds if (figures[name] - float(bound)) * (1 if side == ">" else -1) < 0]
    print(flags[0], *(f"{name}={value:.1f}" for name, value in figures.items()), *(["MISSED:", *missed] * bool(missed)))
    return not missed


def score(attune: str, out: Path, floors: str | None, flags: list[str]) -> bool:
    outputs = script("score.py", attune, out, [*flags, "--no-donors"])
    means = [[float(word) for word in output.splitlines()[-1].split()[1:]] for output in outputs]
    counts = [len(re.findall(r"each: (.*);", output)[0].split()) for output in outputs]
    scores = np.average(means, axis=0, weights=counts)
    print("scores:", *(f"{one:.1f}" for one in scores), *(["floors:", floors] if floors else []))
    return not floors or all(one >= float(floor) for one, floor in zip(scores, floors.split(","), strict=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--need", nargs="+", default=[])
    parser.add_argument("--at-least")
    args, words = parser.parse_known_args()
    match words:
        case ["fit", attune, root, out, dataset, count, *flags]:
            fit(attune, Path(root), Path(out), dataset, int(count), flags)
        case ["live", attune, out, *flags]:
            sys.exit(not live(attune, Path(out), args.need, flags))
        case ["score", attune, out, *flags]:
            sys.exit(not score(attune, Path(out), args.at_least, flags))
        case _:
            parser.error("name fit, live or score, and their arguments")
