"""Libraries that a plain install does not have."""

import contextlib
from collections.abc import Iterator

from mr_jobs.errors import InputError


@contextlib.contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Put the imports that the extra provides in this block."""
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"This needs the {extra} extra ({error}). "
            f'In the socialmr checkout, run: pip install ".[{extra}]"'
        ) from error
