"""Inputs on which calibration or decoding could go wrong, and what each must give.

usage: decoding_faults.py ATTUNE FOLDER
FOLDER is the output of the data folder's faults/decoding.py. Exits 1 if a result is wrong.
"""

import csv
import os
import re
import subprocess
import sys
from collections.abc import Iterator

import edfio
import numpy as np
from protocol import score


def attune(command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.argv[1], *command.split()], capture_output=True, text=True, check=False)


def learn(task: str, files: str) -> None:
    attune(f"calibrate --task {task} --out me.attune {files}").check_returncode()


def decoded(file: str, rows: slice = slice(None)) -> float:
    header, *table = csv.reader(attune(f"decode me.attune {file}").stdout.splitlines())
    labels = np.array([annotation.text for annotation in edfio.read_edf(file).annotations])
    return float(score(labels[rows], header[1:], np.array(table, float)[rows, 1:]))


def is_refused(command: str, cause: str) -> bool:
    done = attune(command)
    return done.returncode != 0 and cause in done.stderr


def results() -> Iterator[tuple[str, bool]]:
    for hum in ("line", "mains"):
        learn("ssvep", f"{hum}/learn.edf")
        used = attune(f"use me.attune {hum}/rests.edf")
        yield hum, decoded(f"{hum}/test.edf") == 100 and not used.returncode and '"command"' not in used.stdout
    learn("p300", "p300/learn.edf")
    yield "inverted", decoded("p300/inverted.edf", slice(-300, None)) >= 92
    yield "late", is_refused("decode me.attune p300/late.edf", " ms ")
    learn("p300", "signs/first.edf signs/second.edf")
    yield "signs", decoded("signs/test.edf") >= 89
    yield "swapped", is_refused("calibrate --task p300 --out me.attune --donor swapped/a --donor swapped/b", "targets")
    for case, file, rows, least in [
        ("gain", "larger", slice(None), 92),
        ("onehand", "right", slice(None), 83),
        ("unequal", "test", slice(None), 95),
    ]:
        learn("mi", f"{case}/learn.edf")
        yield case, decoded(f"{case}/{file}.edf", rows) >= least
    means = re.findall(r"(\d+\.\d) ", attune("evaluate --task mi copied").stdout)
    yield "copied", bool(means) and max(map(float, means)) < 65
    said = attune("guide --task mi --out me.attune repeated/a.edf repeated/b.edf repeated/c.edf").stdout
    yield "repeated", bool(re.search('"verdict":"(unsure|none)"', said))
    yield "overlap", is_refused("guide --task mi --out me.attune overlap/windows.edf", "overlap")


if __name__ == "__main__":
    sys.argv[1] = os.path.abspath(sys.argv[1])
    os.chdir(sys.argv[2])
    found = dict(results())
    print(*(f"{case}={'right' if is_right else 'WRONG'}" for case, is_right in found.items()))
    sys.exit(not all(found.values()))
