"""Sessions such as a notebook has. pyspark is imported late, as `make test` does without it."""

import contextlib
from importlib.util import find_spec
from pathlib import Path

import psutil

from chains.runners.spark.runner import SparkRunner


@contextlib.contextmanager
def session_on(master, folder):
    from pyspark.sql import SparkSession

    settings = {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
    settings |= {"spark.ui.enabled": False, "spark.local.dir": str(folder)}
    settings["spark.driver.extraJavaOptions"] = "-XX:TieredStopAtLevel=1"
    with SparkSession.builder.master(master).config(map=settings).getOrCreate() as session:
        yield session


def spark_home():
    return Path(find_spec("pyspark").origin).parent


def after_each_job(monkeypatch, action):
    """Give *action* the number of jobs so far, and the last one's `Submission`."""
    run, steps = SparkRunner.submit, []

    def followed(self, step, *rest):
        run(self, step, *rest)
        steps.append(step)
        action(len(steps), step)

    monkeypatch.setattr(SparkRunner, "submit", followed)


def executors_with(marker):
    """Those whose command line has the *marker*, which a test gave them."""
    return [
        process
        for process in psutil.process_iter(["name", "cmdline"])
        if process.info["name"] == "java"
        and marker in (words := " ".join(process.info["cmdline"] or ()))
        and "CoarseGrainedExecutorBackend" in words
    ]
