"""Libraries that a plain install does not have."""

import importlib
from typing import Any

from mr_jobs.errors import InputError


def import_extra(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"This export needs the {extra} extra ({error}). "
            f'In the socialmr checkout, run: pip install ".[{extra}]"'
        ) from error
