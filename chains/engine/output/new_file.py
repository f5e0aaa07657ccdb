"""Writing a file that appears whole or not at all."""

import contextlib
import errno
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

from chains.commands import InputError, Path
from chains.commands.inputs import to_uri
from chains.commands.listing import Listing
from chains.engine.output.destination import location_of
from chains.engine.output.result import SUCCESS, SUMMARY
from chains.runners.choose import storage_for
from mr_jobs.storage import Store, scheme_of
from mr_jobs.storage.local import drafted
from mr_jobs.storage.store import PART

_BAD_PATH = (errno.EACCES, errno.EROFS, errno.ENOTDIR, errno.EEXIST, errno.ENAMETOOLONG)


@contextlib.contextmanager
def new_file(
    target: Path, overwrite: bool, mrjob_options: Sequence[str], inputs: Iterable[Path | None]
) -> Iterator[str]:
    """Give a local path to write. It becomes *target* if the block ends without an error."""
    uri, store = check_writable(target, overwrite, mrjob_options, inputs)
    with contextlib.ExitStack() as stack:
        if scheme_of(uri):
            draft = stack.enter_context(tempfile.NamedTemporaryFile(prefix="socialmr-")).name
        else:
            draft = _draft_beside(uri, stack)
        yield draft
        _check_free(uri, store, overwrite)  # writing may have taken long
        with open(draft, "r+b") as content:
            if scheme_of(uri):
                store.write(uri, content)
            else:
                os.fsync(content.fileno())


@contextlib.contextmanager
def new_file_of_kind(
    name: str, overwrite: bool, kind: str, signature: bytes
) -> Iterator[IO[bytes]]:
    """A local file that replaces only one of its own *kind*, which starts with *signature*."""
    if scheme_of(to_uri(name)) or name in ("", "-") or name.endswith(os.sep) or os.path.isdir(name):
        raise InputError(f"{name!r} is not the name of a local file. Name one for the {kind}.")
    if os.path.isfile(name):
        with open(name, "rb") as earlier:
            if earlier.read(len(signature)) != signature:
                raise InputError(f"{name} exists and is not a {kind}. Name another file.")
    with new_file(name, overwrite, (), ()) as draft, open(draft, "wb") as stream:
        yield stream


def check_writable(
    target: Path, overwrite: bool, mrjob_options: Sequence[str], inputs: Iterable[Path | None]
) -> tuple[str, Store]:
    """Gives the file's place. No file of the *inputs* is ever replaced."""
    uri = to_uri(target)
    store = storage_for([uri], mrjob_options).store(uri)
    uri = uri if scheme_of(uri) else os.path.realpath(uri)
    if store.stat(uri) and location_of(uri) in _locations(inputs, scheme_of(uri), store):
        raise InputError(f"{target} is a file of the input, which is never replaced. Name another.")
    _check_free(uri, store, overwrite)
    return uri, store


def _locations(inputs: Iterable[Path | None], scheme: str, store: Store) -> Iterator[str]:
    listing = Listing(store)
    for name in filter(None, inputs):
        with contextlib.suppress(PermissionError, InputError):  # out of reach by now
            uri = to_uri("/dev/stdin" if name == "-" else name)
            files = listing.files(uri) if scheme_of(uri) == scheme else ()
            yield from (location_of(file.uri) for file in files)


def _check_free(uri: str, store: Store, overwrite: bool) -> None:
    name = uri.rpartition("/")[2]
    if PART.fullmatch(name) or name in (SUMMARY, SUCCESS):
        raise InputError(f"{name} is the name of a result's own file. Choose another.")
    if not (entry := store.stat(uri)):
        return
    if entry.is_folder or not (scheme_of(uri) or os.path.isfile(uri)):
        raise InputError(f"{uri} is a folder or a device. Name a file.")
    if not overwrite:
        raise InputError(f"{uri} already exists. Pass --overwrite to replace it.")


def _draft_beside(path: str, stack: contextlib.ExitStack) -> str:
    try:
        return stack.enter_context(drafted(path))
    except OSError as error:
        if error.errno not in _BAD_PATH:
            raise
        parent = os.path.dirname(path)
        raise InputError(f"{parent} is not a folder you can write to. Choose another.") from error
