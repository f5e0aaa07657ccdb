"""Runs socialmr and signals it at an exact point: python -m ... POINT CALLS SIGNAL ARGUMENTS."""

import itertools
import os
import pkgutil
import signal
import subprocess
import sys

from tests.support import ROOT


def interrupted(point, calls, *arguments, how="SIGKILL"):
    """The signal comes when the method *point* has returned *calls* times."""
    words = [sys.executable, "-m", __name__, point, calls, how, *arguments]
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, cwd=ROOT)


if __name__ == "__main__":
    from chains.commands.cli.main import main

    point, calls, how, *sys.argv[1:] = sys.argv[1:]
    owner_name, _, name = point.rpartition(".")
    owner, counter = pkgutil.resolve_name(owner_name), itertools.count(1)
    method = getattr(owner, name)

    def counted(*args, **kwargs):
        value = method(*args, **kwargs)
        if next(counter) == int(calls):
            os.kill(os.getpid(), getattr(signal, how))
        return value

    setattr(owner, name, counted)
    main()
