"""Downloads graphs of the Stanford Large Network Dataset Collection, by their names in snap.tsv."""

import argparse
import csv
import gzip
import http.client
import shutil
import sys
import urllib.request
import zlib
from pathlib import Path

HERE = Path(__file__).parent
SNAP = "https://snap.stanford.edu/data"


def download(url: str, target: Path) -> None:
    """The file appears only once it has arrived whole."""
    unfinished = target.with_name(f".{target.name}.unfinished")
    try:
        with urllib.request.urlopen(url, timeout=60) as answer, unfinished.open("wb") as file:
            shutil.copyfileobj(answer, file)
        with gzip.open(unfinished) as content:
            if not content.read(1):
                raise EOFError("the file is empty")
            while content.read(1 << 20):
                pass
        unfinished.rename(target)
    finally:
        unfinished.unlink(missing_ok=True)


def main() -> None:
    with (HERE / "snap.tsv").open() as listing:
        files = {row["name"]: row["file"] for row in csv.DictReader(listing, delimiter="\t")}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", choices=files)
    parser.add_argument("--site", default=SNAP, help="a mirror to download from")
    parser.add_argument("--into", type=Path, default=HERE / "downloads")
    options = parser.parse_args()
    options.into.mkdir(parents=True, exist_ok=True)
    for name in options.names:
        url, target = f"{options.site}/{files[name]}", options.into / files[name]
        try:
            if not target.exists():
                download(url, target)
        except (OSError, EOFError, zlib.error, http.client.HTTPException) as error:
            sys.exit(f"{url} could not be downloaded whole ({error}). Try again, or use a mirror.")
        print(target)


if __name__ == "__main__":
    main()
