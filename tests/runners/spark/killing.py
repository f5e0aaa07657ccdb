"""`socialmr`, but in the third job a reducer takes its first line and kills the other executor.

The executors are children of this process. What happens is noted in the folder $NOTES.
"""

import json
import os
import time
from collections import Counter
from pathlib import Path

import psutil

from mr_jobs.executor import Tasks

PARTITIONS = 8
_JOB = "/002-"
# More than a socket holds, so that the JVM fetches a mapper's lines only as Python takes them.
_BALLAST = bytes(1 << 20)


class Killing(Tasks):
    def map(self, number, anchor):
        yield from super().map(number, anchor)
        if _JOB in self.output:
            _note(f"mapper-{number}").write_text(str(_own_executor()))
            yield from ((partition, _BALLAST) for partition in range(PARTITIONS))

    def reduce(self, number, pairs):
        if _JOB not in self.output:
            return super().reduce(number, pairs)
        pairs = (pair for pair in pairs if pair[1] != _BALLAST)
        mappers = Counter(int(_note(f"mapper-{n}").read_text()) for n in range(PARTITIONS))
        victim = max(sorted(mappers), key=mappers.get)
        taken = [next(pairs)]
        if victim == _own_executor() or _note("killed").exists():
            taken += pairs
            _note(f"whole-{number}").write_text(str(len(taken)))
            return super().reduce(number, iter(taken))
        _note("killed").touch()
        psutil.Process(victim).kill()
        taken += pairs
        _await("repeated")  # the worst order: this attempt ends after the one that replaces it
        ending = "returned"
        try:
            return super().reduce(number, iter(taken))
        except Exception as error:
            ending = type(error).__name__
            raise
        finally:
            _note("cut").write_text(json.dumps([number, len(taken), ending]))
            _note("ended").touch()


def main():
    from chains import __main__  # here, as the executors import this module too
    from chains.runners.spark import runner

    run = runner.SparkRunner.submit

    def until_every_attempt_has_ended(self, step, *rest):
        run(self, step, *rest)
        if _note("killed").exists():
            _note("repeated").touch()
            _await("ended")

    runner.Tasks, runner.SparkRunner.submit = Killing, until_every_attempt_has_ended
    __main__.main()


def _note(name):
    return Path(os.environ["NOTES"], name)


def _await(name):
    deadline = time.monotonic() + 300
    while not _note(name).exists():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def _own_executor():
    return next(parent.pid for parent in psutil.Process().parents() if parent.name() == "java")
