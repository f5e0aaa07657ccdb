import csv
import json
import shutil
import socket
import sys

import boto3
import openpyxl
import pyarrow.parquet
import pytest
from moto.server import ThreadedMotoServer

import chains
from chains import InputError, SocialmrError
from chains.commands.cli.main import run
from mr_jobs.engine.rows import unescape
from tests.results.support import HOSTILE, write_result
from tests.support import by_id


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def read_tsv(path):
    header, *lines = (line.split("\t") for line in path.read_text("utf-8").splitlines())
    return [dict(zip(header, (unescape(node), float(rank)), strict=True)) for node, rank in lines]


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("r.tsv", read_tsv),
        ("r.jsonl", lambda path: list(map(json.loads, path.read_bytes().splitlines()))),
        ("r.parquet", lambda path: pyarrow.parquet.read_table(path).to_pylist()),
    ],
)
def test_exact_formats_give_back_every_row(ranks, tmp_path, name, read):
    assert chains.export(ranks.folder, to=tmp_path / name)["rows"] == len(HOSTILE)
    assert read(tmp_path / name) == [{"id": node, "rank": rank} for node, rank in ranks.rows()]


def test_csv_marks_formulas_as_text_and_changes_nothing_else(ranks, tmp_path):
    chains.export(ranks.folder, to=tmp_path / "r.csv")
    header, *rows = read_csv(tmp_path / "r.csv")
    formulas = {"=HYPERLINK(1+1)", "@SUM(A1)", "-yelp"}
    assert header == ["id", "rank"]
    assert rows == [["'" * (node in formulas) + node, str(rank)] for node, rank in ranks.rows()]


def test_gephi_table_keeps_ids(ranks, tmp_path):
    chains.export(ranks.folder, to=tmp_path / "r.gephi.csv")
    header, *rows = read_csv(tmp_path / "r.gephi.csv")
    assert header == ["Id", "Label", "rank"]
    assert {node.replace("\\\\", "\\"): float(rank) for node, _, rank in rows} == by_id(ranks)
    assert ["tab\tline\nend\\\\"] * 2 in [row[:2] for row in rows]  # one alone is an escape there


def test_gephi_refuses_several_rows_for_a_node(hostile_graph, tmp_path):
    chunks = chains.neighbors(hostile_graph, chunk_size=2)
    with pytest.raises(InputError, match="a row per node"):
        chains.export(chunks.folder, to=tmp_path / "nodes.csv", format="gephi")
    assert not list(tmp_path.iterdir())


def test_a_result_without_rows_keeps_its_columns(tmp_path):
    empty = write_result(tmp_path / "empty", "pagerank", {"id": str, "rank": float}, [])
    assert chains.export(empty, to=tmp_path / "r.parquet")["rows"] == 0
    assert pyarrow.parquet.read_table(tmp_path / "r.parquet").column_names == ["id", "rank"]


def test_a_file_is_replaced_only_on_request_and_only_by_a_whole_one(ranks, tmp_path):
    target = tmp_path / "out" / "r.csv"
    target.parent.mkdir()
    target.write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        chains.export(ranks.folder, to=target)
    damaged = shutil.copytree(ranks.folder, tmp_path / "damaged")
    part = damaged / "part-00001"
    part.write_bytes(part.read_bytes()[:-2] + b"x\n")
    with pytest.raises(InputError, match="damaged"):
        chains.export(damaged, to=target, overwrite=True)
    assert list(target.parent.iterdir()) == [target] and target.read_text() == "mine"
    chains.export(ranks.folder, to=target, overwrite=True)
    assert len(read_csv(target)) == 1 + len(HOSTILE)


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["r.ods"], "pass --format"),
        ([".", "--format", "csv", "--overwrite"], "Name a file"),
        (["part-00000", "--format", "csv", "--overwrite"], "Choose another"),
        (["file/r.csv"], "Choose another"),
        (["kafka://127.0.0.1"], "kafka://HOST[:PORT]/TOPIC"),
        (["kafka://127.0.0.1:port/ranks"], "kafka://HOST[:PORT]/TOPIC"),
        (["kafka://127.0.0.1/ranks", "--overwrite"], "for files"),
        (["kafka://ann:secret@127.0.0.1/ranks"], "Logging in"),
        (["kafka://127.0.0.1/ranks?password=secret"], "kafka://HOST[:PORT]/TOPIC"),
        (["kafka+ssl://ann:secret@127.0.0.1/ranks"], "--kafka-tls"),
        (["kafka://127.0.0.1/ranks", "--kafka-password", "secret"], "never an argument"),
        (["kafka://127.0.0.1/ranks", "--kafka-user", "ann"], "SOCIALMR_KAFKA_PASSWORD"),
        (["kafka://127.0.0.1/r", "--kafka-user=a", "--kafka-password-file=secret"], "be read"),
        (["kafka://127.0.0.1/ranks", "--kafka-sasl", "plain"], "Pass --kafka-user"),
        (["kafka://127.0.0.1/ranks", "--kafka-ca", "file"], "a PEM file"),
        (["kafka://127.0.0.1/ranks", "--cassandra-tls"], "for cassandra:// addresses"),
        (["r.csv", "--follow"], "for reading a kafka:// topic"),
        (["r.csv", "--edges", "file"], "for .gexf"),
        (['cassandra://127.0.0.1/social/x";DROP'], "KEYSPACE/TABLE"),
    ],
)
def test_bad_targets_get_a_remedy(ranks, tmp_path, monkeypatch, capsys, words, remedy):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    assert run(["export", ranks.folder, "--to", *words]) == 2
    message = capsys.readouterr().err
    assert remedy in message and "secret" not in message


@pytest.mark.parametrize("form", ["kafka://{}/ranks", "cassandra://{}/social/ranks"])
def test_a_server_that_is_down_is_named(ranks, form):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(SocialmrError, match=f"does not answer at {address}"):
            chains.export(ranks.folder, to=form.format(address))


@pytest.mark.parametrize(
    ("module", "target", "extra"),
    [
        ("openpyxl", "r.xlsx", "formats"),
        ("confluent_kafka", "kafka://127.0.0.1/ranks", "kafka"),
        ("cassandra.cluster", "cassandra://127.0.0.1/social/ranks", "cassandra"),
    ],
)
def test_a_missing_extra_is_named(ranks, tmp_path, monkeypatch, module, target, extra):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"pip install \"\.\[{extra}\]"):
        chains.export(ranks.folder, to=target)


def test_results_are_read_from_s3_and_exported_to_it(hostile_graph, monkeypatch):
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    try:
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{server.get_host_and_port()[1]}")
        s3 = boto3.client("s3")
        s3.create_bucket(Bucket="exports")
        degrees = chains.degree(hostile_graph, "s3://exports/degree")
        assert chains.show(degrees.folder, top=1)["top"] == [[HOSTILE[0], len(HOSTILE) - 1]]
        chains.export(degrees.folder, to="s3://exports/degree.jsonl")
        lines = s3.get_object(Bucket="exports", Key="degree.jsonl")["Body"].read().splitlines()
        assert [tuple(json.loads(line).values()) for line in lines] == list(degrees.rows())
        with pytest.raises(InputError, match="--overwrite"):
            chains.export(degrees.folder, to="s3://exports/degree.jsonl")
    finally:
        server.stop()


AWKWARD = ["@a", "=1+1", "-x", "-3", "#tag", "%d", "007", "a,b", '"', "a\nb", "_x0041_", "\x1b[2J"]
GUARDED = ["'@a", " a", "a ", "' '", "\\N"]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_friend_lists_read_back_with_the_ids_that_went_in(tmp_path, ending):
    ids = AWKWARD + GUARDED * (ending == "csv")
    edges = [(a, b) for a in ids for b in ids[::2] if a != b] + [("z", a) for a in ids]
    edges += [(f"z{n}", a) for n, a in enumerate(ids)]
    lists = chains.neighbors(edges, directed=True)
    chains.export(lists.folder, to=tmp_path / f"lists.{ending}")
    again = chains.neighbors(tmp_path / f"lists.{ending}", directed=True)
    assert sorted(again.rows()) == sorted(lists.rows())


def test_a_workbook_has_true_text_cells(tmp_path, monkeypatch):
    degrees = chains.degree([("=1+1", "007"), ("007", str(2**60))])
    chains.export(degrees.folder, to=tmp_path / "degrees.xlsx")
    _, *rows = openpyxl.load_workbook(tmp_path / "degrees.xlsx").active
    assert {(a.value, a.data_type, b.value) for a, b in rows} == {
        (n, "s", d) for n, d in degrees.rows()
    }
    monkeypatch.setattr("chains.results.exporting.files._MOST_ROWS", 2)
    with pytest.raises(InputError, match="holds 2 rows"):
        chains.export(degrees.folder, to=tmp_path / "more.xlsx")
    assert not (tmp_path / "more.xlsx").exists()
