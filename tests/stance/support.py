import csv
import random

from tests.support import ROOT

PAIRS = ROOT / "data" / "stance-pairs.csv"


def write_pairs(path, rows, header=("parent", "reply", "label"), encoding="utf-8", **dialect):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, **dialect).writerows([header, *rows])
    return path


def marked_pairs(markers, filler, joiner=" ", count=60, seed=0):
    """Replies in which one word among the filler gives the label."""
    draw = random.Random(seed)
    rows = []
    for number in range(count):
        label = list(markers)[number % len(markers)]
        words = [*draw.choices(filler, k=3), markers[label]]
        draw.shuffle(words)
        rows.append((joiner.join(draw.choices(filler, k=6)), joiner.join(words), label))
    return rows
