"""Bad or ambiguous input gets one message with the file, the row and the remedy."""

import bz2
import gzip
import lzma
import random
import resource

import pytest
from backports import zstd

import chains
from tests.formats.graphs.test_dialects import zipped
from tests.support import socialmr

MANY = "".join(f"{n}\t{n * 7 % 1000}\n" for n in range(150_000)).encode()
MATRIX = b"%%MatrixMarket matrix coordinate pattern general\n"


@pytest.fixture
def refusal(tmp_path):
    def message(content, analysis=chains.degree, **options):
        (tmp_path / "graph.txt").write_bytes(content)
        with pytest.raises(chains.InputError) as refused:
            analysis(tmp_path / "graph.txt", tmp_path / "out", **options)
        assert [path.name for path in tmp_path.iterdir()] == ["graph.txt"]
        assert "graph.txt" in str(refused.value)
        return str(refused.value)

    return message


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "empty"),
        (b"# only a comment\n\n", "empty"),
        (b"source,target\n", "empty"),
        (random.Random(0).randbytes(3000), "binary"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1", "binary"),
        (b'<?xml version="1.0"?>\n<graphml>', "XML"),
        (b"digraph G {\n a -> b\n}\n", "Graphviz"),
        (b"1 2\n3\n4 5\n", "row 2"),
        (b"1 2\n2 3 4\n4 5\n1 4\n", "row 2"),
        (b"1,2\n,3\n", "row 2"),
        (b"1,2\n1,\n", "row 2: an id is missing"),
        (b"1\t\n2\t\n", "row 1"),
        (b'1,2\n"3,4\n5,6\n', "row 2"),
        (b"1 2\n3 " + b"4" * 5000 + b"\n", "longer than 4096"),
        (b'{"source": 1, "target": 2}\n{"source": 1.5, "target": 2}\n', "row 2"),
        (b'{"source": 1, "target": 2}\n{"source": 1\n', "row 2"),
        (b'[\n{"source": 1, "target": 2},\n', "cut short"),
        (b'{"source": 1, "target": 2}\n' + b"[" * 100_000, "nested"),
        (b"[\n" * 100_000, "nested"),
        (MATRIX + b"3 3 2\n1 2\n", "announces 2"),
        (MATRIX + b"3 3 1\n1 4\n", "row 3"),
        (MATRIX + b"3 4 1\n1 4\n", "square"),
        (b"Id,Label\n1,ann\n2,bob\n", "table of nodes"),
        (b"id,name,age\n1,ann,30\n2,bob,31\n", "table of nodes"),
        (b"id,degree\n1,2\n2,1\n", "table of nodes"),
        (b'{"id": 2, "parent": 1, "author": "ann", "text": "No."}', "defeaters"),
        (b'user,age,friends\nann,30,"bob,cy"\n', "a field lists several"),
        (b"x\ny\n", "as --vertices"),
        (b"{1,2}\n{2,3}\n", "does not look like an id"),
        (b"1 2:0.5 3:1 4:2\n2 3:1\n3\n", "more than friends"),
        (b"a pp b c d\nb pp c\nc pp d e\nd pp e\n", "more than friends"),
        (b"t # 0\nv 0 1\nv 1 1\ne 0 1 1\n", "gSpan"),
        (b"# 0\n1 4\n2 5\n# 1\n2 1\n# 2\n3 1\n", "LGL"),
        (b",a,b\na,0,1\nb,1,0\nTotal,1,1\n", "it has totals"),
        (b"0,1,0,0,0\n" * 4 + b"0,#N/A,0,0,0\n", "row 5: a matrix holds numbers"),
        (b"from,to\n1.23457E+17,5\n", "row 2: a long id was rounded"),
        (b"1\t2\n\\N\t2\n", "row 2: an id is missing"),
        (b"(1,2)\n(2,List((2,0.5)))\n", "row 2"),
        (b"# note\n" * 200_000 + b"1 2\n", "Remove those lines"),
        (MANY + b"#N/A\t1\n", "row 150001: this may be a comment"),
        (MANY + b"Jos\xe9\t1\n", "row 150001: the row is not in the encoding"),
        (MANY + b"1\t2,3\n", "row 150001: the comma may separate friends"),
    ],
    ids=lambda value: repr(value[-30:]),
)
def test_bad_input(refusal, content, said):
    assert said in refusal(content)


@pytest.mark.parametrize(
    "content",
    [
        "from,to\n1,\n2,\n",
        '{"source": 1.5, "target": 2}\n',
        "from,to\n1,2\n2,\n3,\n",
        "{oops\n{oops\n",
    ],
)
def test_most_rows_cannot_be_skipped(refusal, content):
    assert "graph.txt, row " in refusal(content.encode(), skip_bad_rows=True)


@pytest.mark.parametrize(
    "content",
    [
        b"1 2\n",
        b"p edge 2 1\ne 1 2\n",
        b"2 1\n2\n1\n",
        MATRIX + b"2 2 1\n1 2\n",
        b"1 2 3 4\n2 3\n3\n",
        b"from,to,year\na,b,2020",
    ],
)
def test_a_file_without_weights(refusal, content):
    assert "no weight column. Run without weights" in refusal(
        content, chains.pagerank, weighted=True
    )


@pytest.mark.parametrize("weight", ["-1", "nan", "NaN", "inf", "1e999", "heavy", "1_0", ""])
def test_bad_weights(refusal, weight):
    content = f"a,b,1\nb,c,{weight}\nc,a,2\n".encode()
    assert "row 2" in refusal(content, chains.pagerank, weighted=True)


@pytest.mark.parametrize("weight", ["NaN", "Infinity", "-Infinity"])
def test_bad_weights_as_python_writes_them_in_json(refusal, weight):
    content = f'{{"nodes": [], "links": [{{"source": 1, "target": 2, "weight": {weight}}}]}}'
    message = refusal(content.encode(), chains.pagerank, weighted=True)
    assert "among its links, row 1: a weight must be" in message


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"15,9,\n1,15,2.5\n9,1,0.5\n", "row 1: a weight must be"),  # and no count line
        (b'a,b,1.5\nb,c,"1,200.5"\n', "row 2"),
        (b"from\tto\tweight\na\tb\t1,234\n", "thousands"),
    ],
)
def test_weights_that_are_absent_or_unclear(refusal, content, said):
    assert said in refusal(content, chains.pagerank, weighted=True)


def test_mixed_directions(refusal, tmp_path):
    content = b"Source,Target,Type\na,b,Directed\nb,c,Undirected\n"
    assert "row 3: the file mixes" in refusal(content, chains.pagerank)
    assert chains.pagerank(tmp_path / "graph.txt", directed=False).summary["edges"] == 2
    (tmp_path / "graph.txt").write_bytes(content + b"c,b,Undirected\n")
    assert chains.pagerank(tmp_path / "graph.txt", directed=True).summary["edges"] == 3


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, zstd.compress, zipped]
)
def test_truncated_archives(refusal, pack):
    packed = pack(MANY[:200_000])
    for size in (len(packed) // 2, len(packed) - 3):
        assert "truncated" in refusal(packed[:size], skip_bad_rows=True)


def test_the_first_bad_row_is_named_whichever_task_meets_it(refusal, monkeypatch):
    monkeypatch.setattr("chains.engine.splits.SMALLEST_SPLIT_BYTES", 1)
    assert "row 150001:" in refusal(MANY + b"oops\n" + MANY + b"again\n", partitions=5)


def test_skipped_rows_are_counted(tmp_path):
    (tmp_path / "graph.csv").write_bytes(b'1,2\n1,\n2,3\n"3"x,4\n3,\x004\n3,4\n')
    summary = chains.degree(tmp_path / "graph.csv", skip_bad_rows=True).summary
    assert (summary["rows"], summary["bad_rows"]) == (3, 3)
    assert "row 2" in summary["bad_row_examples"][0]


@pytest.mark.slow
@pytest.mark.parametrize("start", [b"", b"1 2\n", b'[{"source": "', b'{"source": "'])
def test_an_endless_line_is_refused_in_little_memory(tmp_path, start):
    (tmp_path / "bomb.zst").write_bytes(zstd.compress(start) + zstd.compress(b"7" * 2**24) * 500)

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))

    done = socialmr("degree", tmp_path / "bomb.zst", preexec_fn=cap)
    assert done.returncode == 2 and "longer than 64 MB" in done.stderr
