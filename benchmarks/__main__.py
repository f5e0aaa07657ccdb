"""``python -m benchmarks [SUITE...] [OPTIONS]``: run suites, each with the same options.

A suite is a module of this package with ``main(argv)``, which returns an exit status or None.
"""

import importlib
import sys
from itertools import takewhile
from pathlib import Path

from benchmarks.measure import CommandError, hardware

DEFAULT_SUITE = "graphx"


def suites() -> list[str]:
    """Read from the sources, so that one suite's missing library does not stop the others."""
    modules = sorted(Path(__file__).parent.glob("[!_]*.py"))
    return [path.stem for path in modules if "\ndef main(" in path.read_text(encoding="utf-8")]


def main(argv: list[str]) -> int:
    names = list(takewhile(lambda word: not word.startswith("-"), argv))
    options = argv[len(names) :]
    usage = f"usage: python -m benchmarks [SUITE...] [OPTIONS]\nsuites: {', '.join(suites())}"
    if not names and {"-h", "--help"} & set(options):
        print(f"{usage}\nThe default is {DEFAULT_SUITE}. SUITE --help lists a suite's options.")
        return 0
    if unknown := [name for name in names if name not in suites()]:
        print(f"no such suite: {', '.join(unknown)}\n{usage}", file=sys.stderr)
        return 2
    print(hardware(), flush=True)
    status = 0
    for name in names or [DEFAULT_SUITE]:
        try:
            status = importlib.import_module(f"benchmarks.{name}").main(options) or status
        except CommandError as error:
            print(error, file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
