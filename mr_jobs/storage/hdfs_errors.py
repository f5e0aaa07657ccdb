"""What Hadoop's exceptions mean, and going on through those that may pass."""

import errno
import re
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from mr_jobs.errors import InputError, SocialmrError, TransientError
from mr_jobs.storage.jvm import JavaError, Jvm, java_errors

Answer = TypeVar("Answer")

PATIENCE_SECONDS = 120
NO_TICKET = re.compile(
    r"No valid credentials provided|Client cannot authenticate via|GSS initiate failed"
    r"|[Tt]icket (has )?expired|KerberosAuthException"
)
GET_A_TICKET = (
    "Your Kerberos ticket has expired, or there is none. Run kinit, then repeat the command; "
    "with --resume, an analysis goes on where it stopped."
)
_NUMBERS = {
    r"\.FileNotFoundException": errno.ENOENT,
    r"\.(FileAlreadyExists|AlreadyBeingCreated)Exception": errno.EEXIST,
    r"\.ParentNotDirectoryException|AccessControlException: .*is not a directory": errno.ENOTDIR,
    r"\.AccessControlException": errno.EACCES,
    r"Quota\w*ExceededException": errno.EDQUOT,
}
_MAY_PASS = re.compile(
    r"java\.net\.\w+Exception|\.(EOF|Standby|SafeMode|Retriable|BlockMissing)Exception"
    r"|Connection reset|Broken pipe|All datanodes|could only be written|Unable to close file"
    r"|Unable to create new block|Could not get block locations|Premature EOF"
)


class Caller:
    """Once a service has answered, it is waited for: a failover or a cut cable takes a while."""

    def __init__(self, service: str, hadoop_bin: Sequence[str]) -> None:
        self._service, self._hadoop_bin = service, hadoop_bin
        self._has_answered = False

    def __call__(self, uri: str, work: Callable[[Jvm], Answer]) -> Answer:
        """*work* must be safe to do twice."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        try:
            while True:
                try:
                    return self._attempt(uri, work)
                except TransientError:
                    if not self._has_answered or time.monotonic() > deadline:
                        raise
                time.sleep(1)
        except (TransientError, KeyboardInterrupt):
            self._has_answered = False  # so that tidying up does not wait all over again
            raise

    def _attempt(self, uri: str, work: Callable[[Jvm], Answer], may_restart: bool = True) -> Answer:
        jvm = None
        try:
            jvm = Jvm.of(self._hadoop_bin)
            with java_errors():
                answer = work(jvm)
        except JavaError as error:
            if jvm and NO_TICKET.search(str(error)):
                jvm.end()  # the next one reads the ticket afresh
            if jvm and jvm.has_ended and may_restart:
                return self._attempt(uri, work, may_restart=False)
            fault = self._explain(error, uri)
            self._has_answered |= isinstance(fault, OSError)
            raise fault from None
        self._has_answered = True
        return answer

    def _explain(self, error: JavaError, uri: str) -> Exception:
        text = str(error)
        if NO_TICKET.search(text):
            return SocialmrError(GET_A_TICKET)
        for sign, number in _NUMBERS.items():
            if re.search(sign, text):
                return OSError(number, error.cause, uri)
        if re.search("BlockMissingException|could only be written", text):
            return TransientError(
                f"No DataNode serves {uri} ({error.cause[:200]}). Check that they are running and "
                "have room, then repeat the command: with --resume, unless HDFS has lost data."
            )
        if _MAY_PASS.search(text):
            return TransientError(
                f"{self._service} does not answer ({error.cause[:200]}). Check that the cluster is "
                "running and can be reached, then repeat the command; an analysis with --resume."
            )
        if "Incomplete HDFS URI" in text:
            return InputError(
                f"{uri}: the Hadoop client's default file system is not HDFS. Set HADOOP_CONF_DIR "
                "to the cluster's site files, or name the NameNode, as in hdfs://host:8020/path."
            )
        return OSError(errno.EIO, error.cause, uri)
