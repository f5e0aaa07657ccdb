"""The Spark application in which a chain runs: the active one, or one of its own."""

import atexit
import contextlib
import functools
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import IO, Any
from unittest import mock

from py4j.protocol import Py4JError

from chains.runners.code_archive import write_code_archive
from chains.runners.interrupts import uninterrupted
from chains.runners.spark.failure import explain_failure
from mr_jobs.errors import InputError, SocialmrError

_ENDING_SECONDS = 20


def pyspark() -> Any:
    try:
        return __import__("pyspark.java_gateway")
    except ImportError:
        raise InputError(
            "-r spark needs pyspark. Install socialmr with its `spark` extra, or put the python "
            "folder of your Spark on PYTHONPATH."
        ) from None


def active_context() -> Any:
    return pyspark().SparkContext._active_spark_context


def require_java() -> None:
    home = os.environ.get("JAVA_HOME")
    if not shutil.which("java", path=f"{home}/bin" if home else None):
        place = f"in JAVA_HOME ({home})" if home else "on the PATH"
        raise InputError(
            f"Spark needs Java, and there is none {place}. Install Java 17 or later "
            "(Debian, Ubuntu: default-jre-headless), or set JAVA_HOME."
        )


@contextlib.contextmanager
def own_context(
    settings: Mapping[str, str], arguments: list[str], variables: Mapping[str, str]
) -> Iterator[Any]:
    """pyspark's own start would log to our terminal, take over Ctrl-C and leave its JVM behind."""
    spark, submit = pyspark(), shlex.join([*arguments, "pyspark-shell"])
    conf = spark.SparkConf(loadDefaults=False).setAll(list(settings.items()))
    with tempfile.TemporaryFile() as log, contextlib.ExitStack() as stack:
        try:
            with mock.patch.dict(os.environ, variables, PYSPARK_SUBMIT_ARGS=submit):
                if not spark.SparkContext._gateway:
                    stack.enter_context(_own_jvm(conf, log))
                    conf = None  # it has them, merged with the site's and the arguments
            with _ctrl_c_kept(), warnings.catch_warnings():
                warnings.simplefilter("ignore", FutureWarning)  # about pandas, which is not used
                context = spark.SparkContext(conf=conf)
        except (Py4JError, spark.errors.PySparkException) as error:
            log.seek(0)
            said = f"{log.read().decode(errors='replace')}\n{error}"
            raise SocialmrError(explain_failure("Spark did not start", said)) from None
        stack.callback(context.stop)
        yield context


@contextlib.contextmanager
def _own_jvm(conf: Any, log: IO[bytes]) -> Iterator[None]:
    shared, quiet = pyspark().SparkContext, {"stdout": log, "stderr": log}
    gateway = pyspark().java_gateway.launch_gateway(conf, quiet | {"start_new_session": True})
    shared._gateway, shared._jvm = gateway, gateway.jvm
    try:
        yield
    finally:
        shared._gateway = shared._jvm = None
        gateway.close()
        if gateway.proc:
            gateway.proc.stdin.close()  # on which it ends
            with contextlib.suppress(subprocess.TimeoutExpired):
                gateway.proc.wait(_ENDING_SECONDS)


@contextlib.contextmanager
def _ctrl_c_kept() -> Iterator[None]:
    handler = signal.getsignal(signal.SIGINT)
    try:
        yield
    finally:
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, handler)


@contextlib.contextmanager
def workers_with(context: Any, python: str | None, variables: dict[str, str]) -> Iterator[None]:
    """Spark keeps workers apart by these, so ours share nothing with a notebook's own."""
    paths = (variables["PYTHONPATH"], context.environment.get("PYTHONPATH"))
    variables = context.environment | variables | {"PYTHONPATH": ":".join(filter(None, paths))}
    with mock.patch.multiple(
        context, environment=variables, pythonExec=python or context.pythonExec
    ):
        yield


@functools.cache
def ship(context: Any, archive: str | None) -> str:
    """Once for each application; None stands for our code. Gives the folder's name on the nodes."""
    name = f"socialmr-{uuid.uuid4().hex[:8]}"
    if not archive:
        folder = tempfile.mkdtemp(prefix="socialmr-")  # executors that come later fetch it too
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        write_code_archive(archive := f"{folder}/{name}.tar.gz", with_boto3=True)
    context.addArchive(f"{archive}#{name}")
    is_here = context.master.partition("[")[0] == "local"
    return os.path.join(pyspark().SparkFiles.getRootDirectory() if is_here else "", name)


def perform(
    context: Any, title: str, action: Callable[[], Any], show: Callable[[str], None]
) -> None:
    """In a thread of its own, so that this one can show progress and hear Ctrl-C."""
    group = f"socialmr-{uuid.uuid4().hex}"

    def in_group() -> None:
        context.setJobGroup(group, title, interruptOnCancel=True)
        action()

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(in_group)
        try:
            while wait([running], timeout=1).not_done:
                with uninterrupted():  # Py4J would log it, and drop its connection
                    show(_tasks_done(context.statusTracker(), group))
        except BaseException:
            with uninterrupted():
                while wait([running], timeout=0.1).not_done:  # it may not have been submitted yet
                    context.cancelJobGroup(group)
            raise
    try:
        running.result()
    except (Py4JError, pyspark().errors.PySparkException) as error:
        raise SocialmrError(
            explain_failure(f"Spark could not finish {title!r}", str(error))
        ) from None


def _tasks_done(tracker: Any, group: str) -> str:
    jobs = filter(None, map(tracker.getJobInfo, tracker.getJobIdsForGroup(group)))
    stages = filter(None, (tracker.getStageInfo(number) for job in jobs for number in job.stageIds))
    counts = [(s.numCompletedTasks, s.numTasks) for s in stages if s.numActiveTasks]
    return "{}/{} tasks".format(*counts[0]) if counts else "waiting for executors"
