"""S3, with key prefixes as folders."""

import contextlib
import errno
import io
import time
from collections.abc import Iterator
from typing import IO, Any

from boto3.exceptions import S3UploadFailedError
from botocore.exceptions import BotoCoreError, ClientError, HTTPClientError, IncompleteReadError
from urllib3.exceptions import SSLError

from mr_jobs.errors import InputError, SocialmrError, TransientError
from mr_jobs.storage.aws import blame_credentials, code_of, connect
from mr_jobs.storage.store import Entry, Store

_PAUSES = (0, 0.2, 1, 2, 5)  # seconds, before each new try at a stream that gives nothing
_BUFFER_BYTES = 1 << 16
_COPY_PART_BYTES = 1 << 30
_ERRORS = {
    **dict.fromkeys(("404", "NoSuchKey"), errno.ENOENT),
    **dict.fromkeys(("403", "AccessDenied"), errno.EACCES),
    **dict.fromkeys(("PreconditionFailed", "ConditionalRequestConflict"), errno.EEXIST),
}


class S3Store(Store):
    moves_folders = False

    def __init__(self, region: str | None, endpoint: str | None) -> None:
        self._client = connect("s3", region, endpoint)

    def stat(self, uri: str) -> Entry | None:
        place = _place(uri)
        if place["Key"]:
            with contextlib.suppress(FileNotFoundError), _plain_errors(uri):
                head = self._client.head_object(**place)
                return Entry(uri, False, head["ContentLength"], head["ETag"])
        # A page may be empty though more follow, as after many deletions in a versioned bucket.
        is_folder = any(page.get("Contents") for page in self._pages(uri, MaxKeys=1))
        return Entry(uri, True, 0, "") if is_folder else None

    def children(self, uri: str) -> list[Entry]:
        root = "/".join(uri.split("/")[:3])
        entries = []
        for page in self._pages(uri, Delimiter="/"):
            for folder in page.get("CommonPrefixes", []):
                entries.append(Entry(f"{root}/{folder['Prefix'][:-1]}", True, 0, ""))
            for item in page.get("Contents", []):
                if item["Size"] or not item["Key"].endswith(("/", "_$folder$")):  # not a marker
                    entries += [Entry(f"{root}/{item['Key']}", False, item["Size"], item["ETag"])]
        return sorted(entries)

    def open(self, uri: str, start: int = 0) -> IO[bytes]:
        return io.BufferedReader(_Download(self._client, uri, start), _BUFFER_BYTES)

    def write(self, uri: str, content: IO[bytes]) -> None:
        with _plain_errors(uri):
            self._client.upload_fileobj(content, **_place(uri))

    def create(self, uri: str, content: bytes) -> bool:
        try:
            with _plain_errors(uri):
                self._client.put_object(**_place(uri), Body=content, IfNoneMatch="*")
        except FileExistsError:
            return False
        return True

    def move(self, source: str, target: str) -> None:
        self.copy(source, target)
        self.remove(source)

    def copy(self, source: str, target: str) -> None:
        with _plain_errors(source):
            self._client.copy(_place(source), **_place(target))

    def remove(self, uri: str) -> None:
        with _plain_errors(uri):
            for page in self._pages(uri):
                if keys := [{"Key": item["Key"]} for item in page.get("Contents", [])]:
                    answer = self._client.delete_objects(
                        Bucket=_place(uri)["Bucket"], Delete={"Objects": keys}
                    )
                    if answer.get("Errors"):
                        raise OSError(errno.EIO, answer["Errors"][0]["Message"], uri)
            self._client.delete_object(**_place(uri))

    def adopt_head(self, source: str, target: str, size: int) -> None:
        if size <= 5 << 20:  # S3 copies ranges only of larger objects
            super().adopt_head(source, target, size)
            return
        with _plain_errors(target):
            upload = _place(target)
            upload["UploadId"] = self._client.create_multipart_upload(**upload)["UploadId"]
            try:
                starts = enumerate(range(0, size, _COPY_PART_BYTES), 1)
                parts = [self._copy_part(source, upload, n, start, size) for n, start in starts]
                self._client.complete_multipart_upload(**upload, MultipartUpload={"Parts": parts})
            except BaseException:  # the parts would be unseen, and charged for
                with contextlib.suppress(BotoCoreError, ClientError):
                    self._client.abort_multipart_upload(**upload)
                raise

    def _copy_part(
        self, source: str, upload: dict[str, str], number: int, start: int, size: int
    ) -> dict[str, Any]:
        stretch = f"bytes={start}-{min(start + _COPY_PART_BYTES, size) - 1}"
        copied = self._client.upload_part_copy(
            **upload, PartNumber=number, CopySource=_place(source), CopySourceRange=stretch
        )
        return {"PartNumber": number, "ETag": copied["CopyPartResult"]["ETag"]}

    def _pages(self, uri: str, **options: Any) -> Iterator[dict[str, Any]]:
        place = _place(uri)
        prefix = place["Key"] and place["Key"] + "/"
        paginator = self._client.get_paginator("list_objects_v2")
        with _plain_errors(uri):
            yield from paginator.paginate(Bucket=place["Bucket"], Prefix=prefix, **options)


class _Download(io.RawIOBase):
    """botocore retries a request, but not a body that breaks off. This asks for the rest."""

    def __init__(self, client: Any, uri: str, position: int) -> None:
        self._client, self._uri, self._position = client, uri, position
        self._body: Any = io.BytesIO()
        self._version = ""
        self._request()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        for pause in _PAUSES:
            with (
                _plain_errors(self._uri),
                contextlib.suppress(HTTPClientError, IncompleteReadError, SSLError),
            ):
                data = self._body.read(len(buffer))
                buffer[: len(data)] = data
                self._position += len(data)
                return len(data)
            time.sleep(pause)
            self._request()
        raise TransientError(
            f"S3 keeps breaking off {self._uri}. Repeat the command with --resume."
        )

    def close(self) -> None:
        self._body.close()
        super().close()

    def _request(self) -> None:
        self._body.close()
        rest = {"Range": f"bytes={self._position}-"} if self._position else {}
        with _plain_errors(self._uri):
            answer = self._client.get_object(**_place(self._uri), **rest)
        self._body, self._version = answer["Body"], self._version or answer["ETag"]
        if answer["ETag"] != self._version:
            raise SocialmrError(
                f"{self._uri} changed while it was read. Run again once it is whole."
            )


def _place(uri: str) -> dict[str, str]:
    bucket, _, key = uri.partition("://")[2].partition("/")
    if ":" in bucket or "@" in bucket:  # botocore would quote it
        raise InputError("An s3:// address cannot hold a login. Set AWS_PROFILE instead.")
    return {"Bucket": bucket, "Key": key}


@contextlib.contextmanager
def _plain_errors(uri: str) -> Iterator[None]:
    try:
        yield
    except (BotoCoreError, ClientError, S3UploadFailedError) as error:
        blame_credentials(error)
        if code_of(error) == "NoSuchBucket":
            bucket = _place(uri)["Bucket"]
            raise InputError(f"{uri}: there is no bucket {bucket}. Create it first.") from None
        raise OSError(_ERRORS.get(code_of(error), errno.EIO), str(error), uri) from error
