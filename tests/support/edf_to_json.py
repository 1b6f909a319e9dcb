"""Prints an EDF+ file as JSON, read with a library that is not ours."""

import json
import sys

import edfio

edf = edfio.read_edf(sys.argv[1])
json.dump(
    {
        "channels": list(edf.labels),
        "rate_hz": edf.signals[0].sampling_frequency,
        "samples_uv": [signal.data.round(3).tolist() for signal in edf.signals],
        "notes": [{"onset_s": note.onset, "duration_s": note.duration, "text": note.text} for note in edf.annotations],
    },
    sys.stdout,
)
