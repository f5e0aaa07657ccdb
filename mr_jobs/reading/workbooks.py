"""A sheet of an Excel workbook as CSV, so that every reader of tables takes it."""

import contextlib
import csv
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from mr_jobs.errors import InputError, SocialmrError
from mr_jobs.libraries import import_for
from mr_jobs.reading import limits

_ROWS_IN_A_BLOCK = 2000
_SHEETS_OF_EDGES = ("edges", "edge list", "edgelist", "links", "connections")


def choose_sheet(stream: IO[bytes], name: str) -> str | None:
    """The name of the one to read, if there are several."""
    with _opened(stream, name) as book:
        titles = [sheet.title for sheet in book.worksheets]
    named = (title for title in titles if title.strip().lower() in _SHEETS_OF_EDGES)
    return next(named, titles[0]) if titles[1:] else None


def sheet_blocks(stream: IO[bytes], name: str, title: str | None) -> Iterator[bytes]:
    with _opened(stream, name) as book:
        sheet = book[title] if title else book.worksheets[0]
        sheet.reset_dimensions()  # some programs declare too few rows
        rows = sheet.iter_rows(values_only=True)
        while True:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                some = list(itertools.islice(rows, _ROWS_IN_A_BLOCK))
            if not some:
                return
            csv.writer(text := io.StringIO()).writerows(map(_spelled, row) for row in some)
            yield text.getvalue().encode()


def _spelled(cell: object) -> object:
    """Excel keeps 15 digits, so a longer number is shown as the rounded one that it is.

    >>> _spelled(1.0), _spelled(0.5), _spelled(2**60)
    (1, 0.5, '1.15292150460685e+18')
    """
    if type(cell) in (int, float) and isinstance(cell, int | float) and cell % 1 == 0:
        return int(cell) if abs(cell) < 1e15 else f"{cell:.14e}"
    return cell


@contextlib.contextmanager
def _opened(stream: IO[bytes], name: str) -> Iterator[Any]:
    import_for(name, "defusedxml")  # with which openpyxl refuses XML entities
    openpyxl = import_for(name, "openpyxl")
    parts = zipfile.ZipFile(stream).infolist()
    held = sum(part.file_size for part in parts if part.filename.count("/") == 1)
    if held > limits.MAX_DOCUMENT_BYTES:
        raise InputError(
            f"{name} has over {limits.MAX_DOCUMENT_BYTES >> 20} MB of text. Save the sheet as CSV."
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and the like
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        yield book
    except (SocialmrError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error of its own for damage
        if getattr(error, "errno", None):
            raise
        reason = str(error.__cause__ or error).partition("\n")[0][:100]
        raise InputError(f"{name} is a damaged workbook ({reason}). Save it again.") from None
