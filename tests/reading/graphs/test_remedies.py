"""The flags that a refusal names in passing, rather than as a list of readings, are followed."""

import io

import pandas
import pytest

import chains
from tests.reading.graphs.support import arcs, as_options, read, refusal, saved


def parquet(**columns):
    pandas.DataFrame(columns).to_parquet(buffer := io.BytesIO())
    return buffer.getvalue()


OBLONG = "0,2,0\n3,0,4\n"
AS_SIDES = "left:1>right:2 left:2>right:1 left:2>right:3"
MANY = "1\t2\n" * 2100
# The content and flags that are refused, the remedy, the flags that follow it, and the edges.
REMEDIES = [
    ("1-2\n2-3\n", "", "Name the --delimiter", {"delimiter": "-"}, "1>2 2>3"),
    ("1 2,5\n2 3,5\n", "", "--delimiter space", "--delimiter space --format edges", "1>2,5 2>3,5"),
    ("1 2,3\n4 5,6\n", "", "--delimiter ','", "--delimiter , --format edges", None),
    ("Id,Label\n1,a\n", "", "--columns SOURCE,TARGET", "--columns Id,Label", "1>a"),
    (parquet(id=[1], label=["a"]), "", "--columns SOURCE,TARGET", "--columns id,label", "1>a"),
    (parquet(src=[1], dst=[2]), "--format adjacency", "drop --format", "", "1>2"),
    ('{"id": 2, "parent": 1, "text": ""}', "", "--columns SOURCE", "--columns id,parent", "2>1"),
    ('{"tags": [], "x": {}, "weight": 1, "n": 2}', "", "--columns SOURCE", "--columns weight,n",
     "1>2"),
    ("0,1,5,a\n0,0,6,b\n1,0,7,c\n", "", "with --columns", "--columns 3,4", "5>a 6>b 7>c"),
    ('from,to\na,"b;c"\nb,c\n', "", "--format edges", "--format edges", "a>b;c b>c"),
    ("1: 2 -1\n2: 3 -1\n", "", "--format adjacency", "--format adjacency", "1>2 1>-1 2>3 2>-1"),
    ("# a\na b\n# b\nb c\n", "", "--comments", "--comments", "a>b b>c"),
    ("1 2\n2 3 4\n4 5\n1 4\n", "", "--format adjacency", "--format adjacency",
     "1>2 2>3 2>4 4>5 1>4"),
    (MANY + "1\t3,4\n", "", "--format adjacency", "--format adjacency", "1>2 1>3 1>4"),
    (MANY + "1\t3,4\n", "", "--format edges", "--format edges", "1>2 1>3,4"),
    (OBLONG, "--format matrix", "--bipartite", "--format matrix --bipartite", AS_SIDES),
    (",x,y\na,1,0\nb,0,1\n", "--format matrix", "--bipartite", "--format matrix --bipartite",
     "left:a>right:x left:b>right:y"),
    (",a,all\na,0,1\nall,0,0\n", "", "--format matrix", "--format matrix", "a>all"),
    ("% bip\n1 1\n", "", "--bipartite", "--bipartite", "left:1>right:1"),
    ("dl n=2\ndata:\n0 1\n0 0\n", "--bipartite", "Drop --bipartite", "", "1>2"),
]  # fmt: skip


@pytest.mark.parametrize(
    ("content", "flags", "remedy", "then", "edges"), REMEDIES, ids=range(len(REMEDIES))
)
def test_following_it_gives_the_edges(tmp_path, content, flags, remedy, then, edges):
    path = saved(tmp_path, content)
    assert remedy in refusal(path, **as_options(flags))
    found = read(path, **(then if isinstance(then, dict) else as_options(then)))[1]
    assert found == (arcs(edges) if edges else {("1 2", "3"), ("4 5", "6")})


@pytest.mark.parametrize("content", ["x\ny\n", "Id,Label\nx,a\ny,b\n", parquet(id=["x", "y"])])
def test_nodes_are_given_as_vertices(tmp_path, content):
    path = saved(tmp_path, content)
    assert "as --vertices" in refusal(path)
    assert read([("x", "z")], vertices=path) == ({"x", "y", "z"}, arcs("x>z"))


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n",
        "p edge 2 1\ne 1 2\n",
        "2 1\n2\n1\n",
        "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n",
        "*Vertices 2\n*Arcs\n1 2\n",
        '{"user_id": "1", "friends": "2"}\n{"user_id": "2", "friends": "1"}\n',
    ],
)
def test_a_file_without_weights_is_read_without(tmp_path, content):
    path = saved(tmp_path, content)
    assert "run without weights" in refusal(path, chains.pagerank, weighted=True).lower()
    assert ("1", "2") in read(path)[1]


def test_no_flag_reaches_past_the_sample(tmp_path):
    path = saved(tmp_path, "# note\n" * 200_000 + "1 2\n")
    assert "Remove those lines" in refusal(path, skip_lines=200_000)
