"""Prints wordfreq's counts in a hundred million words, as JSON: word_counts.py TAG GERMAN_SPELLINGS"""

import json
import sys
from collections import defaultdict
from pathlib import Path

from wordfreq import get_frequency_dict  # type: ignore[import-not-found]


def main() -> None:
    tag, german = sys.argv[1:]
    # wordfreq writes every ß as ss, and a spelling list tells which were one.
    spellings = defaultdict(set)
    for word in Path(german).read_text(encoding="utf-8").lower().split() if tag == "de" else []:
        spellings[word.casefold()].add(word)
    counts = [
        {"word": spelt, "count": round(1e8 * share / (len(spellings[word]) or 1))}
        for word, share in get_frequency_dict(tag, "small").items()
        for spelt in sorted(spellings[word]) or [word]
    ]
    json.dump(counts, sys.stdout)


if __name__ == "__main__":
    main()
