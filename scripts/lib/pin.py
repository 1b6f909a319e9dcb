#!/usr/bin/env python3
"""Stands in for `attune`, and adds the gist of what `guide` and `use` print to the file ATTUNE_PINNED."""

import json
import os
import subprocess
import sys
from typing import Any


def rounded(value: Any) -> Any:
    return round(value, 2) if isinstance(value, float) else value


def line(message: dict[str, Any]) -> str:
    if "verdict" in message:
        return " ".join(f"{name}={rounded(value)}" for name, value in message.items())
    return " ".join(
        str(rounded(message[name])) for name in ("time_s", "type", "choice", "confidence") if name in message
    )


def main() -> int:
    done = subprocess.run([os.environ["ATTUNE_CLI"], *sys.argv[1:]], stdout=subprocess.PIPE, text=True)
    print(done.stdout, end="")
    messages = [json.loads(printed) for printed in done.stdout.splitlines() if printed.startswith("{")]
    with open(os.environ["ATTUNE_PINNED"], "a") as pinned:
        print(
            sys.argv[1],
            *(line(one) for one in messages if one.get("type") not in ("steer", "states")),
            sep=" | ",
            file=pinned,
        )
    return done.returncode


if __name__ == "__main__":
    sys.exit(main())
