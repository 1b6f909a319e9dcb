"""The calibration benchmark: who is new, what they calibrate on, what is tested.

Each person is the new user in turn and everyone else in the data set is a donor.
`k` is the number of labelled trials per class (for P300: targets, with the non-targets between them).
The test trials are the same for every `k`, and never overlap the calibration signal.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from edfio import Edf, EdfAnnotation, EdfSignal, read_edf

BUDGETS = {
    "mi-graz": (0, 5, 10, 20),
    "p300-unicorn": (0, 5, 10, 20),
    "p300-digits": (0,),
    "p300-muse": (0, 10, 40),
    "ssvep-exo": (0, 1, 2, 4),
    "mi-cyton": (0, 5, 10),
    "p300-speller": (0, 10, 30),
    "ssvep-cyton": (0, 1, 2, 5),
    "ssvep-keyboard": (1, 2, 5),
    "ssvep-muse": (0, 2, 5),
    "states-arithmetic": (0, 2, 5),
    "mi-physionet-many": (0, 5, 10),
    "p300-akimpech": (0, 10, 30),
    "ssvep-epoc": (0, 1, 2),
}
PHASE_LOCKED = ("ssvep-cyton", "ssvep-keyboard")  # these have no donors
FULL = 180  # mi-graz only: the competition's split, visits 1-3 to train and 4-5 to test


@dataclass
class Recording:
    names: list[str]
    rate: int
    x: np.ndarray  # channels x samples
    starts: np.ndarray  # first sample of each trial
    length: int  # samples per trial
    labels: np.ndarray

    @classmethod
    def read(cls, path: Path) -> "Recording":
        edf = read_edf(path)
        rate, notes = int(edf.signals[0].sampling_frequency), edf.annotations
        return cls(
            list(edf.labels),
            rate,
            np.array([s.data for s in edf.signals]),
            np.array([round(a.onset * rate) for a in notes]),
            round(notes[0].duration * rate),
            np.array([a.text for a in notes]),
        )

    def write(self, path: Path, hide_labels: bool = False) -> None:
        x = np.pad(self.x, ((0, 0), (0, -self.x.shape[1] % self.rate)), mode="edge")
        signals = [
            EdfSignal(row, self.rate, label=n, physical_dimension="uV") for n, row in zip(self.names, x, strict=False)
        ]
        notes = [
            EdfAnnotation(round(s / self.rate, 6), self.length / self.rate, "trial" if hide_labels else str(y))
            for s, y in zip(self.starts, self.labels, strict=False)
        ]
        Edf(signals, annotations=notes).write(path)

    def splice(self, trials: np.ndarray, lead: int = 0) -> "Recording":
        """The given trials end to end, each with `lead` samples before it."""
        x = np.hstack([self.x[:, s - lead : s + self.length] for s in self.starts[trials]])
        return replace(
            self, x=x, starts=lead + (lead + self.length) * np.arange(len(trials)), labels=self.labels[trials]
        )

    def cut(self, first: int, stop: int, lead: int | None = None) -> "Recording":
        """The continuous signal around trials first..stop, from `lead` samples before them (2 s, or the start)."""
        begin = max(0, self.starts[first] - (lead or 2 * self.rate)) if first or lead else 0
        return replace(
            self,
            x=self.x[:, begin : self.starts[stop - 1] + self.length],
            starts=self.starts[first:stop] - begin,
            labels=self.labels[first:stop],
        )

    def keep(self, trials: np.ndarray) -> "Recording":
        """The continuous signal around the given trials, with no other trial marked."""
        return replace(self, starts=self.starts[trials], labels=self.labels[trials]).cut(0, len(trials), 2 * self.rate)

    def levelled(self, trials: np.ndarray) -> "Recording":
        """Like `splice`, less the line between each trial's ends, so that unfiltered signal joins without a step."""
        pieces = [self.x[:, s : s + self.length] for s in self.starts[trials]]
        x = np.hstack([piece - np.linspace(piece[:, 0], piece[:, -1], self.length).T for piece in pieces])
        return replace(self, x=x, starts=self.length * np.arange(len(trials)), labels=self.labels[trials])

    def first_of_each_class(self, k: int) -> np.ndarray:
        return np.sort(np.concatenate([np.flatnonzero(self.labels == y)[:k] for y in np.unique(self.labels)]))


def splits(dataset: str, person: Path, k: int) -> Iterator[tuple[Recording | None, Recording]]:
    """Yield (calibration or None, test) for each of the person's visits."""
    visits = [Recording.read(p) for p in sorted(person.glob("v*.edf"))]
    if dataset == "mi-graz" and k == FULL:
        labels = np.concatenate([v.labels for v in visits[:3]])
        train = replace(
            visits[0],
            x=np.hstack([v.x for v in visits[:3]]),
            labels=labels,
            starts=visits[0].length * np.arange(len(labels)),
        )
        yield from ((train, test) for test in visits[3:])
    elif dataset == "mi-graz":
        for visit in visits[2:]:
            rest = np.setdiff1d(np.arange(len(visit.labels)), visit.first_of_each_class(20))
            test = np.random.default_rng(0).permutation(rest)
            yield visit.splice(visit.first_of_each_class(k)) if k else None, visit.splice(test)
    elif dataset == "ssvep-exo":
        first, second = visits
        test = np.random.default_rng(0).permutation(len(second.labels))
        yield first.splice(first.first_of_each_class(k), first.rate) if k else None, second.splice(test, second.rate)
    elif dataset == "p300-speller":
        for first, second in (visits, visits[::-1]):
            yield first.cut(0, np.flatnonzero(first.labels == "target")[k - 1] + 1) if k else None, second
    elif dataset == "p300-akimpech":  # the last 8 keys of the first visit are tested
        first = visits[0]
        yield (
            first.cut(0, np.flatnonzero(first.labels == "target")[k - 1] + 1) if k else None,
            first.cut(len(first.labels) - 8 * 180, len(first.labels), first.rate // 2),
        )
    elif dataset == "states-arithmetic":
        visit = visits[0].keep(np.arange(len(visits[0].labels))[-2 * (visits[0].labels != "rest").sum() :])
        rest = np.setdiff1d(np.arange(len(visit.labels)), visit.first_of_each_class(5))
        yield (
            visit.levelled(visit.first_of_each_class(k)) if k else None,
            visit.levelled(np.random.default_rng(0).permutation(rest)),
        )
    elif not dataset.startswith("p300"):
        for visit in visits:
            visit = visit.keep(np.flatnonzero(visit.labels != "rest"))
            later = np.arange(visit.first_of_each_class(BUDGETS[dataset][-1])[-1] + 1, len(visit.labels))
            if len(later) >= 16:
                yield visit.keep(visit.first_of_each_class(k)) if k else None, visit.keep(later)
    else:
        for visit in visits:
            n, targets = len(visit.labels), np.flatnonzero(visit.labels == "target")
            test = visit.cut(0 if dataset == "p300-digits" else n // 2, n)
            yield visit.cut(0, targets[k - 1] + 1) if k else None, test


def score(labels: np.ndarray, classes: list[str], probabilities: np.ndarray) -> float:
    """Percent: ROC AUC for P300, accuracy otherwise."""
    assert probabilities.shape == (len(labels), len(classes)) and np.isfinite(probabilities).all()
    if "target" in classes:
        p = probabilities[:, classes.index("target")]
        difference = p[labels == "target", None] - p[None, labels != "target"]
        return 100 * float(np.mean((difference > 0) + 0.5 * (difference == 0)))
    return 100 * float(np.mean(np.array(classes)[probabilities.argmax(1)] == labels))


def people(roots: list[Path], dataset: str) -> list[tuple[Path, list[Path]]]:
    """(new user, donors) for the people under the first root; donors come from every root."""
    everyone = [p for root in roots for p in sorted((root / dataset).glob("p*")) if dataset not in PHASE_LOCKED]
    return [(p, [d for d in everyone if d != p]) for p in sorted((roots[0] / dataset).glob("p*"))]
