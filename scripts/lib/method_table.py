"""Scores methods on the real recordings, and rewrites their rows of the tables in a Markdown file."""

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
    has_donors: bool = True


class Row(NamedTuple):
    name: str
    family: str
    tasks: list[str]
    fewest_trials: int
    needs_donors: bool = False


TABLES = {
    "mi": [Column("mi-graz", 10), Column("mi-physionet", 10), Column("mi-cyton", 10)],
    "p300": [Column("p300-unicorn", 10), Column("p300-digits", 0), Column("p300-muse", 10), Column("p300-speller", 10)],
    "ssvep": [
        Column("ssvep-exo", 2),
        Column("ssvep-muse", 2),
        Column("ssvep-cyton", 2, has_donors=False),
        Column("ssvep-keyboard", 2, has_donors=False),
    ],
    "states": [Column("states-arithmetic", 2)],
}
AUGMENTATIONS = (
    "crop shift noise amplitude mirror recombine-time recombine-frequency mixup smote emd cvae wgan assom lsgan dcgan"
)
# That data set has many people, and its methods are those of imagery.
STATES_ROWS = ["auto", "csp-lda", "mdm", "tangent-lr", "multitask", "srkda", "tangent-lr:donors=0"]
SELECTIONS = "transferability accuracy distance bhattacharyya rest"
# Each step is shown on one plain method, beside that method without it.
STEPS = [
    Row("tangent-lr:donors=0", "No transfer", ["mi", "states"], 1),
    Row("xdawn-tangent:donors=0", "No transfer", ["p300"], 1),
    Row("fbcca:donors=0", "No transfer", ["ssvep"], 0),
    Row("tangent-lr:align=rest", "Alignment", ["mi"], 0),
    Row("multitask:align=rest", "Alignment", ["p300"], 0),
    *(Row(f"tangent-lr:donors=0:augment={name}", "Augmentation", ["mi"], 1) for name in AUGMENTATIONS.split()),
    *(Row(f"tangent-lr:select={by}", "Donor selection", ["mi"], 0) for by in SELECTIONS.split()),
]


def run(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return done.stdout


def score(attune: Path, data: Path, row: Row, column: Column) -> str:
    if column.k < row.fewest_trials or (row.needs_donors and not column.has_donors):
        return "–"
    if column.dataset == "mi-physionet":  # The benchmark has no protocol for it.
        flags = ["--classes", "left=T1,right=T2", "--no-builtin", "--csv", "--trials", column.k, "--method", row.name]
        printed = run(attune, "evaluate", "--task", "mi", *flags, data / "eeg" / column.dataset)
        return f"{float(list(csv.DictReader(printed.splitlines()))[-1]['score']):.1f}"
    flags = ["--dataset", column.dataset, "--k", column.k, "--method", row.name]
    return run(sys.executable, "-B", "bench/score.py", attune, data / "eeg", *flags).split()[-1]


def rewrite(document: Path, columns: list[Column], rows: list[Row], fresh: dict[str, list[str]]) -> None:
    """The other rows keep their figures, and one that has none yet gets question marks."""
    header = "| Method | Family | " + " | ".join(f"`{column.dataset}`, {column.k}" for column in columns) + " |"
    before, found, rest = document.read_text().partition(header)
    if not found:
        sys.exit(f"{document} has no table that starts with {header}")
    table, gap, after = rest.partition("\n\n")
    kept = {
        name: [cell.strip() for cell in cells.split("|")]
        for name, cells in re.findall(r"\| `(.+?)` \|.+?\|(.*)\|", table)
    }
    lines = [header, "|---|---|" + "--:|" * len(columns)]
    for row in rows:
        cells = (kept | fresh).get(row.name, ["?"] * len(columns))
        lines.append(f"| `{row.name}` | {row.family} | {' | '.join(cells)} |")
    document.write_text(before + "\n".join(lines) + (gap + after or "\n"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for path in ("attune", "data", "document"):
        parser.add_argument(path, type=Path)
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--task", choices=TABLES, action="append")
    arguments = parser.parse_intermixed_args()
    methods = json.loads(run(arguments.attune, "methods", "--json"))
    rows = [Row(it["name"], it["family"], it["tasks"], it["needs"]["trials"], it["needs"]["donors"]) for it in methods]
    rows += STEPS
    for pattern in arguments.patterns:
        if not any(fnmatch(row.name, pattern) for row in rows):
            sys.exit(f"no row matches '{pattern}'; there are {', '.join(row.name for row in rows)}")
    for task in arguments.task or TABLES:
        of_task = [row for row in rows if task in row.tasks and (task != "states" or row.name in STATES_ROWS)]
        for row in of_task:
            if any(fnmatch(row.name, pattern) for pattern in arguments.patterns):
                fresh = [score(arguments.attune, arguments.data, row, column) for column in TABLES[task]]
                print(task, row.name, *fresh, flush=True)
                rewrite(arguments.document, TABLES[task], of_task, {row.name: fresh})


if __name__ == "__main__":
    main()
