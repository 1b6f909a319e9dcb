"""Writes alpha.json: MNE's alpha ratio and peak for 10 s before and after each closing of the eyes.

usage: alpha.py EYES_ALTERNATING
Its spectra are twice as fine as Attune's, and leave no artefact out.
"""

import json
import sys
from pathlib import Path

import mne
import numpy as np

mne.set_log_level("ERROR")
rows = []
for path in sorted(Path(sys.argv[1]).glob("p*/v1.edf")):
    raw = mne.io.read_raw_edf(path, preload=True)
    for closing_s in range(60, 600, 120):
        spectra = [
            raw.compute_psd("welch", tmin=from_s + 1, tmax=from_s + 10, n_fft=400, n_overlap=200)
            for from_s in (closing_s - 10, closing_s)
        ]
        (opened, _), (closed, hz) = (spectrum.get_data(fmin=8, fmax=13, return_freqs=True) for spectrum in spectra)
        peak_hz = hz[np.argmax(closed.mean(0))]
        rows.append([path.parent.name, closing_s, round(closed.sum() / opened.sum(), 3), peak_hz])
Path(__file__).with_suffix(".json").write_text(json.dumps(rows) + "\n")
