"""Prints what the BIDS validator and MNE make of a zipped study: study_to_json.py STUDY.zip"""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import mne
import mne_bids
import pandas as pd

mne.set_log_level("ERROR")


def session(path):
    raw = mne_bids.read_raw_bids(path)
    table = pd.read_csv(path.copy().update(suffix="events", extension=".tsv").fpath, sep="\t", keep_default_na=False)
    found = {"events": table.to_dict("records")}
    if "page/target" in raw.annotations.description:
        epochs = mne.Epochs(raw.load_data().filter(0.5, 20), tmin=-0.1, tmax=0.6, event_repeated="drop")
        means = [epochs[kind].average("Pz") for kind in ("target", "standard")]
        _, peak_s, peak_v = mne.combine_evoked(means, [1, -1]).get_peak(mode="abs", return_amplitude=True)
        found |= {"peakS": peak_s, "peakUv": 1e6 * peak_v}
    return found


with tempfile.TemporaryDirectory() as root:
    with zipfile.ZipFile(sys.argv[1]) as study:
        study.extractall(root)
    validator = [Path(sys.executable).with_name("bids-validator-deno"), "--json", root]
    issues = json.loads(subprocess.run(validator, capture_output=True, check=False).stdout)["issues"]["issues"]
    paths = sorted(mne_bids.find_matching_paths(root, suffixes="eeg", extensions=".edf"), key=str)
    errors = [issue for issue in issues if issue["severity"] == "error"]
    print(json.dumps({"errors": errors, "sessions": [session(path) for path in paths]}))
