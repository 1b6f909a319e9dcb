"""Copies folds of people with fewer channels, or without their slow waves, for folds.py to score.

usage: channels.py FOLDS OUT C3,C4,... [ABOVE_HZ]
"""

import shutil
import sys
from dataclasses import replace
from pathlib import Path

from protocol import Recording
from scipy import signal

if __name__ == "__main__":
    folds, out, names = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3].split(",")
    shutil.copytree(folds, out, ignore=shutil.ignore_patterns("*.edf"))
    for path in folds.glob("fold*/*/p*/*.edf"):
        r = Recording.read(path)
        x = r.x[[r.names.index(name) for name in names]]
        for above_hz in sys.argv[4:]:
            x = signal.sosfilt(signal.butter(8, float(above_hz), "high", fs=r.rate, output="sos"), x - x[:, :1])
        replace(r, names=names, x=x).write(out / path.relative_to(folds))
