"""Archives that carry our code, and if need be its libraries, to a cluster's nodes."""

import importlib.metadata
import os
import sys
import tarfile
from pathlib import Path
from typing import Annotated, Any

import mrjob

import mr_jobs
from chains.core.command import Flag, command
from mr_jobs.errors import InputError

# What tasks import. mrjob travels with our code; boto3 is needed only to read input from S3.
TASK_LIBRARIES = (
    "numpy",
    "scipy",
    "numba",
    "pybase64",
    "ujson",
    "typing_extensions",
    "vaderSentiment",
    "backports.zstd",
)
_THEIR_NEEDS = ("llvmlite", "standard-distutils", "standard-pipes")


def write_code_archive(path: str) -> None:
    with tarfile.open(path, "w:gz", compresslevel=1, dereference=True) as archive:
        for package in (mr_jobs, mrjob):
            folder = Path(str(package.__file__)).parent
            for file in sorted(folder.rglob("*")):
                if file.is_file() and "__pycache__" not in file.parts:
                    archive.add(file, str(file.relative_to(folder.parent)))


@command("socialmr pack-libraries libraries.tar")
def pack_libraries(
    file: Annotated[str | os.PathLike[str], Flag("the .tar or .tar.gz to create", "FILE")],
) -> dict[str, Any]:
    """Pack the libraries that tasks need, for --environment.

    They are the ones installed here, so the nodes need the same system and Python version.
    """
    path = os.fspath(file)
    if not path.endswith((".tar", ".tar.gz")):
        raise InputError(f"{path}: Hadoop unpacks by name. End it in .tar or .tar.gz.")
    if os.path.lexists(path):
        raise InputError(f"{path} exists. Name a new file.")
    versions = {}
    unfinished = f"{path}.{os.getpid()}.unfinished"
    options: dict[str, Any] = (
        {"mode": "w:gz", "compresslevel": 1} if path.endswith("gz") else {"mode": "w"}
    )
    try:
        with tarfile.open(unfinished, dereference=True, **options) as archive:
            for name in TASK_LIBRARIES + _THEIR_NEEDS:
                for library in list(importlib.metadata.distributions(name=name))[:1]:
                    versions[name] = library.version
                    for member in library.files or ():
                        if member.parts[0] != ".." and os.path.exists(member.locate()):
                            archive.add(member.locate(), str(member))
        os.rename(unfinished, path)
    finally:
        Path(unfinished).unlink(missing_ok=True)
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    return {"file": path, "python": python, "libraries": versions}
