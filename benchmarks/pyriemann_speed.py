"""Times pyRiemann's re-centre, tangent space and logistic regression: pyriemann_speed.py K USER.edf DONOR.edf...

Prints the milliseconds to fit from loaded recordings, to fit again on other trials, and to decode one trial.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from edfio import read_edf
from pyriemann.estimation import Covariances
from pyriemann.geometry.base import invsqrtm
from pyriemann.geometry.mean import mean_riemann
from pyriemann.tangentspace import TangentSpace
from scipy.signal import butter, sosfiltfilt
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

Array = np.ndarray[Any, Any]
CLASSES = {"left": 0, "T1": 0, "right": 1, "T2": 1}


def load(path: str) -> tuple[Array, int, Array, Array]:
    edf = read_edf(path)
    rate, notes = int(edf.signals[0].sampling_frequency), [note for note in edf.annotations if note.text in CLASSES]
    starts, classes = [round(note.onset * rate) for note in notes], [CLASSES[note.text] for note in notes]
    return np.array([signal.data for signal in edf.signals]), rate, np.array(starts), np.array(classes)


def covariances(samples: Array, rate: int, starts: Array) -> Array:
    filtered = sosfiltfilt(butter(4, (8, 30), "bandpass", fs=rate, output="sos"), samples)
    return Covariances("oas").transform(np.stack([filtered[:, at + rate // 2 : at + 4 * rate] for at in starts]))


def recentred(matrices: Array) -> tuple[Array, Array]:
    whitener = invsqrtm(mean_riemann(matrices, tol=1e-4))
    return whitener @ matrices @ whitener, whitener


k, (samples, rate, starts, classes), *donors = int(sys.argv[1]), *map(load, sys.argv[2:])
first = np.concatenate([np.flatnonzero(classes == label)[:k] for label in (0, 1)])

started = time.perf_counter()
pool = [(recentred(covariances(*donor[:3]))[0], donor[3]) for donor in donors]
user = covariances(samples, rate, starts)[first]
pooled = time.perf_counter()
own, whitener = recentred(user)
model = make_pipeline(TangentSpace(), LogisticRegression(max_iter=1000))
model.fit(*map(np.concatenate, zip(*pool, (own, classes[first]), strict=True)))
fitted = time.perf_counter()
for start in starts:
    trial = covariances(samples[:, start : start + 4 * rate], rate, np.zeros(1, int))
    model.predict_proba(whitener @ trial @ whitener)
seconds = {"fit": fitted - started, "refit": fitted - pooled, "decode": (time.perf_counter() - fitted) / len(starts)}
print(json.dumps({name: 1000 * value for name, value in seconds.items()}))
