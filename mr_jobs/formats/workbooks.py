"""A sheet of an Excel workbook as CSV, so that the reader of tables takes it."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from mr_jobs.errors import InputError
from mr_jobs.formats import limits
from mr_jobs.libraries import import_for

_ROWS_IN_A_BLOCK = 20_000
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2}|FFF[EF])_")  # of a character that XML cannot hold
_SHEETS_OF_EDGES = ("edges", "edge list", "edgelist", "links", "connections")

warnings.filterwarnings("ignore", module="openpyxl")  # of styles and the like


def choose_sheet(stream: IO[bytes], name: str) -> str | None:
    """The name of the one to read, if there are several."""
    titles = [sheet.title for sheet in _opened(stream, name).worksheets]
    named = (title for title in titles if title.strip().lower() in _SHEETS_OF_EDGES)
    return next(named, titles[0]) if titles[1:] else None


def sheet_blocks(stream: IO[bytes], name: str, title: str | None) -> Iterator[bytes]:
    book = _opened(stream, name)
    sheet = book[title] if title else book.worksheets[0]
    sheet.reset_dimensions()  # some programs declare too few rows
    rows = sheet.iter_rows(values_only=True)
    while some := list(itertools.islice(rows, _ROWS_IN_A_BLOCK)):
        text = io.StringIO()
        for row in some:  # in quotes, #tag beside another cell is no comment
            quoting: Any = csv.QUOTE_ALL if any(row[1:]) else csv.QUOTE_MINIMAL
            csv.writer(text, quoting=quoting).writerow(map(_spelled, row))
        yield text.getvalue().encode()


def _spelled(cell: Any) -> object:
    """Excel keeps 15 digits, so a longer number is shown as the rounded one that it is.

    >>> _spelled(1.0), _spelled(0.5), _spelled(2**60)
    (1, 0.5, '1.15292150460685e+18')
    """
    if type(cell) in (int, float) and cell % 1 == 0:
        return int(cell) if abs(cell) < 1e15 else f"{cell:.14e}"
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell) if type(cell) is str else cell


def _opened(stream: IO[bytes], name: str) -> Any:
    import_for(name, "defusedxml")  # with which openpyxl refuses XML entities
    parts = zipfile.ZipFile(stream).infolist()
    held = sum(part.file_size for part in parts if part.filename.count("/") == 1)
    if held > (limit := limits.MAX_DOCUMENT_BYTES):
        raise InputError(f"{name} has over {limit >> 20} MB of text. Save the sheet as CSV.")
    openpyxl = import_for(name, "openpyxl")
    return openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
