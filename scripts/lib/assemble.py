"""Lays out the site: assemble.py [--keep] OUT PAGE WORKER...

All code goes in one folder named by its hash, so that a page can only ever load files of its own build.
"""

import argparse
import hashlib
import json
import shutil
import sys
from pathlib import Path

PUBLIC = Path("public")
STYLE = Path("style")
CLIENT = Path("client/attune.js")
# Later sheets refine these, so these come first.
BASE_SHEETS = ["tokens", "base", "shell", "controls", "components"]
SCRIPTS_OF_A_BUILD = ["start.js", "worker.js"]
SERVICE_WORKER = "service-worker.js"
# The code of all pages but the first; what two parts share is a chunk.
LATER_PARTS = ("chunk_", "split_")
# The page fetches a vocabulary, and keeps it for use offline.
ON_DEMAND = "language/"

Files = dict[str, bytes]


def without_custom_sections(wasm: bytes) -> bytes:
    """Function names are much of the download, and serve only a debugger."""
    kept, start = bytearray(wasm[:8]), 8
    while start < len(wasm):
        end, size, shift = start + 1, 0, 0
        while True:
            size |= (wasm[end] & 0x7F) << shift
            end, shift = end + 1, shift + 7
            if wasm[end - 1] < 0x80:
                break
        if wasm[start] != 0:
            kept += wasm[start : end + size]
        start = end + size
    return bytes(kept)


def read_folder(folder: Path, prefix: str = "") -> Files:
    files = {}
    for path in sorted(folder.rglob("*")):
        if path.is_file() and not path.name.startswith("."):
            contents = path.read_bytes()
            name = prefix + path.relative_to(folder).as_posix()
            files[name] = without_custom_sections(contents) if path.suffix == ".wasm" else contents
    return files


def style_sheet() -> bytes:
    others = sorted(path.stem for path in STYLE.glob("*.css") if path.stem not in BASE_SHEETS)
    return b"\n".join((STYLE / f"{name}.css").read_bytes() for name in BASE_SHEETS + others)


def assemble(page: Path, workers: list[Path]) -> Files:
    site, build = read_folder(PUBLIC), read_folder(page)
    site[CLIENT.name] = CLIENT.read_bytes()
    site["index.html"] = build.pop("index.html")
    build["style.css"] = style_sheet()
    build.update({name: site.pop(name) for name in SCRIPTS_OF_A_BUILD})
    for worker in workers:
        build.update(read_folder(worker, f"{worker.name}/"))

    digest = hashlib.sha256()
    for name, contents in sorted({**site, **build}.items()):
        digest.update(name.encode() + hashlib.sha256(contents).digest())
    folder = f"build-{digest.hexdigest()[:12]}"

    engine = [name for name in build if name.startswith((*LATER_PARTS, "cpu/"))]
    site["index.html"] = site["index.html"].replace(b'"BUILD/', f'"{folder}/'.encode())
    site["index.html"] = site["index.html"].replace(b'"ENGINE"', f'"{" ".join(engine)}"'.encode())
    service_worker = site.pop(SERVICE_WORKER)
    lazy = (*LATER_PARTS, *(f"{worker.name}/" for worker in workers))
    shell = [name for name in site if not name.startswith(ON_DEMAND)]
    release = {
        "build": folder,
        "shell": [*shell, *(f"{folder}/{name}" for name in build if not name.startswith(lazy))],
        "engine": [f"{folder}/{name}" for name in engine],
    }
    site[SERVICE_WORKER] = f"const RELEASE = {json.dumps(release)};\n".encode() + service_worker
    return {**site, **{f"{folder}/{name}": contents for name, contents in build.items()}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", action="store_true", help="leave the earlier build in place")
    parser.add_argument("folders", nargs="+", type=Path)
    arguments = parser.parse_args()
    out, page, *workers = arguments.folders
    site = assemble(page, workers)
    if not arguments.keep:
        shutil.rmtree(out, ignore_errors=True)
    # The files that name the build come last, so that they never name a file that is not there yet.
    for name, contents in sorted(site.items(), key=lambda file: file[0] in ("index.html", SERVICE_WORKER)):
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(contents)
    print(f"Built {out}/", file=sys.stderr)


if __name__ == "__main__":
    main()
