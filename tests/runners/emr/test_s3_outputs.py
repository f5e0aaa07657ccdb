import json
import random
import socket
import time

import pytest
from werkzeug import Response

import chains
from chains.engine.output.lock import STALE_SECONDS
from mr_jobs.errors import TransientError
from mr_jobs.storage import Storage
from mr_jobs.storage.s3 import S3Store
from tests.engine.output.interrupted import interrupted
from tests.runners.emr.account import xml_refusal
from tests.support import SAMPLE, by_id


def test_overwriting(aws):
    traced = {"start": [1], "directed": False, "trials": 1, "trace": True}  # it has inner folders
    chains.cascade([(1, 2)], f"{aws.root}/out", partitions=2, **traced)
    assert chains.open_result(f"{aws.root}/out/trace").columns
    aws.write("outside/notes", b"kept")
    with pytest.raises(chains.InputError, match="--overwrite"):
        chains.triangles(SAMPLE, f"{aws.root}/out")
    with pytest.raises(chains.InputError, match="never replaced"):
        chains.triangles(SAMPLE, f"{aws.root}/outside", overwrite=True)
    chains.triangles(SAMPLE, f"{aws.root}/out/", overwrite=True)
    assert aws.keys() == ["out/_SUCCESS", "out/_summary.json", "out/part-00000", "outside/notes"]


def empty_first_pages(aws, prefix):
    """As S3 answers where a prefix starts with many deleted versions."""
    page = "<IsTruncated>true</IsTruncated><NextContinuationToken>next</NextContinuationToken>"

    def intercept(request):
        if request.args.get("prefix") == prefix and "continuation-token" not in request.args:
            return Response(f"<ListBucketResult>{page}</ListBucketResult>")
        for key in ("QUERY_STRING", "RAW_URI", "REQUEST_URI"):  # moto starts at the beginning
            request.environ[key] = request.environ[key].replace("&continuation-token=next", "")
        return None

    aws.intercept = intercept


def test_an_empty_page_is_not_an_absent_folder(aws):
    aws.write("mine/edges.csv", b"source,target\na,b\n")
    empty_first_pages(aws, "mine/")
    with pytest.raises(chains.InputError, match=r"holds edges\.csv"):
        chains.degree(SAMPLE, f"{aws.root}/mine")
    assert by_id(chains.degree(f"{aws.root}/mine")) == {"a": 1, "b": 1}


def test_a_file_that_was_not_listed_is_not_deleted(aws, monkeypatch):
    aws.write("mine/thesis.txt", b"years of work")
    children = S3Store.children
    monkeypatch.setattr(
        S3Store, "children", lambda *asked: [e for e in children(*asked) if "thesis" not in e.uri]
    )
    chains.degree(SAMPLE, f"{aws.root}/mine")
    assert aws.read("mine/thesis.txt") == b"years of work"


def test_half_a_result_is_replaced_but_not_what_was_put_beside_it(aws, monkeypatch):
    folder, copy = f"{aws.root}/out", S3Store.copy

    def stop_at_the_end(store, source, target):
        if target.endswith("_SUCCESS"):
            raise KeyboardInterrupt
        copy(store, source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(S3Store, "copy", stop_at_the_end)
        chains.degree(SAMPLE, folder)
    for key in ("out/thesis.txt", "out//thesis.txt"):
        aws.write(key, b"years of work")
        with pytest.raises(chains.InputError, match="never replaced"):
            chains.degree(SAMPLE, folder, resume=True)
        aws.s3.delete_object(Bucket=aws.bucket, Key=key)
    chains.degree(SAMPLE, folder, resume=True)
    assert aws.keys() == ["out/_SUCCESS", "out/_summary.json", "out/part-00000"]


@pytest.mark.slow
def test_a_run_killed_while_publishing_resumes(aws):
    folder = f"{aws.root}/out"
    killed = interrupted(
        "mr_jobs.storage.s3.S3Store.copy", 2, "degree", SAMPLE, "-o", folder, "--partitions", 3
    )
    assert killed.returncode == -9
    with pytest.raises(chains.InputError):
        chains.open_result(folder)
    result = chains.degree(SAMPLE, folder, partitions=3, resume=True)
    assert result.summary["resumed_jobs"] == 3
    assert by_id(chains.open_result(folder)) == by_id(chains.degree(SAMPLE))


def test_another_machines_lease_holds_until_it_is_stale(aws):
    def lease(age):
        claim = [f"not-{socket.gethostname()}", 1, time.time() - age]
        aws.write(".out.socialmr/lock/0", json.dumps(claim))

    lease(age=0)
    with pytest.raises(chains.InputError, match="Another run"):
        chains.degree(SAMPLE, f"{aws.root}/out")
    lease(age=STALE_SECONDS + 1)
    assert chains.degree(SAMPLE, f"{aws.root}/out").summary["nodes"] == 200


def test_large_parts_are_cut_on_the_server(aws):
    aws.write("part", b"r" * (6 << 20) + b"report")
    Storage().store(aws.root).adopt_head(f"{aws.root}/part", f"{aws.root}/rows", 6 << 20)
    assert aws.read("rows") == b"r" * (6 << 20)


def test_a_failed_copy_leaves_no_unseen_parts(aws):
    aws.write("part", b"")
    aws.intercept = lambda request: "partNumber" in request.args and xml_refusal("AccessDenied")
    with pytest.raises(PermissionError):
        Storage().store(aws.root).adopt_head(f"{aws.root}/part", f"{aws.root}/rows", 6 << 20)
    assert "Uploads" not in aws.s3.list_multipart_uploads(Bucket=aws.bucket)


@pytest.mark.parametrize("start", [0, 1001])
def test_a_stream_goes_on_however_often_it_breaks(aws, start):
    aws.write("file", content := random.Random(0).randbytes(1 << 18))
    aws.breaks_stream = lambda _: True
    with Storage().store(aws.root).open(f"{aws.root}/file", start) as stream:
        assert stream.read() == content[start:]
    assert len(aws.broken) > 10


def test_a_stream_never_joins_two_versions(aws):
    aws.write("file", b"old rows")
    aws.breaks_stream = lambda _: True
    with Storage().store(aws.root).open(f"{aws.root}/file") as stream:
        aws.write("file", b"new rows")
        with pytest.raises(chains.SocialmrError, match="changed while it was read"):
            stream.read()


def test_a_stream_that_gives_nothing_is_given_up(aws, monkeypatch):
    monkeypatch.setattr("mr_jobs.storage.s3._PAUSES", (0, 0))
    aws.intercept = lambda _: Response(iter([b""]), headers={"Content-Length": "9", "ETag": "1"})
    with pytest.raises(TransientError, match="keeps breaking off"):
        Storage().store(aws.root).read_bytes(f"{aws.root}/file")


def test_a_partition_of_a_table_is_refused(aws):
    aws.write("edges/_delta_log/0.json", b"{}")
    aws.write("edges/day=1/part-0", b"1 2")
    with pytest.raises(chains.InputError, match="edges belongs to a Delta table"):
        chains.degree(f"{aws.root}/edges/day=1/part-0")
