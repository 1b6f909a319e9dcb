"""Writes made-up recordings into a folder with MNE, as FIF and as BIDS, and prints how MNE reads them back."""

import json
import sys
from pathlib import Path

import mne
import numpy as np
from mne_bids import BIDSPath, read_raw_bids, write_raw_bids

RATE_HZ = 128
TRIALS = 24
TRIAL_S = 2


def imagery(seed):
    """Each cue weakens the 10 Hz rhythm on one side, and stands on the stim channel and in an annotation."""
    random = np.random.default_rng(seed)
    times_s = np.arange((TRIALS + 1) * TRIAL_S * RATE_HZ) / RATE_HZ
    rows = 16e-6 * np.sin(20 * np.pi * times_s + np.arange(5)[:, None])
    rows[4] = 0
    for trial in range(TRIALS):
        first = (1 + trial * TRIAL_S) * RATE_HZ
        rows[trial % 2, first : first + TRIAL_S * RATE_HZ] /= 4
        rows[4, first : first + 5] = 1 + trial % 2
    rows[:4] += random.normal(0, 6e-6, rows[:4].shape)
    info = mne.create_info(["C4", "C3", "Cz", "Left eye", "STI 014"], RATE_HZ, ["eeg", "eeg", "eeg", "eog", "stim"])
    raw = mne.io.RawArray(rows, info, first_samp=300)
    labels = ["left", "right"] * (TRIALS // 2)
    return raw.set_annotations(mne.Annotations(1 + TRIAL_S * np.arange(TRIALS), TRIAL_S, labels))


def describe(path, raw, has_stim):
    marks = [(note["description"], round(note["onset"] * RATE_HZ)) for note in raw.annotations]
    marks += [(code, sample) for sample, _, code in mne.find_events(raw)] if has_stim else []
    eeg = raw.copy().pick("eeg")
    return {
        "path": str(path),
        "channels": eeg.ch_names,
        "samples_uv": (eeg.get_data() * 1e6).tolist(),
        "markers": sorted(f"{label} at {sample - raw.first_samp}" for label, sample in marks),
    }


def write(folder):
    for name, precision in [("a_raw.fif", "single"), ("b_raw.fif.gz", "double"), ("c_raw.fif", "int")]:
        imagery(0).save(folder / name, fmt=precision)
        yield describe(folder / name, mne.io.read_raw_fif(folder / name), has_stim=True)
    for subject, container in enumerate(["BrainVision", "EDF", "BrainVision"], start=1):
        wanted = BIDSPath(subject=f"0{subject}", session="1", task="mi", datatype="eeg", root=folder / "study")
        raw = imagery(subject).drop_channels("STI 014")
        written = write_raw_bids(raw, wanted, format=container, allow_preload=True, event_id={"left": 1, "right": 2})
        yield describe(written.fpath, read_raw_bids(written), has_stim=False)


mne.set_log_level("error")
json.dump(list(write(Path(sys.argv[1]))), sys.stdout)
