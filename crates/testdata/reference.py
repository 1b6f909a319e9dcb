"""Writes reference.json: what SciPy, scikit-learn, pyRiemann, MNE and pandas make of small seeded inputs."""

import json
from pathlib import Path

import mne
import numpy as np
import pandas
from pyriemann.classification import MDM
from pyriemann.geometry.distance import distance_riemann
from pyriemann.geometry.geodesic import geodesic_riemann
from pyriemann.geometry.mean import mean_logeuclid, mean_riemann
from pyriemann.geometry.tangentspace import tangent_space
from pyriemann.spatialfilters import Xdawn
from pyriemann.transfer import MDWM, TLCenter, TLRotate, TLScale, encode_domains
from scipy import linalg, signal, stats
from sklearn.covariance import ledoit_wolf
from sklearn.cross_decomposition import CCA
from sklearn.linear_model import LogisticRegression

mne.set_log_level("ERROR")
random = np.random.default_rng(0)
noise = random.normal(size=120).round(3)
labels = np.arange(12) % 2
epochs = random.normal(size=(3, 3)) @ (
    random.normal(size=(12, 3, 24)) * (1 + np.outer(labels, [1, 0, -0.5]))[..., None]
)
epochs = (epochs + labels[:, None, None] * np.outer([1, 2, 0], np.sin(np.arange(24) / 4))).round(3)
epochs -= epochs.mean(2, keepdims=True)
covariances = epochs @ epochs.swapaxes(1, 2) / 24
features, classes = random.normal(size=(4, 18)).round(3), np.arange(18) % 3
features[:3] += np.eye(3)[:, classes]
tones = np.sin(2 * np.pi * 11 * np.arange(250) / 250) + np.cos(2 * np.pi * 23 * np.arange(250) / 250)
scores = CCA(1, tol=1e-12, max_iter=9999).fit_transform(epochs[0].T, epochs[1].T)
centred = noise - pandas.Series(noise).ewm(alpha=0.05).mean()
waves = mne.time_frequency.tfr_array_morlet(
    noise[None, None], 128, [14, 25], n_cycles=7, zero_mean=False, output="power"
)

# A donor, and a user who differs from them by a small turn, a mixing and some noise.
donor_classes = np.arange(12) % 3
shapes = np.eye(3) + 0.4 * random.normal(size=(3, 3, 3))
donor = shapes[donor_classes] @ random.normal(size=(12, 3, 60))
turn = np.diag([1.5, 1.0, 0.8]) @ linalg.expm(np.cross(np.eye(3), [0.2, -0.1, 0.15]))
user = turn @ (donor + 0.2 * random.normal(size=donor.shape))
both = np.concatenate([signals @ signals.swapaxes(1, 2) / 60 for signals in (donor, user)]).round(6)
_, domains = encode_domains(both, np.tile(donor_classes, 2), np.repeat(["donor", "user"], 12))
recentred = TLCenter("user").fit_transform(both, domains)
stretched = TLScale("user", centered_data=True).fit_transform(recentred, domains)

values = {
    "noise": noise,
    "band_pass_4_8_30": signal.sosfilt(signal.butter(4, (8, 30), "bandpass", fs=250, output="sos"), noise),
    "band_pass_3_1_40": signal.sosfilt(signal.butter(3, (1, 40), "bandpass", fs=250, output="sos"), noise),
    "notch_50": signal.lfilter(*signal.iirnotch(50, 30, fs=250), noise),
    "tones": tones,
    "tones_at_128": signal.resample_poly(tones, 64, 125),
    "standardised_0.05": (centred / np.sqrt((centred**2).ewm(alpha=0.05).mean()).clip(1e-4)).to_numpy(),
    "morlet_power_14_25": waves[0, 0],
    "epochs": epochs,
    "labels": labels,
    "ledoit_wolf": ledoit_wolf(epochs[0].T)[0],
    "distance": distance_riemann(covariances[0], covariances[1]),
    "geodesic_0.3": geodesic_riemann(covariances[0], covariances[1], 0.3),
    "mean": mean_riemann(covariances, tol=1e-12),
    "log_euclidean_mean": mean_logeuclid(covariances),
    "tangent": tangent_space(covariances[:1], covariances[1])[0],
    "mdm": MDM().fit(covariances, labels).predict_proba(covariances),
    "csp": mne.decoding.CSP(3, cov_est="epoch").fit(epochs, labels).filters_,
    "xdawn": Xdawn(2, classes=[1]).fit(epochs, labels).filters_,
    "canonical_correlation": np.corrcoef(scores[0][:, 0], scores[1][:, 0])[0, 1],
    "features": features,
    "classes": classes,
    "logistic_c_0.5": LogisticRegression(C=0.5, tol=1e-10).fit(features.T, classes).predict_proba(features.T),
    "donor_and_user": both,
    "rpa_stretched": stretched,
    "rpa_rotated": TLRotate("user").fit_transform(stretched, domains),
    "mdwm_0.3": MDWM(0.3, "user").fit(both, domains).predict_proba(both),
    "paired_t": [
        [test.pvalue, *test.confidence_interval()]
        for test in (stats.ttest_1samp(noise[:n] + 0.5, 0) for n in (2, 3, 6, 31))
    ],
}
lines = [f' "{name}": {json.dumps(np.round(value, 9).tolist())}' for name, value in values.items()]
Path(__file__).with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
