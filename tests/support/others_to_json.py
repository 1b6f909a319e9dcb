"""Prints BCI2000 and Neuroscan recordings as JSON, read with libraries that are not ours."""

import json
import sys

import mne
import numpy as np
from BCI2kReader.BCI2kReader import BCI2kReader


def bci2000(path: str) -> tuple[float, np.ndarray, list[str]]:
    with BCI2kReader(path) as file:
        codes = file.states["StimulusCode"].ravel()
        onsets = np.flatnonzero((np.diff(codes, prepend=0) != 0) & (codes != 0))
        return file.samplingrate, np.asarray(file.signals), [f"{codes[at]} at {at}" for at in onsets]


def neuroscan(path: str) -> tuple[float, np.ndarray, list[str]]:
    raw = mne.io.read_raw_cnt(path, data_format="int16", preload=True, verbose="error")
    rate_hz = raw.info["sfreq"]
    markers = [f"{note['description']} at {round(note['onset'] * rate_hz)}" for note in raw.annotations]
    return rate_hz, raw.get_data() * 1e6, markers


def describe(path: str) -> dict[str, object]:
    rate_hz, samples_uv, markers = (bci2000 if path.endswith(".dat") else neuroscan)(path)
    return {
        "path": path,
        "rate_hz": rate_hz,
        "samples_uv": samples_uv.astype(float).round(4).tolist(),
        "markers": markers,
    }


json.dump([describe(path) for path in sys.argv[1:]], sys.stdout)
