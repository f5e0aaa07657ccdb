"""A password or token in an address is never repeated or stored."""

import pathlib
import traceback

import pytest

import chains
from chains.commands.cli.main import run
from chains.commands.inputs import to_uri
from mr_jobs.storage import Storage
from tests.support import SAMPLE

ADDRESSES = [
    "http://ann:hunter2@127.0.0.1/x",
    "https://hunter2@127.0.0.1/x",
    "https://127.0.0.1/x?sig=hunter2&v=1",
    "s3a://KEY:a/hunter2@bucket/x",
    "s3://KEY:a@hunter2@bucket/x",
    "s3://bucket/x?X-Amz-Signature=hunter2",
    "hdfs://ann:hunter2@127.0.0.1/x",
    "jdbc:postgresql://127.0.0.1/db?password=hunter2",
]
CALLS = [
    "degree {}",
    "degree EDGES -o {}",
    "degree EDGES -o {}.csv",
    "degree EDGES --vertices {}",
    "degree EDGES --partitions {}",
    "run {} EDGES",
    "show {}",
    "export {} --to x.csv",
    "report {} -o x.html",
    "report x -o {}",
    "fetch {} -o x.jsonl",
    "stance train {} --model x.json",
    "stance train EDGES --model {}",
    "stance evaluate EDGES --model {}",
    "pack-libraries {}.tar",
    "{}",
]


@pytest.mark.parametrize("call", CALLS)
def test_on_the_command_line(tmp_path, monkeypatch, capsys, call):
    monkeypatch.chdir(tmp_path)
    for address in ADDRESSES:
        words = [str(SAMPLE) if w == "EDGES" else w.format(address) for w in call.split()]
        assert run(words) == 2
        assert "hunter2" not in "".join(capsys.readouterr())
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", [str, pathlib.Path])
def test_in_python(kind):
    for address in [*ADDRESSES, "s3://KEY:my hunter2@bucket/x"]:
        with pytest.raises(chains.InputError, match="cannot hold a login") as refusal:
            chains.degree(kind(address))
        assert "hunter2" not in "".join(traceback.format_exception(refusal.value))


def test_in_an_address_that_mrjobs_options_name():
    uri = "s3://KEY:hunter2/x@bucket/tmp"
    with pytest.raises(chains.InputError, match="cannot hold a login"):
        Storage().store(uri).stat(uri)


@pytest.mark.parametrize(
    "name",
    [
        "s3://bucket/ann@home/day=0?/x",
        "hdfs://ann@name:8020/a@b",
        "hdfs:///10:30/a@b",
        "/a:b@c?d=e",
    ],
)
def test_other_names_are_taken_as_they_are(name):
    assert to_uri(name) == name
