"""Draws how often commands are right against the confidence that they state, for each task, on real people.

usage: reliability.py ATTUNE DATA_ROOT FOLDS OUT.svg
FOLDS is from scripts/fit-crowd. Every command counts, and one in a rest is wrong.
"""

import sys
from itertools import pairwise
from pathlib import Path

import live
import matplotlib.pyplot as plt
import numpy as np
import runs

TASKS = {
    "Answers": ["pick-crowd"],
    "Steering": ["steer-crowd"],
    "Spelling": ["spell-crowd"],
    "Flicker": ["choose"],
    "States": ["eyes"],
}
EDGES = [0, 0.6, 0.7, 0.8, 0.9, 0.97, 1.01]
FEWEST = 10


def commands(run: live.Run, tmp: Path) -> list[tuple[float, bool]]:
    live.commands(run, tmp)
    heard = [m for m in live.attune("use", tmp / "user.attune", tmp / "use.edf") if m["type"] == "command"]
    # Unannounced, a command in the first moments of a wish still answers the one before.
    reaction_s = 0 if run.cued else live.REACTION_S
    return [
        (m["confidence"], m["choice"] == wanted)
        for start, end, wanted in run.spans
        for m in heard
        if start + reaction_s < m["time_s"] <= end + 0.05
    ]


def draw(attune: str, root: Path, folds: Path, out: Path) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "attune", "font.family": "sans-serif"})
    figure, panels = plt.subplots(1, len(TASKS), figsize=(2.2 * len(TASKS), 2.7), sharey=True, layout="constrained")
    for panel, (title, jobs) in zip(panels, TASKS.items(), strict=True):
        given = [one for job in jobs for run in runs.each(attune, root, folds, job, commands) for one in run]
        stated, right = np.array(given).T
        bins = [(low <= stated) & (stated < high) for low, high in pairwise(EDGES)]
        points = [(stated[own].mean(), right[own].mean(), own.sum()) for own in bins if own.sum() >= FEWEST]
        print(title, *(f"{x:.2f}: {100 * y:.0f} % of {n};" for x, y, n in points))
        panel.plot([0.4, 1], [0.4, 1], color="0.7", linestyle="--")
        panel.plot(*np.array(points).T[:2], marker="o", clip_on=False)
        panel.set(title=f"{title} ({len(given)})", xlabel="Stated confidence", xlim=(0.4, 1), ylim=(0.4, 1))
    panels[0].set_ylabel("Share right")
    figure.savefig(out, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    attune, *paths = sys.argv[1:]
    draw(attune, *map(Path, paths))
