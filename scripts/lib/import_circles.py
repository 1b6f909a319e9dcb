"""Fails if the files or the folders of a Rust crate import each other in a circle.

A file that only declares and re-exports modules is looked through. Calls of methods are not imports.
"""

import argparse
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

Name = tuple[str, ...]

NOT_CODE = re.compile(r"""//[^\n]*|r(#+)".*?"\1|'\\?"'|"(?:\\.|[^"\\])*\"""", re.DOTALL)
USE = re.compile(r"(?:pub(?:\([^)]*\))? )?\buse (\w[^;]*);")
MOD = re.compile(r"(?:pub(?:\([^)]*\))? )?\bmod \w+;")
PATH = re.compile(r"\b\w+(?:::\w+)+")


class Module(NamedTuple):
    file: Path
    # What each `use` brings in, with the name that it goes by.
    uses: list[tuple[str, Name]]
    # The paths that are written out in its code.
    paths: list[Name]
    has_code: bool


def leaves(tree: str) -> Iterator[tuple[str, Name]]:
    """`a::{b, c as d}` gives `b` for `a::b`, and `d` for `a::c`."""
    prefixes: list[Name] = [()]
    for text, mark in re.findall(r"([^{},]*)([{},])", tree + ","):
        written, _, alias = text.strip().partition(" as ")
        path = prefixes[-1] + tuple(part for part in written.split("::") if part not in ("", "self"))
        if mark == "{":
            prefixes.append(path)
        elif written:
            yield alias or path[-1], path
        if mark == "}":
            prefixes.pop()


def read(file: Path) -> Module:
    text = NOT_CODE.sub("", file.read_text(encoding="utf-8"))
    code = MOD.sub("", USE.sub("", text))
    uses = [leaf for tree in USE.findall(text) for leaf in leaves(tree)]
    return Module(file, uses, [tuple(path.split("::")) for path in PATH.findall(code)], bool(code.strip()))


def resolve(modules: dict[Name, Module], start: Name, path: Name) -> Name | None:
    """The module that `path` leads to from `start`, or None if it leaves the crate."""
    at = start
    for index, part in enumerate(path):
        used = dict(modules[at].uses).get(part)
        if part == "crate":
            at = ()
        elif part == "super":
            at = at[:-1]
        elif (*at, part) in modules:
            at = (*at, part)
        elif used and used[0] != part and (index == 0 or not modules[at].has_code):
            return resolve(modules, at, used + path[index + 1 :])
        elif part != "self":
            return at if index else None
    return at


def imports(root: Path) -> dict[Path, dict[Path, str]]:
    """Which entries of each folder import which others, with one pair of files that shows it."""
    modules = {}
    for file in sorted(root.rglob("*.rs")):
        name = file.relative_to(root).with_suffix("").parts
        modules[name[:-1] if name[-1] in ("mod", "lib") else name] = read(file)
    graph: dict[Path, dict[Path, str]] = defaultdict(dict)
    for name, module in modules.items():
        for path in [path for _, path in module.uses] + module.paths:
            target = resolve(modules, name, path)
            if target is None or target == name or not (module.has_code and modules[target].has_code):
                continue
            own, other = module.file, modules[target].file
            depth = next(i for i, (a, b) in enumerate(zip(own.parts, other.parts, strict=False), 1) if a != b)
            graph[Path(*own.parts[:depth])][Path(*other.parts[:depth])] = f"{own} imports {other}"
    return graph


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="the folder that holds lib.rs")
    source = parser.parse_args().source
    if not (source / "lib.rs").is_file():
        parser.error(f"{source} holds no lib.rs")
    graph = imports(source)
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        steps = [graph[one][other] for one, other in pairwise(circle)]
        sys.exit("\n  ".join([f"A circle of imports: {' -> '.join(map(str, circle))}", *steps]))


if __name__ == "__main__":
    main()
