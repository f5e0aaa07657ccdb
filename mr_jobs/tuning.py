"""Settings for a process that is all ours: the command, a worker or a task. None changes a result.

This module needs only the standard library, because some must precede NumPy and mrjob.
"""

import contextlib
import ctypes
import gc
import importlib.util
import os
import re
import sys
import warnings
from pathlib import Path

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
# As NumPy names them from 2.4 on, and before.
_AVX512 = "X86_V4 AVX512_ICL AVX512_SPR AVX512F AVX512CD AVX512_SKX AVX512_CLX AVX512_CNL"


def tune_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # partitions already fill the cores
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # which the next line tunes
    reuse_freed_memory()
    avoid_slow_sorting()
    # setuptools answers mrjob's import of distutils with all of itself, in a fifth of a second.
    with contextlib.suppress(KeyError, AttributeError):
        sys.modules["_distutils_hack"].remove_shim()


def reuse_freed_memory() -> None:
    """glibc hands each freed array back to the kernel, and the next one faults it in again,
    page by page. That is a third of a superstep's time."""
    with contextlib.suppress(AttributeError, OSError):  # another C library
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_MMAP_THRESHOLD, 32 << 20)  # the most that it accepts
        libc.mallopt(_M_TRIM_THRESHOLD, 256 << 20)
        libc.mallopt(_M_ARENA_MAX, 1)  # other threads' heaps are handed back whatever the threshold


def avoid_slow_sorting() -> None:
    """On AMD's Zen 4, NumPy's AVX-512 sort takes five times as long as its AVX2 one.

    Only a wheel is switched over: a build for this very processor would refuse to load.
    """
    if "NPY_DISABLE_CPU_FEATURES" in os.environ or not _is_zen_4() or not _is_numpy_wheel():
        return
    os.environ["NPY_DISABLE_CPU_FEATURES"] = _AVX512
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ImportWarning)  # about the other versions' names
            importlib.import_module("numpy")
    finally:
        del os.environ["NPY_DISABLE_CPU_FEATURES"]


def _is_zen_4() -> bool:
    with contextlib.suppress(OSError), open("/proc/cpuinfo") as cpus:
        return bool(re.search(r"(?s)AuthenticAMD\ncpu family\t: 25\n.* avx512f ", cpus.read(4096)))
    return False


def _is_numpy_wheel() -> bool:
    spec = importlib.util.find_spec("numpy")
    return bool(spec and spec.origin and Path(spec.origin).parent.with_suffix(".libs").is_dir())
