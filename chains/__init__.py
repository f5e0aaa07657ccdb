"""socialmr's Python interface: a function for each command, as listed in `chains.api`.

It is imported on first use, so that the command line can tune its process before NumPy loads.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chains.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        api = importlib.import_module("chains.api")
        if name not in (*api.__all__, "__all__"):
            raise AttributeError(f"module 'chains' has no attribute {name!r}")
        return getattr(api, name)

    def __dir__() -> list[str]:
        return [*globals(), *importlib.import_module("chains.api").__all__]
