"""Scores methods on the real recordings, and rewrites their rows of the table in a Markdown file."""

import argparse
import csv
import json
import re
import subprocess
import sys
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple


class Column(NamedTuple):
    dataset: str
    k: int

    @property
    def task(self) -> str:
        return self.dataset.split("-")[0]


class Row(NamedTuple):
    name: str
    family: str
    tasks: list[str]
    fewest_trials: int


COLUMNS = [
    Column("mi-graz", 10),
    Column("mi-physionet", 10),
    Column("p300-unicorn", 10),
    Column("p300-digits", 0),
    Column("p300-muse", 10),
    Column("ssvep-exo", 2),
]
AUGMENTATIONS = "crop shift noise amplitude mirror recombine-time recombine-frequency mixup smote emd cvae wgan"
# Each step is shown on one plain method, beside that method without it.
STEPS = [
    Row("tangent-lr:donors=0", "No transfer", ["mi"], 1),
    Row("xdawn-tangent:donors=0", "No transfer", ["p300"], 1),
    Row("fbcca:donors=0", "No transfer", ["ssvep"], 0),
    *(Row(f"tangent-lr:donors=0:augment={name}", "Augmentation", ["mi"], 1) for name in AUGMENTATIONS.split()),
    *(
        Row(f"tangent-lr:select={by}", "Donor selection", ["mi"], 0)
        for by in ("transferability", "accuracy", "distance")
    ),
]
HEADER = "| Method | Family | " + " | ".join(f"`{dataset}`, {k}" for dataset, k in COLUMNS) + " |"


def run(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return done.stdout


def score(attune: Path, data: Path, method: str, column: Column) -> str:
    if column.dataset == "mi-physionet":  # The benchmark has no protocol for it.
        flags = ["--classes", "left=T1,right=T2", "--no-builtin", "--csv", "--trials", column.k, "--method", method]
        printed = run(attune, "evaluate", "--task", "mi", *flags, data / "eeg" / column.dataset)
        return f"{float(list(csv.DictReader(printed.splitlines()))[-1]['score']):.1f}"
    flags = ["--dataset", column.dataset, "--k", column.k, "--method", method]
    return run(sys.executable, "-B", data / "bench/score.py", attune, data / "eeg", *flags).split()[-1]


def scores(attune: Path, data: Path, row: Row) -> list[str]:
    def cell(column: Column) -> str:
        if column.task not in row.tasks:
            return ""
        return "–" if column.k < row.fewest_trials else score(attune, data, row.name, column)

    return [cell(column) for column in COLUMNS]


def rewrite(document: Path, rows: list[Row], fresh: dict[str, list[str]]) -> None:
    """The other rows keep their figures, and one that has none yet gets question marks."""
    before, found, rest = document.read_text().partition(HEADER)
    if not found:
        sys.exit(f"{document} has no table that starts with {HEADER}")
    table, _, after = rest.partition("\n\n")
    kept = {
        name: [cell.strip() for cell in cells.split("|")]
        for name, cells in re.findall(r"\| `(.+?)` \|.+?\|(.*)\|", table)
    }
    lines = [HEADER, "|---|---|" + "--:|" * len(COLUMNS)]
    for row in rows:
        cells = (kept | fresh).get(row.name, ["?" if column.task in row.tasks else "" for column in COLUMNS])
        lines.append(f"| `{row.name}` | {row.family} | {' | '.join(cells)} |")
    document.write_text(before + "\n".join(lines) + "\n\n" + after)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for path in ("attune", "data", "document"):
        parser.add_argument(path, type=Path)
    parser.add_argument("patterns", nargs="*", default=["*"])
    arguments = parser.parse_args()
    methods = json.loads(run(arguments.attune, "methods", "--json"))
    rows = [Row(it["name"], it["family"], it["tasks"], it["needs"]["trials"]) for it in methods] + STEPS
    for pattern in arguments.patterns:
        if not any(fnmatch(row.name, pattern) for row in rows):
            sys.exit(f"no row matches '{pattern}'; there are {', '.join(row.name for row in rows)}")
    for row in rows:
        if any(fnmatch(row.name, pattern) for pattern in arguments.patterns):
            fresh = scores(arguments.attune, arguments.data, row)
            print(row.name, *fresh, flush=True)
            rewrite(arguments.document, rows, {row.name: fresh})


if __name__ == "__main__":
    main()
