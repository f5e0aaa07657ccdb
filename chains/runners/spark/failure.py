"""Explains what Spark says, at length, when it fails."""

import re

from mr_jobs.storage.hdfs_errors import GET_A_TICKET, NO_TICKET

_OURS = re.compile(r"(?ms)^\s*mr_jobs\.errors\.\w+: (.*?)\n\s*(?:\n|at )")
_CAUSE = re.compile(r"(?:Exception|Error)\b[^:\n]*: (.+)")
# The first sign that shows decides.
_ADVICE = {
    NO_TICKET.pattern: GET_A_TICKET,
    "UnsupportedClassVersion|Unrecognized option: --": "Spark needs Java 17 "
    "or later. Set JAVA_HOME.",
    "Cannot run program": "The executors cannot start Python. Name it with --python-bin.",
    "PYTHON_VERSION_MISMATCH|different version": "The executors need this very version of Python. "
    "Name it with --python-bin.",
    "beyond .*memory|exceeding .*memory|MemoryError|exited unexpectedly": "A task most likely ran "
    "out of memory. Raise -D spark.executor.memoryOverhead and --resume, or start with more "
    "--partitions.",
    "No space left": "A disk is full. Free some space, then repeat with --resume.",
    "[Uu]nknown queue|cannot submit applications": "Name your queue with -D spark.yarn.queue=NAME.",
    "SparkContext .*shut ?down|stopped SparkContext": "The application was ended from outside, or "
    "lost its executors. Check the cluster, then repeat with --resume.",
    "[Mm]aster": "Check --spark-master, and that the cluster is running.",
}


def explain_failure(what: str, said: str) -> str:
    if ours := _OURS.search(f"{said}\n\n"):
        return f"{what}: {ours[1]}"
    causes = dict.fromkeys(cause.strip()[:300] for cause in _CAUSE.findall(said))
    lines = list(causes)[:3] or said.strip().splitlines()[-3:]
    text = "\n".join(line for line in said.splitlines() if not line.lstrip().startswith("at "))
    found = (say for sign, say in _ADVICE.items() if re.search(sign, text))
    return "\n  ".join([f"{what}:", *lines]) + "\n" + next(found, "Repeat with --resume.")
