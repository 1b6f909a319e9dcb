"""Score what a user lives through: the guided calibration, and then the commands. Real people, and no donors.

usage: live.py ATTUNE DATA_ROOT JOB [--fault FAULT] [--every N] [--need 'net>=2' 'right>=90' ...]
It runs `attune guide` and `attune use` (see docs/command-line.md). `use` never sees a label.
Exits 1 if a --need is not met, or if a command depends on signal after its stated time.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from edfio import Edf, EdfAnnotation, EdfSignal
from protocol import Recording

PAUSE_S = 1.5  # between selections, to see the result and choose the next
REACTION_S, SETTLING_S = 1, 4  # in free steering: before a command can be meant, and before rest must be quiet
LATE_S = 0.05  # another screen or radio than at the calibration
MOTOR = ["FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz"]

Span = tuple[float, float, str]  # start, end, what the user wants or "rest"
Heard = list[tuple[float, str | None]]


@dataclass
class Run:
    name: str
    task: str
    calibration: Recording | None
    use: Recording
    spans: list[Span]
    cued: bool = True  # whether `use` is told where each span starts
    flashes: list[tuple[float, str]] = field(default_factory=list)
    options: tuple[str, ...] = ()
    earlier: Recording | None = None  # of another day, whose profile the calibration starts from
    unscored: int = 0  # how many spans come before those that count


def split(r: Recording, k: int) -> tuple[Recording, Recording]:
    """Up to the k-th trial of every class for the calibration, and the rest for use."""
    stop = r.first_of_each_class(k)[-1] + 1
    return r.cut(0, stop), r.cut(stop, len(r.labels))


def join(parts: list[Recording]) -> Recording:
    offsets = np.cumsum([0] + [p.x.shape[1] for p in parts])
    return replace(
        parts[0],
        x=np.hstack([p.x for p in parts]),
        labels=np.concatenate([p.labels for p in parts]),
        starts=np.concatenate([p.starts + offset for p, offset in zip(parts, offsets, strict=False)]),
    )


def holds(r: Recording, n: int, in_turn: bool = False) -> tuple[Recording, list[Span]]:
    """Each wish is held for n trials end to end. With three wishes, or `in_turn`, never the same twice running."""
    random, order = np.random.default_rng(0), []
    left = {y: list(np.flatnonzero(r.labels == y)) for y in np.unique(r.labels)}
    while choices := [
        y
        for y, t in left.items()
        if len(t) >= n and (len(left) == 2 and not in_turn or not order or r.labels[order[-1]] != y)
    ]:
        order += [left[y].pop(0) for y in [random.choice(choices)] for _ in range(n)]
    seconds = n * r.length / r.rate
    return r.levelled(np.array(order)), [
        (i * seconds, (i + 1) * seconds, r.labels[t]) for i, t in enumerate(order[::n])
    ]


def each_trial(r: Recording) -> list[Span]:
    return [(s / r.rate, (s + r.length) / r.rate, y) for s, y in zip(r.starts, r.labels, strict=False)]


def visits(root: Path, dataset: str) -> list[tuple[str, Recording]]:
    return [(f"{p.parent.name}/{p.stem}", Recording.read(p)) for p in sorted(root.glob(f"{dataset}/p*/v*.edf"))]


def pick(root: Path) -> Iterator[Run]:
    """Left or right on request, in up to 16 s. Visits 1 and 2 are a newcomer's."""
    for name, visit in visits(root, "mi-graz"):
        first = visit.first_of_each_class(40)
        yield Run(
            name, "mi", visit.splice(first), *holds(visit.splice(np.setdiff1d(np.arange(len(visit.labels)), first)), 4)
        )


def steer(root: Path) -> Iterator[Run]:
    """Left, right and rest for about 12 s each, unannounced."""
    for name, visit in visits(root, "mi-cyton"):
        if Counter(visit.labels).most_common()[-1][1] >= 40:
            calibration, rest = split(visit, 20)
            yield Run(f"cyton {name}", "mi", calibration, *holds(rest, 4), cued=False)
    for person in sorted(root.glob("mi-physionet/p*")):
        runs = [Recording.read(p) for p in sorted(person.glob("*.edf"))]
        rows = [[n.strip(".").upper() for n in runs[0].names].index(n.upper()) for n in MOTOR]
        runs = [
            replace(
                r,
                names=MOTOR,
                x=r.x[rows],
                length=4 * r.rate,
                labels=np.array([{"T0": "rest", "T1": "left", "T2": "right"}[y] for y in r.labels]),
            )
            for r in runs
        ]
        yield Run(f"physionet {person.name}", "mi", join(runs[:4]), *holds(join(runs[4:]), 3), cued=False)


def choose(root: Path) -> Iterator[Run]:
    """One of three flickers, or none, in up to 3 s."""
    for person in sorted(root.glob("ssvep-exo/p*")):
        first, second = (replace(Recording.read(person / f"v{v}.edf"), length=3 * 256) for v in (1, 2))
        use = second.splice(np.random.default_rng(0).permutation(len(second.labels)), second.rate)
        yield Run(person.name, "ssvep", first, use, each_trial(use), options=("--option", "phase-locked=false"))


def selections(use: Recording, rows: list[dict[str, str]], attends: bool) -> dict[str, Any]:
    """A speller's spans and flashes: 15 rounds of 12 for each key."""
    onsets, keys = use.starts / use.rate, np.array([r["keys"] for r in rows])
    if not attends:  # each round's flashes are dealt afresh, so no key goes with a response
        keys = np.random.default_rng(0).permuted(keys.reshape(-1, 12), axis=1).ravel()
    spans = [
        (onsets[i], onsets[i + 179] + 0.8, rows[i]["wanted"] if attends else "rest") for i in range(0, len(rows), 180)
    ]
    return {"spans": spans, "flashes": list(zip(onsets, keys, strict=False))}


def spell(root: Path, calibrated: bool = True, attends: bool = True) -> Iterator[Run]:
    """Five keys of English after a calibration on five others."""
    table = list(csv.DictReader((root / "p300-speller-flashes.csv").read_text().splitlines()))
    for person in sorted(root.glob("p300-speller/p*")):
        words = {v: Recording.read(person / f"{v}.edf") for v in ("v1", "v2")}
        for first, used in [("v2", ["v1"]), ("v1", ["v2"])] if calibrated else [(None, ["v1", "v2"])]:
            use, rows = (
                join([words[v] for v in used]),
                [r for r in table if r["person"] == person.name and r["visit"] in used],
            )
            yield Run(
                f"{person.name}/{'+'.join(used)}", "p300", words.get(first), use, **selections(use, rows, attends)
            )


def spell_at_once(root: Path) -> Iterator[Run]:
    """Ten keys of English with no calibration at all."""
    return spell(root, calibrated=False)


def spell_nothing(root: Path) -> Iterator[Run]:
    """The user attends to no key."""
    return spell(root, attends=False)


def pick_crowd(root: Path) -> Iterator[Run]:
    """As `pick`, in up to 12 s, by people not chosen for their skill. Two runs calibrate, and the third is use."""
    for name, visit in visits(root, "mi-physionet-many"):
        hands = 60 + np.flatnonzero(visit.labels[60:] != "rest")
        yield Run(f"physionet {name}", "mi", visit.cut(0, 60), *holds(visit.keep(hands), 3))


def steer_crowd(root: Path) -> Iterator[Run]:
    """As `steer`, by the same people."""
    for name, visit in visits(root, "mi-physionet-many"):
        yield Run(f"physionet {name}", "mi", visit.cut(0, 60), *holds(visit.cut(60, len(visit.labels)), 3), cued=False)


def pick_again(root: Path) -> Iterator[Run]:
    """As `pick`, by someone who comes back with the profile of their visit before."""
    for (before, earlier), (name, visit) in pairwise(visits(root, "mi-graz")):
        if before[:3] == name[:3]:
            first = visit.first_of_each_class(14)
            use = holds(visit.splice(np.setdiff1d(np.arange(len(visit.labels)), first)), 4)
            yield Run(name, "mi", visit.splice(first), *use, earlier=earlier.splice(earlier.first_of_each_class(14)))


def choose_epoc(root: Path) -> Iterator[Run]:
    """One of five flickers in up to 5 s, on a consumer headset. Alpha lies among the frequencies."""
    for name, visit in visits(root, "ssvep-epoc"):
        calibration, rest = split(visit, 4)
        use = rest.splice(np.random.default_rng(0).permutation(len(rest.labels))[:50], rest.rate)
        yield Run(
            name,
            "ssvep",
            replace(calibration, length=3 * visit.rate),
            use,
            each_trial(use),
            options=("--option", "phase-locked=false"),
        )


def spell_crowd(root: Path, calibrated: bool = True, attends: bool = True) -> Iterator[Run]:
    """Up to 13 keys of English after a calibration on three others, with flashes at nearly the page's pace."""
    table = list(csv.DictReader((root / "p300-akimpech-flashes.csv").read_text().splitlines()))
    for name, visit in visits(root, "p300-akimpech"):
        if name.endswith("v1"):
            skipped = 3 * 180 * calibrated
            use, rows = (
                visit.cut(skipped, len(visit.labels), visit.rate // 2),
                [r for r in table if f"{r['person']}/{r['visit']}" == name],
            )
            yield Run(
                name,
                "p300",
                visit.cut(0, skipped) if calibrated else None,
                use,
                **selections(use, rows[skipped:], attends),
            )


def spell_again(root: Path) -> Iterator[Run]:
    """A later session, with the profile of the first and no new calibration."""
    table = list(csv.DictReader((root / "p300-akimpech-flashes.csv").read_text().splitlines()))
    for (before, first), (name, use) in pairwise(visits(root, "p300-akimpech")):
        if before[:3] == name[:3]:
            rows = [r for r in table if f"{r['person']}/{r['visit']}" == name]
            yield Run(name, "p300", first.cut(0, 3 * 180), use, **selections(use, rows, True))


def spell_crowd_at_once(root: Path) -> Iterator[Run]:
    return spell_crowd(root, calibrated=False)


def spell_crowd_nothing(root: Path) -> Iterator[Run]:
    return spell_crowd(root, attends=False)


def eyes(root: Path) -> Iterator[Run]:
    """Eyes open or closed for 12 s each, unannounced. The first four minutes calibrate, and the other six are use."""
    for name, visit in visits(root, "eyes-alternating"):
        yield Run(
            name, "states", visit.cut(0, 56), *holds(visit.cut(56, len(visit.labels)), 3, in_turn=True), cued=False
        )


def choose_habit(root: Path) -> Iterator[Run]:
    """As `choose`, after 300 choices of one flicker."""
    for run in choose(root):
        random, visit = np.random.default_rng(0), run.calibration
        trials = random.choice(np.flatnonzero(visit.labels == "13Hz"), 300)
        habit = replace(visit, starts=visit.starts[trials] + random.integers(0, 64, 300), labels=visit.labels[trials])
        use = join([habit.splice(np.arange(300), visit.rate), run.use])
        yield replace(run, use=use, spans=each_trial(use), unscored=300)


def spell_crowd_after_pause(root: Path) -> Iterator[Run]:
    """As `spell-crowd-at-once`, after as many selections in which nobody attends."""
    for away, run in zip(spell_crowd(root, False, False), spell_crowd(root, False), strict=False):
        t = away.use.x.shape[1] / away.use.rate
        backwards = replace(away.use, x=away.use.x[:, ::-1])
        yield replace(
            run,
            use=join([backwards, run.use]),
            spans=away.spans + [(t + a, t + b, y) for a, b, y in run.spans],
            flashes=away.flashes + [(t + at, keys) for at, keys in run.flashes],
            unscored=len(away.spans),
        )


def code(root: Path, calibrated: bool = True, attends: bool = True) -> Iterator[Run]:
    """One of 20 keys that flicker by a code each, in up to 10.5 s."""
    for name, visit in visits(root, "cvep-gold"):
        calibration, use = visit.levelled(np.arange(20)), visit.levelled(np.arange(20 * calibrated, 100))
        spans = [(a, b - 0.1, y if attends else "rest") for a, b, y in each_trial(use)]
        if not attends:  # played backwards, the signal follows no code
            use = replace(use, x=use.x[:, ::-1].copy())
        yield Run(
            name,
            "cvep",
            calibration if calibrated else None,
            use,
            spans,
            options=("--option", f"codes={root / 'cvep-gold-codes.csv'}"),
        )


def code_at_once(root: Path) -> Iterator[Run]:
    return code(root, calibrated=False)


def code_nothing(root: Path) -> Iterator[Run]:
    return code(root, attends=False)


def attune(*command: object) -> list[dict[str, Any]]:
    done = subprocess.run([str(c) for c in (args.attune, *command)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"attune {command[0]} failed: {done.stderr.strip()[-300:]}")
    return [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]


def calibrate(run: Run, tmp: Path) -> dict[str, Any]:
    profile, r = tmp / "user.attune", run.calibration or run.use
    profile.unlink(missing_ok=True)
    flags = [
        "--task",
        run.task,
        "--classes",
        ",".join(np.unique(r.labels)),
        "--channels",
        ",".join(r.names),
        "--seconds",
        round(r.length / r.rate, 2),
        "--out",
        profile,
        *run.options,
    ]
    if (
        "physionet" in run.name or run.task == "cvep"
    ) and not args.builtin:  # it may have been fitted on this very person
        flags.append("--no-builtin")
    if not run.calibration:
        attune("calibrate", *flags)
        return {"verdict": "skipped", "seconds": 0}
    if run.earlier:
        run.earlier.write(tmp / "calibration.edf")
        attune("guide", *flags, tmp / "calibration.edf")
        if profile.exists():
            flags += ["--from", profile.replace(tmp / "earlier.attune")]
    r.write(tmp / "calibration.edf")
    return attune("guide", *flags, tmp / "calibration.edf")[-1]


def commands(run: Run, tmp: Path, until_s: float = np.inf) -> Heard:
    """(time, choice or None for idle). After `until_s` the samples are shuffled."""
    r, random = run.use, np.random.default_rng(0)
    x = np.pad(r.x, ((0, 0), (0, -r.x.shape[1] % r.rate + r.rate)), mode="edge")
    if args.fault == "late":
        x = np.pad(x, ((0, 0), (round(LATE_S * r.rate), 0)), mode="edge")[:, : x.shape[1]]
    elif args.fault == "growing":
        x *= np.linspace(1, 2, x.shape[1])
    elif args.fault:
        x[r.names.index("C3")] *= {"loose": 3, "dead": 0}[args.fault]
    later = np.arange(x.shape[1]) > until_s * r.rate + 1
    x[:, later] = random.permuted(x[:, later], axis=1)
    notes = [EdfAnnotation(round(a, 6), round(b - a, 6), "select") for a, b, _ in run.spans if run.cued]
    notes += [EdfAnnotation(round(at, 6), None, f"flash {keys}") for at, keys in run.flashes]
    signals = [EdfSignal(c, r.rate, label=n, physical_dimension="uV") for n, c in zip(r.names, x, strict=False)]
    Edf(signals, annotations=notes).write(tmp / "use.edf")
    heard = attune("use", tmp / "user.attune", tmp / "use.edf")
    return [(m["time_s"], m.get("choice")) for m in heard if m["type"] in ("command", "idle")]


def tally(run: Run, heard: Heard) -> Counter[str]:
    t = Counter()
    for start, end, wanted in run.spans[run.unscored :]:
        first = next(
            ((at, c) for at, c in heard if c and start + (0 if run.cued else REACTION_S) < at <= end + 0.05), None
        )
        if wanted != "rest":
            t["none" if not first else "hits" if first[1] == wanted else "errors"] += 1
            t["seconds"] += (first[0] if first else end) - start + PAUSE_S
        elif run.cued:
            t.update(rests=1, false=bool(first))
        else:
            held = [
                next((c for at, c in reversed(heard) if at <= now), None)
                for now in np.arange(start + SETTLING_S, end, 0.25)
            ]
            t.update(rests=1, false=np.mean([c is not None for c in held]))
    return t


def play(run: Run, tmp: Path) -> tuple[dict[str, Any], Counter[str]]:
    report, heard = calibrate(run, tmp), []
    if (tmp / "user.attune").exists():
        heard = commands(run, tmp)
        if given := [(at, c) for at, c in heard if c]:
            at, choice = given[len(given) // 2]
            if not any(c == choice and abs(when - at) < 0.05 for when, c in commands(run, tmp, at)):
                sys.exit(f"{run.name}: the command at {at} s depends on later signal")
    t = tally(run, heard)
    if report["verdict"] == "none":
        t["rests"] = 0  # silence from a decoder that does not exist is no merit
    print(
        f"{run.name}: {report['verdict']} after {report['seconds']:.0f} s; {t['hits']} right, {t['errors']} wrong, "
        f"{t['none']} none; false in {t['false']:.1f} of {t['rests']} rests",
        flush=True,
    )
    return report, t


if __name__ == "__main__":
    jobs = {
        job.__name__.replace("_", "-"): job
        for job in (
            pick,
            pick_crowd,
            pick_again,
            steer,
            steer_crowd,
            choose,
            choose_epoc,
            spell,
            spell_at_once,
            spell_nothing,
            spell_crowd,
            spell_crowd_at_once,
            spell_crowd_nothing,
            spell_crowd_after_pause,
            spell_again,
            choose_habit,
            eyes,
            code,
            code_at_once,
            code_nothing,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("attune")
    parser.add_argument("root", type=Path)
    parser.add_argument("job", choices=jobs)
    parser.add_argument(
        "--fault",
        choices=("loose", "dead", "late", "growing"),
        help="after the calibration: C3 is loose or dead, or all the signal comes late or slowly doubles",
    )
    parser.add_argument("--every", type=int, default=1, help="play only every Nth run")
    parser.add_argument(
        "--builtin",
        action="store_true",
        help="use shipped parameters even for people that they may have been fitted on",
    )
    parser.add_argument("--need", nargs="+", default=[])
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        reports, tallies = zip(
            *(play(run, Path(folder)) for run in islice(jobs[args.job](args.root), 0, None, args.every)), strict=False
        )
    t = sum(tallies, Counter())
    figures = {
        "served": 100 * np.mean([r["verdict"] != "none" for r in reports]),
        "calibration": np.mean([r["seconds"] for r in reports]),
        "answered": 100 * (t["hits"] + t["errors"]) / max(1, t["hits"] + t["errors"] + t["none"]),
        "right": 100 * t["hits"] / max(1, t["hits"] + t["errors"]),
        "wrong": 100 * t["errors"] / max(1, t["hits"] + t["errors"] + t["none"]),
        "net": np.mean([60 * (one["hits"] - one["errors"]) / max(1, one["seconds"]) for one in tallies]),
        "false": 100 * t["false"] / max(1, t["rests"]),
    }
    needs = [re.fullmatch(r"(\w+)([<>])=([\d.]+)", need).groups() for need in args.need]
    missed = [name for name, side, bound in needs if (figures[name] - float(bound)) * (1 if side == ">" else -1) < 0]
    print(
        args.job, *(f"{name}={value:.1f}" for name, value in figures.items()), *(["MISSED:", *missed] if missed else [])
    )
    sys.exit(bool(missed))
