"""Accuracy against the seconds of coded flicker, beside pyntbci's rCCA on the same trials.

usage: codes.py ATTUNE DATA_ROOT FOLDS
FOLDS is from scripts/fit-crowd. Only the start of each trial is given. Calibrated, the first 20 trials teach and the
other 80 test. Uncalibrated, the first 50 test, and both learn from their own guesses: rCCA by a running CCA for each
candidate code, of which it keeps the best (Thielen et al., 2021).
"""

import copy
import csv
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from protocol import Recording, score
from pyntbci import classifiers, transformers, utilities
from scipy import signal

LENGTHS_S = (0.5, 1.0, 2.0, 4.0)
N_TAUGHT, N_UNTAUGHT = 20, 50
RATE, RESPONSE_S = 120, 0.3


def ours(attune: str, crowd: Path, table: Path, taught: Recording | None, test: Recording) -> float:
    with tempfile.TemporaryDirectory() as folder:
        profile, learn, hidden = (Path(folder) / name for name in ("me.attune", "learn.edf", "test.edf"))
        classes = [row["class"] for row in csv.DictReader(table.read_text().splitlines())]
        flags = ["--task", "cvep", "--crowd", crowd, "--option", f"codes={table}", "--classes", ",".join(classes)]
        flags += ["--channels", ",".join(test.names), "--seconds", test.length / test.rate, "--out", profile]
        if taught:
            taught.write(learn)
        test.write(hidden, hide_labels=True)
        for command in (["calibrate", *flags, *[learn] * bool(taught)], ["decode", profile, hidden]):
            done = subprocess.run([attune, *map(str, command)], capture_output=True, text=True, check=True)
    header, *rows = csv.reader(done.stdout.splitlines())
    return float(score(test.labels, header[1:], np.array(rows, float)[:, 1:]))


def epochs(r: Recording) -> np.ndarray:
    x = signal.sosfiltfilt(signal.butter(4, (6, 40), "band", fs=r.rate, output="sos"), r.x)
    return np.array([x[:, start : start + r.length : r.rate // RATE] for start in r.starts])


def peer(codes: np.ndarray, x: np.ndarray, y: np.ndarray) -> float:
    """The better of its two usual kinds of event."""
    models = [classifiers.rCCA(codes, RATE, event, True, encoding_length=RESPONSE_S) for event in ("duration", "refe")]
    fitted = [model.fit(x[:N_TAUGHT], y[:N_TAUGHT]) for model in models]
    return max(100 * float(np.mean(model.predict(x[N_TAUGHT:]) == y[N_TAUGHT:])) for model in fitted)


def untaught_peer(codes: np.ndarray, x: np.ndarray, y: np.ndarray) -> float:
    events = utilities.event_matrix(np.tile(codes, 2), "refe")[0]
    designs = utilities.encoding_matrix(events, int(RESPONSE_S * RATE))[:, :, : x.shape[2]]
    model, guesses = transformers.CCA(n_components=1, running=True, gamma_x=1e-3, gamma_y=1e-3), []
    for trial in x:
        tried = [copy.deepcopy(model).fit(trial.T, design.T) for design in designs]
        pairs = [one.transform(trial.T, design.T) for one, design in zip(tried, designs, strict=True)]
        guesses.append(int(np.argmax([np.corrcoef(a.ravel(), b.ravel())[0, 1] for a, b in pairs])))
        model = tried[guesses[-1]]
    return 100 * float(np.mean(guesses == y))


def compare(attune: str, root: Path, folds: Path) -> None:
    table = root / "cvep-gold-codes.csv"
    rows = list(csv.DictReader(table.read_text().splitlines()))
    codes = np.array([[int(bit) for bit in row["bits"]] for row in rows]).repeat(RATE // 60, axis=1)
    print("seconds calibrated rCCA uncalibrated rCCA")
    for length_s in LENGTHS_S:
        each = []
        for path in sorted(folds.glob("cvep/fold*/cvep-gold/p*/v1.edf")):
            whole, crowd = Recording.read(path).levelled(np.arange(100)), path.parents[2] / "crowd"
            r = replace(whole, length=round(length_s * whole.rate))
            x, y = epochs(r), np.searchsorted([row["class"] for row in rows], r.labels)
            taught = ours(attune, crowd, table, r.cut(0, N_TAUGHT), r.cut(N_TAUGHT, 100))
            untaught = ours(attune, crowd, table, None, r.cut(0, N_UNTAUGHT))
            each.append([taught, peer(codes, x, y), untaught, untaught_peer(codes, x[:N_UNTAUGHT], y[:N_UNTAUGHT])])
        print(length_s, *np.mean(each, axis=0).round(1), flush=True)


if __name__ == "__main__":
    compare(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
