"""On a cluster, one task compiles a kernel for the whole chain, and the others load its work.

A container starts with nothing, so the files of Numba's cache travel through the chain's folder.
Nodes with another processor, Python or Numba have files of their own there.
"""

import base64
import contextlib
import hashlib
import json
import os
import sys
import time
from pathlib import Path
from typing import Any

from mr_jobs.storage import Store

_PATIENCE_SECONDS = 30  # the task that compiles may have died


class KernelCache:
    def __init__(self, folder: str, store: Store) -> None:
        self._folder, self._store = folder, store
        os.environ["NUMBA_CACHE_DIR"] = os.path.abspath("kernels")

    def compile(self, kernel: Any, arguments: tuple[Any, ...]) -> None:
        """*kernel* is Numba's function, which has not been called yet."""
        numba: Any = __import__("numba")
        types, name = tuple(map(numba.typeof, arguments)), kernel.__name__
        target = kernel.targetctx.codegen().magic_tuple(), sys.version_info[:2], numba.__version__
        digest = hashlib.sha256(repr((types, target)).encode()).hexdigest()[:16]
        uri, local = f"{self._folder}/{name}-{digest}", Path(kernel.stats.cache_path)
        if self._store.create(f"{uri}.claimed", b""):
            kernel.compile(types)
            files = {
                f.name: base64.b64encode(f.read_bytes()).decode() for f in local.glob(f"*.{name}-*")
            }
            self._store.write_bytes(uri, json.dumps(files).encode())
            return
        for file, content in self._await(uri).items():
            (local / file).write_bytes(base64.b64decode(content))

    def _await(self, uri: str) -> dict[str, str]:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            with contextlib.suppress(FileNotFoundError):
                return dict(json.loads(self._store.read_bytes(uri)))
            time.sleep(0.2)
        self._store.remove(f"{uri}.claimed")  # so that a later task tries
        return {}
