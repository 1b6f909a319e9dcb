"""Times pyRiemann's re-centring, tangent space and logistic regression: pyriemann_speed.py FORM K USER.edf DONOR.edf...

FORM is `matching`, with the channels, bands and windows of `auto`, or `single`, one covariance of all channels.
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
from pyriemann.geometry.mean import mean_logeuclid, mean_riemann
from pyriemann.geometry.tangentspace import tangent_space
from scipy.signal import butter, sosfilt
from sklearn.linear_model import LogisticRegression

Array = np.ndarray[Any, Any]
CLASSES = {"left": 0, "T1": 0, "right": 1, "T2": 1}
MOTOR_SITES = {"c3", "c4", "cz", "fc3", "fc4", "cp3", "cp4", "c1", "c2", "c5", "c6", "cpz"}
IS_MATCHING = {"matching": True, "single": False}[sys.argv[1]]
BANDS_HZ = [(8, 10.5), (10, 13), (12, 16), (16, 22), (22, 30)] if IS_MATCHING else [(8, 30)]
WINDOWS_S = [(0.5, 2.25), (2.25, 4)] if IS_MATCHING else [(0.5, 4)]


def load(path: str) -> tuple[Array, int, Array, Array]:
    edf = read_edf(path)
    rate, notes = int(edf.signals[0].sampling_frequency), [note for note in edf.annotations if note.text in CLASSES]
    starts, classes = [round(note.onset * rate) for note in notes], [CLASSES[note.text] for note in notes]
    signals = [signal for signal in edf.signals if not IS_MATCHING or signal.label.strip(".").lower() in MOTOR_SITES]
    return np.array([signal.data for signal in signals]), rate, np.array(starts), np.array(classes)


k, (samples, rate, starts, classes), *donors = int(sys.argv[2]), *map(load, sys.argv[3:])
filters = [butter(2 if IS_MATCHING else 4, band, "bandpass", fs=rate, output="sos") for band in BANDS_HZ]
spans = [slice(round(start * rate), round(end * rate)) for start, end in WINDOWS_S]


def covariances(samples: Array, starts: Array) -> list[Array]:
    trials = np.stack([samples[:, at : at + 4 * rate] for at in starts])
    bands = [sosfilt(sections, trials) for sections in filters]
    return [Covariances("oas").transform(band[:, :, span]) for band in bands for span in spans]


def whiteners(stacks: list[Array]) -> list[Array]:
    return [invsqrtm(mean_logeuclid(stack) if IS_MATCHING else mean_riemann(stack, tol=1e-4)) for stack in stacks]


def features(stacks: list[Array], by: list[Array]) -> Array:
    return np.hstack([tangent_space(w @ stack @ w, np.eye(len(w))) for stack, w in zip(stacks, by, strict=True)])


started = time.perf_counter()
pool = []
for donor_samples, _, donor_starts, donor_classes in donors:
    stacks = covariances(donor_samples, donor_starts)
    pool.append((features(stacks, whiteners(stacks)), donor_classes))
pooled = time.perf_counter()
first = np.concatenate([np.flatnonzero(classes == label)[:k] for label in (0, 1)])
own = covariances(samples, starts[first])
by = whiteners(own)
model = LogisticRegression(max_iter=1000)
model.fit(*map(np.concatenate, zip(*pool, (features(own, by), classes[first]), strict=True)))
fitted = time.perf_counter()
for start in starts:
    model.predict_proba(features(covariances(samples, np.array([start])), by))
seconds = {"fit": fitted - started, "refit": fitted - pooled, "decode": (time.perf_counter() - fitted) / len(starts)}
print(json.dumps({name: 1000 * value for name, value in seconds.items()}))
