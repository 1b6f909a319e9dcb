"""Two hours of use, put together from a person's real trials: do the last ten minutes score as the first?

usage: long_use.py ATTUNE DATA_ROOT FOLDS JOB [--every N] [--most-loss POINTS]
FOLDS is from scripts/fit-crowd. Both ends hold the same trials. Between them one wish takes nine turns in ten, and two
rests last ten minutes each. The gain grows by half, each channel's by up to a tenth more or less, and the clock of a
speller's headset runs 100 ppm slow. The score is the share of wishes met and of rests kept.
"""

import argparse
import sys
from collections import Counter
from dataclasses import dataclass, replace
from itertools import cycle
from pathlib import Path

import live
import numpy as np
import runs

END_S, WHOLE_S, REST_S = 600, 7200, 600
RESTS_FROM_S = (1800, 4800)
CLOCK_ERROR = 1e-4


@dataclass
class Turn:
    x: np.ndarray
    span: live.Span
    flashes: list[tuple[float, str]]


def turns(run: live.Run) -> list[Turn]:
    """Each span with the signal up to the next, brought to zero at both ends so that any can follow any."""
    starts = [max(0, round((a - 0.5 * bool(run.flashes)) * run.use.rate)) for a, _, _ in run.spans]
    found = []
    for (a, b, wanted), first, last in zip(run.spans, starts, [*starts[1:], run.use.x.shape[1]], strict=True):
        x, from_s = run.use.x[:, first:last], first / run.use.rate
        flashes = [(at - from_s, keys) for at, keys in run.flashes if a <= at < b - 0.7]
        found.append(Turn(x - np.linspace(x[:, 0], x[:, -1], x.shape[1]).T, (a - from_s, b - from_s, wanted), flashes))
    return found


def unattended(turn: Turn, random: np.random.Generator) -> Turn:
    """Played backwards and dealt afresh, no flash has a response."""
    keys = random.permutation([keys for _, keys in turn.flashes])
    flashes = [(at, str(key)) for (at, _), key in zip(turn.flashes, keys, strict=True)]
    return Turn(turn.x[:, ::-1], (*turn.span[:2], "rest"), flashes)


def two_hours(run: live.Run) -> tuple[live.Run, int]:
    """And how many of its spans each end has."""
    random, rate, own = np.random.default_rng(0), run.use.rate, turns(run)
    wishes = [turn for turn in own if turn.span[2] != "rest"]
    habit = [turn for turn in wishes if turn.span[2] == wishes[0].span[2]]
    rests = [unattended(turn, random) for turn in own] if run.flashes else [t for t in own if t.span[2] == "rest"]
    order: list[Turn] = []
    in_turn, now_s, n_end = cycle(own), 0.0, 0
    while now_s < WHOLE_S - END_S:
        if now_s < END_S:
            order.append(next(in_turn))
            n_end += 1
        else:
            is_resting = any(0 <= now_s - from_s < REST_S for from_s in RESTS_FROM_S)
            pool = (rests or habit) if is_resting else habit if random.random() < 0.9 else own
            order.append(pool[random.integers(len(pool))])
        now_s += order[-1].x.shape[1] / rate
    order += order[:n_end]

    x = np.hstack([turn.x for turn in order])
    x *= np.linspace(1, 1.5 * random.uniform(0.9, 1.1, len(x)), x.shape[1]).T
    starts_s = np.cumsum([0] + [turn.x.shape[1] for turn in order[:-1]]) / rate
    placed = list(zip(starts_s * (1 + CLOCK_ERROR * bool(run.flashes)), order, strict=True))
    spans = [(at + turn.span[0], at + turn.span[1], turn.span[2]) for at, turn in placed]
    flashes = [(at + after, keys) for at, turn in placed for after, keys in turn.flashes]
    return replace(run, use=replace(run.use, x=x), spans=spans, flashes=flashes), n_end


def ends(run: live.Run, tmp: Path) -> list[Counter[str]]:
    long, n_end = two_hours(run)
    heard = live.commands(long, tmp)
    tallies = [live.tally(replace(long, spans=spans), heard) for spans in (long.spans[:n_end], long.spans[-n_end:])]
    print(f"{run.name}: {score(tallies[0]):.0f}, then {score(tallies[1]):.0f}", flush=True)
    return tallies


def score(t: Counter[str]) -> float:
    return 100 * (t["hits"] + t["rests"] - t["false"]) / (t["hits"] + t["errors"] + t["none"] + t["rests"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("attune")
    parser.add_argument("root", type=Path)
    parser.add_argument("folds", type=Path)
    parser.add_argument("job")
    parser.add_argument("--every", type=int, default=1, help="play only every Nth run")
    parser.add_argument("--most-loss", type=float, default=np.inf)
    args = parser.parse_args()
    results = runs.each(args.attune, args.root, args.folds, args.job, ends, args.every)
    first, last = np.mean([[score(tally) for tally in both] for both in results], axis=0)
    print(f"{args.job} runs={len(results)} first={first:.1f} last={last:.1f}")
    sys.exit(bool(first - last > args.most_loss))
