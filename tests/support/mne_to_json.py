"""Prints a list of recordings as JSON, as MNE reads them."""

import json
import sys

import mne


def describe(path: str) -> dict[str, object]:
    raw = mne.io.read_raw(path, preload=True, verbose="error")
    notes = raw.annotations
    return {
        "channels": raw.ch_names,
        "kinds": raw.get_channel_types(),
        "rate_hz": raw.info["sfreq"],
        "samples_uv": (raw.get_data() * 1e6).round(4).tolist(),
        "notes": [
            {"onset_s": onset, "duration_s": duration, "text": str(text)}
            for onset, duration, text in zip(notes.onset, notes.duration, notes.description, strict=True)
        ],
    }


json.dump([describe(path) for path in sys.argv[1:]], sys.stdout)
