"""pyRiemann, MNE, MEEGkit and scikit-learn pipelines on the calibration benchmark.

usage: [DATASET=mi-graz] peers.py DATA_ROOT [MORE_DONOR_ROOTS...]
These peers get two advantages that a live decoder lacks: zero-phase filters, and
re-centring on all of the new user's test trials at once.
"""

import os
import sys
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import mne
import numpy as np
from meegkit.trca import TRCA
from protocol import BUDGETS, PHASE_LOCKED, Recording, people, score, splits
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances, XdawnCovariances
from pyriemann.geometry.base import invsqrtm
from pyriemann.geometry.mean import mean_riemann
from pyriemann.tangentspace import TangentSpace
from scipy.signal import butter, sosfiltfilt
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline

warnings.simplefilter("ignore")
mne.set_log_level("ERROR")
read = cache(Recording.read)

Features = Callable[[Recording], np.ndarray]


def epochs(r: Recording, low: float, high: float, order: int = 4) -> np.ndarray:
    x = sosfiltfilt(butter(order, (low, high), "bandpass", fs=r.rate, output="sos"), r.x)
    return np.stack([x[:, s : s + r.length] for s in r.starts])


def mi_epochs(r: Recording) -> np.ndarray:
    return epochs(r, 8, 30)[:, :, r.rate // 2 :]


def erp_epochs(r: Recording) -> np.ndarray:
    return np.clip(epochs(r, 1, 12)[:, :, ::8], -100, 100)


def mi_covariances(r: Recording) -> np.ndarray:
    return Covariances("oas").transform(mi_epochs(r))


def flickers(r: Recording) -> list[float]:
    return sorted({float(y.split("Hz")[0]) for y in r.labels if y != "rest"})


def ssvep_covariances(r: Recording) -> np.ndarray:
    return Covariances("oas").transform(np.hstack([epochs(r, f - 1, f + 1, 2) for f in flickers(r)]))


def band_powers(r: Recording) -> np.ndarray:
    return np.hstack([np.log(epochs(r, *band).var(2)) for band in ((4, 8), (8, 13), (13, 30))])


def erp_vectors(r: Recording) -> np.ndarray:
    return erp_epochs(r).reshape(len(r.labels), -1)


def lda() -> LinearDiscriminantAnalysis:
    return LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")


def tangent(*head: Any) -> Pipeline:
    return make_pipeline(*head, TangentSpace(), LogisticRegression(max_iter=1000))


def canonical_correlations(r: Recording) -> np.ndarray:
    t = 2 * np.pi * np.arange(r.length) / r.rate
    trials = np.linalg.qr(epochs(r, 8, 50).swapaxes(1, 2))[0].swapaxes(1, 2)
    waves = [
        np.linalg.qr(np.stack([g(f * h * t) for h in (1, 2) for g in (np.sin, np.cos)], 1))[0] for f in flickers(r)
    ]
    return 10 * np.stack([np.linalg.svd(trials @ w, compute_uv=False)[:, 0] for w in waves], 1)


def recentred(covariances: Features) -> Features:
    def features(r: Recording) -> np.ndarray:
        c = covariances(r)
        w = invsqrtm(mean_riemann(c, tol=1e-4))
        return w @ c @ w

    return features


def centred_powers(r: Recording) -> np.ndarray:
    return (powers := band_powers(r)) - powers.mean(0)


class Strongest:
    """Plain CCA: the flicker that correlates most."""

    def fit(self, x: np.ndarray, labels: np.ndarray) -> Any:
        self.classes_ = sorted(set(labels), key=lambda y: float(y.split("Hz")[0]))
        return self

    def predict_proba(self, x: np.ndarray) -> np.ndarray:
        return np.repeat(x, len(self.classes_) // x.shape[1], axis=1)


class EnsembleTrca:
    """Filter-bank ensemble TRCA at 250 Hz, from 0.1 s on."""

    def fit(self, x: np.ndarray, labels: np.ndarray) -> Any:
        self.classes_, y = np.unique(labels, return_inverse=True)
        self.model = TRCA(250, [[(low, 90), (low - 2, 100)] for low in (6, 14, 22)], ensemble=True).fit(
            x[:, :, 25:].T, y
        )
        return self

    def predict_proba(self, x: np.ndarray) -> np.ndarray:
        return np.eye(len(self.classes_))[self.model.predict(x[:, :, 25:].T)]


def whitened(r: Recording) -> np.ndarray:
    x = erp_epochs(r)
    return invsqrtm(np.einsum("nct,ndt->cd", x, x) / x[:, 0].size) @ x


# name: (features, model, uses donors)
PEERS = {
    "mi": {
        "CSP+LDA, own trials": (mi_epochs, lambda: make_pipeline(mne.decoding.CSP(2), lda()), False),
        "tangent+LR, own trials": (mi_covariances, tangent, False),
        "re-centre+tangent+LR, pooled": (recentred(mi_covariances), tangent, True),
    },
    "p300": {
        "shrinkage LDA, own trials": (erp_vectors, lda, False),
        "xDAWN+tangent+LR, own trials": (
            erp_epochs,
            lambda: tangent(XdawnCovariances(2, estimator="oas", xdawn_estimator="oas")),
            False,
        ),
        "EA+shrinkage LDA, pooled": (lambda r: whitened(r).reshape(len(r.labels), -1), lda, True),
        "EA+xDAWN+tangent+LR, pooled": (whitened, lambda: tangent(XdawnCovariances(2, estimator="oas")), True),
    },
    "ssvep": {
        "MDM, own trials": (ssvep_covariances, MDM, False),
        "CCA+LR, pooled": (canonical_correlations, lambda: LogisticRegression(max_iter=1000), True),
        "re-centre+tangent+LR, pooled": (
            recentred(ssvep_covariances),
            lambda: make_pipeline(TangentSpace(metric="logeuclid"), LogisticRegression(max_iter=1000)),
            True,
        ),
    },
    "phase-locked": {
        "CCA": (canonical_correlations, Strongest, False),
        "ensemble TRCA, own trials": (lambda r: epochs(r, 4, 50), EnsembleTrca, False),
    },
    "states": {
        "band power+LR, own trials": (band_powers, LogisticRegression, False),
        "tangent+LR, own trials": (lambda r: Covariances("oas").transform(epochs(r, 4, 30)), tangent, False),
        "centre+band power+LR, pooled": (centred_powers, lambda: LogisticRegression(max_iter=1000), True),
    },
}


def run(roots: list[Path], dataset: str, features: Features, model: Callable[[], Any], pooled: bool, k: int) -> float:
    @cache
    def donor_features(path: Path) -> tuple[np.ndarray, np.ndarray]:
        r = read(path)
        r = (
            r.keep(np.flatnonzero(r.labels != "rest")) if dataset.startswith("mi") else r
        )  # imagery is scored without rest
        return features(r), r.labels

    results = []
    for person, donors in people(roots, dataset):
        pool = [donor_features(v) for d in donors for v in sorted(d.glob("v*.edf"))] if pooled else []
        scores = []
        for calibration, test in splits(dataset, person, k):
            parts = pool + ([(features(calibration), calibration.labels)] if k else [])
            fitted = model().fit(*(np.concatenate(column) for column in zip(*parts, strict=False)))
            scores.append(score(test.labels, list(fitted.classes_), fitted.predict_proba(features(test))))
        results.append(np.mean(scores))
    return np.mean(results)


if __name__ == "__main__":
    roots = [Path(a) for a in sys.argv[1:]]
    for dataset, budgets in BUDGETS.items():
        if not people(roots, dataset) or os.environ.get("DATASET", dataset) != dataset:
            continue
        print(f"{dataset}, k = {budgets}")
        for name, (features, model, pooled) in PEERS[
            "phase-locked" if dataset in PHASE_LOCKED else dataset.split("-")[0]
        ].items():
            fewest = 0 if pooled else 2 if model is EnsembleTrca else 1
            row = [
                f"{run(roots, dataset, features, model, pooled, k):5.1f}" if k >= fewest else "    -" for k in budgets
            ]
            print(f"  {name:32}", *row, flush=True)
