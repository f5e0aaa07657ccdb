"""The rules for a table: what they settle, what they ask, and that each answer is right."""

import gzip
import json
import random
import shlex
from pathlib import Path

import pytest

import chains
from chains.commands.cli.main import run
from tests.formats.graphs.support import arcs, as_options, offered, read, refusal, saved
from tests.support import by_id, shared

MATRIX = "%%MatrixMarket matrix coordinate pattern general\n"
COUNTED = "".join(f"{1001 + n},{n % 5},{n % 7}\n" for n in range(12))
KEY_A, KEY_B, KEY_C, KEY_D = (letter * 22 for letter in "abcd")
SETTLED = [
    ("1 2 1\n2 3 2\n3 4 9\n", "1>2 2>3 3>4"),
    ("0 1\n1 0\n", "0>1 1>0"),
    ("ann,bob,work\nann,cy,work\nann,dee,home\n", "ann>bob ann>cy ann>dee"),
    ("0704.0001 0704.0002\n0704.0002 0801.1\n", "0704.0001>0704.0002 0704.0002>0801.1"),
    ("[deleted],bob\nbob,cy\n", "[deleted]>bob bob>cy"),
    ("club,person\nchess,ann\n", "chess>ann"),
    ("user,movie\nann,7\nbob,7\n", "ann>7 bob>7"),
    ("user_id,mentor_id\n1,2\n2,3\n", "1>2 2>3"),
    ("node1,node2,start,end\n7,8,1990,1995\n8,9,1991,1999\n", "7>8 8>9"),
    ("e.dst\te.src\n1\t2\n", "2>1"),
    ("3 2\n#\n2 3\n", "3>2 2>3"),
    ("_id,_labels,_start,_end,_type\n1,:P,,,\n2,:P,,,\n,,1,2,KNOWS\n", "1>2"),
    ("1\x012\x023\n2\x01\\N\n", "1>2 1>3"),
    ("(1,CompactBuffer(2, 3))\n(2,List())\n", "1>2 1>3"),
    ("edges = [\n  (u'a', 'b,c'),\n  ('b,c', \"d'\"),\n]\n", "a>b,c b,c>d'"),
    ('null\t["\\u00e9", "b"]\n', "é>b"),
    ('"a"\t["b", 0.5]\n"b"\t["c", 2]\n', "a>b b>c"),
    ('"a" "b"\n"a" 0 1\n"b" 0 0\n', "a>b"),
    ("who;b;a\na;0,5;-\nb;;\n", "a>b"),
    ("a,0,1,0\nb,0,0,1\nc,0,0,0\n", "a>b b>c"),
    ("0,1,2\n0,1,0\n0,0,1\n0,0,0\n", "0>1 1>2"),
    ("Ties in May\n,a,b\na,FALSE,TRUE\nb,FALSE,FALSE\n", "a>b"),
    ('"","a.b","X2"\n"a-b",0,1\n"2",0,0\n', "a-b>2"),
    ('user_id,friends,fans\na,"b,\xa0c",1\nb,a,0\nc,None,0\n', "a>b a>c b>a"),
    ("1,2,a;b\n2,3,c\n3,4,d\n", "1>2 2>3 3>4"),
    ("1 A \n2 B \n# \n1 2 \n", "1>2"),
    ("sender_id,recipient_id,source\n1,2,ios\n", "1>2"),
    ("0 1 2 3 4\n1 2\n2\n3\n4\n", "0>1 0>2 0>3 0>4 1>2"),
    ("0: 1 2 3 4 5\n1: 2\n9: 3\n", "0>1 0>2 0>3 0>4 0>5 1>2 9>3"),
    ("1 2 3 4 5\n2 1 3 4 5 6\n7 1\n", "1>2 1>3 1>4 1>5 2>1 2>3 2>4 2>5 2>6 7>1"),
    ("a: b c\nb: a c\nc: a b\nd: a b\n", "a>b a>c b>a b>c c>a c>b d>a d>b"),
    ("0\n1 0\n0 1 0\n", "2>1 3>2"),
    ("node1 node2\nnode2 node4\n", "node1>node2 node2>node4"),
    (",0,1\n0,1,2\n1,2,0\n2,5,1\n", "1>2 2>0 5>1"),
    ("node1,node2\nann,bob\n", "ann>bob"),
    ("u v\nv w\n", "u>v v>w"),
    ("Kunde,Freund\n1,2\n", "1>2"),
    ("0,1\nann,bob\n", "ann>bob"),
    ("0,1\n501,777\n", "501>777"),
    ("_c0,_c1\nann,bob\n", "ann>bob"),
    ("user1,user2,weight\nuser1,user7,3\n", "user1>user7"),
    ("u12 x34\nu56a y78\n", "u12>x34 u56a>y78"),
    ("a@x b@y\nc@z d@z\n", "a@x>b@y c@z>d@z"),
    (f"{KEY_A},{KEY_B}\n{KEY_C},{KEY_D}\n", f"{KEY_A}>{KEY_B} {KEY_C}>{KEY_D}"),
    ("user,city,friend\nann,Oslo,bob\n", "ann>bob"),
    ("callee,caller,length\n1,2,3\n", "2>1"),
    ("Club,2020\nuser1,user2\na,b\n", "a>b"),
    ("|from|to|\n|---|---|\n|a|b|\n", "a>b"),
    ("3 2\n501 502\n502 777\n", "501>502 502>777"),
    ("%C3%89mile bob\nann bob\n", "%C3%89mile>bob ann>bob"),
    ("id,friends\nann,['bob' 'cy']\n", "ann>bob ann>cy"),
    ("0 2 0\n0 0 3\n4 5 0\n", "1>2 2>3 3>1 3>2"),
    ("from,to\n'@a,'=b\n@a,'t\n", "@a>=b @a>'t"),
]
# The flags of the right reading, and its edges.
ASKED = [
    ("mentor,mentee\na,b\n", "--header", "a>b"),
    ("user1,user2\nuser17,user9\n", "--header", "user17>user9"),
    ("a b\nc d\n", "--no-header", "a>b c>d"),
    ("3 2\n1 2\n2 3\n", "--header", "1>2 2>3"),
    ("a b\nsource target\nb c\n", "--skip-lines 1", "b>c"),
    ("to,from\nid,no\n" + "1,2\n2,3\n" * 6, "--skip-lines 2 --columns 2,1", "2>1 3>2"),
    ("#a b\nb c\n", "--no-comments", "#a>b b>c"),
    ("20 51 56 3B\n40 56 60 3B\n40 51 60 4A\n", "--columns 2,3", "51>56 56>60 51>60"),
    ("2020-01-01,a,b\n2020-01-02,c,d\n", "--columns 2,3", "a>b c>d"),
    (COUNTED, "--columns 2,3", " ".join(f"{n % 5}>{n % 7}" for n in range(5, 12))),
    ("a pp b\nb pp c\n", "--columns 1,3", "a>b b>c"),
    ("X,9,A,1,B,2\nX,9,B,2,C,3\nY,8,A,1,C,3\n", "--columns 3,5", "A>B B>C A>C"),
    ("a,b,c,n\nx,y,z,1\ny,z,x,2\n", "--columns b,c", "y>z z>x"),
    ("id,name,friend\n5,ann,6\n6,bob,7\n", "--columns id,friend", "5>6 6>7"),
    ("date,won,lost,at\n2020-01-01,a,b,c\n2020-01-02,b,c,a\n", "--columns won,lost", "a>b b>c"),
    ("  to from\n0  7  8\n2  8  9\n3  7  9\n", "--columns 2,3", "7>8 8>9 7>9"),
    ("ann,0.5\nann,0.25\n", "--columns 1,2", "ann>0.5 ann>0.25"),
    ("who,count\nann,3\nbob,4\n", "--columns who,count", "ann>3 bob>4"),
    ("from,to\n1,2.0\n2,1.0\n", "--columns from,to", "1>2.0 2>1.0"),
    ('from,to\na,"b;c"\nb,c\n', "--columns from,to", "a>b;c b>c"),
    ("id,friend1,friend2\n1,2,3\n2,3,1\n", "--format adjacency", "1>2 1>3 2>3 2>1"),
    ("a,b,c\nb,c,d\n", "--format adjacency", "a>b a>c b>c b>d"),
    ("1 2 3\n2 3 1\n3 1 2\n", "--format adjacency", "1>2 1>3 2>3 2>1 3>1 3>2"),
    ("1\t[2, 3]\n2\t[4, 5]\n", "--format adjacency", "1>2 1>3 2>4 2>5"),
    ("user,item\n1,1\n2,1\n", "--bipartite", "user:1>item:1 user:2>item:1"),
    ("user,item\n1,2\n2,1\n", "--format edges", "1>2 2>1"),
    (":START_ID(A),:END_ID(B)\n1,1\n", "--bipartite", ":START_ID(A):1>:END_ID(B):1"),
    ("1::1::5\n", "--bipartite", "left:1>right:1"),
    (",e,f,g\na,1,0,0\nb,0,1,0\n", "--bipartite", "left:a>right:e left:b>right:f"),
    ("1 0 0\n0 0 1\n", "--bipartite", "left:1>right:1 left:2>right:3"),
    (MATRIX + "1 2 1\n1 2\n", "--bipartite", "left:1>right:2"),
    ("to,2,3,4,5,6\n1,3,0,0,0,0\n2,0,0,0,0,1\n3,0,0,0,0,0\n", "--format matrix", "1>2 2>6"),
]
MANY = "1\t2\n" * 2100
# Likewise, where a refusal names its remedy in passing.
REMEDIES = [
    ('["a", "b", [[0, 1], [2, 3]]]\n', "--columns 1,2", "--columns 1,2", "a>b"),
    ("1-2\n2-3\n", "--delimiter", {"delimiter": "-"}, "1>2 2>3"),
    ("1 2 0,5\n2 3 1,5\n", "--delimiter", {"delimiter": "space"}, "1>2 2>3"),
    ("Id,Label\n1,a\n", "--columns SOURCE,TARGET", "--columns Id,Label", "1>a"),
    ('{"id": 2, "parent": 1, "text": ""}', "--columns SOURCE", "--columns id,parent", "2>1"),
    ("to,from,note\na,b\nb,c,one,two\n", "--columns 2,1", "--columns 2,1", "b>a c>b"),
    ("1: 2 -1\n2: 3 -1\n", "--format adjacency", "--format adjacency", "1>2 1>-1 2>3 2>-1"),
    ("1 2\n2 3 4\n4 5\n", "--format adjacency", "--format adjacency", "1>2 2>3 2>4 4>5"),
    (MANY + "1\t3,4\n", "--format adjacency", "--format adjacency", "1>2 1>3 1>4"),
    (MANY + "1\t3,4\n", "--format edges", "--format edges", "1>2 1>3,4"),
    ("from,to\n#a,#b\nc,#a\n", "--no-comments", "--no-comments", "#a>#b c>#a"),
    ("1 2\n#2 3\n3 4\n", "--comments", "--comments", "1>2 3>4"),
    (",a,all\na,0,1\nall,0,0\n", "--format matrix", "--format matrix", "a>all"),
    ("% bip\n1 1\n", "--bipartite", "--bipartite", "left:1>right:1"),
    ("p edge 3 1\ne 1 2\ns 10\n", "--skip-bad-rows", "--skip-bad-rows", "1>2"),
]


@pytest.mark.parametrize(("content", "edges"), SETTLED)
def test_what_the_rules_settle(tmp_path, content, edges):
    nodes = {end for edge in arcs(edges) for end in edge}
    assert read(saved(tmp_path, content)) == (nodes, arcs(edges))


@pytest.mark.parametrize(("content", "right", "edges"), ASKED)
def test_each_reading_that_is_offered_gives_the_edge_that_is_shown(tmp_path, content, right, edges):
    readings = offered(message := refusal(path := saved(tmp_path, content)))
    assert str(path) in message and right in readings
    assert read(path, **as_options(right))[1] == arcs(edges)
    for flags, first in readings.items():
        if first:
            summary = chains.degree(path, runner="inline", **as_options(flags)).summary
            assert summary["input"][0]["first_edge"] == list(first), flags


@pytest.mark.parametrize(("content", "remedy", "then", "edges"), REMEDIES, ids=range(len(REMEDIES)))
def test_following_a_remedy_gives_the_edges(tmp_path, content, remedy, then, edges):
    assert remedy in refusal(path := saved(tmp_path, content))
    assert read(path, **then if isinstance(then, dict) else as_options(then))[1] == arcs(edges)


def test_a_reading_names_the_weight_where_one_is_needed(tmp_path):
    path = saved(tmp_path, "2020-01-01,a,b,9\n2020-01-02,a,c,1\n")
    (flags, *_) = offered(refusal(path, chains.pagerank, weighted=True))
    ranks = by_id(chains.pagerank(path, weighted=True, **as_options(flags)))
    assert flags == "--columns 2,3,4" and ranks["b"] > ranks["c"]


def test_the_summary_shows_the_first_edge_and_an_unused_weight(tmp_path, capsys):
    path = saved(tmp_path, "to,from,count\nb,a,2\nc,b,1\n")
    assert run(["degree", str(path), "-q"]) == 0
    assert "from → to, first edge a → b, column count not used" in capsys.readouterr().out
    assert "unused_weight" not in chains.pagerank(path, weighted=True).summary["input"][0]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("lowest", [1, 10**8])
def test_counts_above_sparse_ids_in_a_file_longer_than_the_sample(tmp_path, pack, lowest):
    draw = random.Random(0)
    ids = [lowest, *draw.sample(range(lowest, 10**9), 300)]
    body = "".join("{} {}\n".format(*draw.sample(ids, 2)) for _ in range(2500))
    path = saved(tmp_path, pack(f"301 2500\n{body}".encode()))
    if lowest == 1:  # then only the whole file tells
        assert "--header" in offered(refusal(path))
        assert chains.degree(path, header=False).summary["rows"] == 2501
    summary = chains.degree(path, header=lowest == 1 or None).summary
    assert (summary["nodes"], summary["rows"]) == (301, 2500)


@pytest.mark.parametrize("heading", ["# note\n" * 50_000, "c\n" * 100], ids=["comments", "dimacs"])
def test_a_long_heading_is_skipped_in_good_time(tmp_path, heading):
    path = saved(tmp_path, heading + "1 2\n")
    assert read(path, skip_lines=heading.count("\n"))[1] == arcs("1>2")


def test_keys_are_chosen_from_the_whole_sample(tmp_path):
    records = [{"note": 1}, {"to": "b", "from": "a"}, {"from": "b", "to": "c", "n": float("nan")}]
    assert read(saved(tmp_path, json.dumps(records)), skip_bad_rows=True)[1] == arcs("a>b b>c")


@pytest.mark.parametrize("content", ["x\ny\n", "Id,Label\nx,a\ny,b\n", "vertices,n\nx,a\ny,b\n"])
def test_vertices(tmp_path, content):
    assert read([("x", "z")], vertices=saved(tmp_path, content)) == ({*"xyz"}, arcs("x>z"))


@pytest.mark.parametrize(
    ("content", "said"),
    [("who,team\nx,a\ny,b\n", "names its column of ids"), ("id,team\n7,a\n", "is in any edge")],
)
def test_vertices_that_would_mislead(tmp_path, content, said):
    assert said in refusal([("x", "z")], vertices=saved(tmp_path, content))


def test_the_cases_of_real_users(capsys, monkeypatch):
    def holds(case):
        command, *flags = shlex.split(case["command"])
        status = run([command, case["file"], *flags, "--json", "-q", "-r", "inline"])
        said = capsys.readouterr()
        if status:
            return "ask" in case["must"] and case["remedy"] in said.err
        summary = json.loads(said.out)
        return "read" in case["must"] and all(
            value[0] <= summary[key] <= value[1]
            if isinstance(value, list)
            else summary[key] == value
            for key, value in case["expect"].items()
        )

    monkeypatch.chdir(shared("../cases"))
    cases = map(json.loads, Path("cases.jsonl").read_text().splitlines())
    assert [case["file"] for case in cases if not holds(case)] == []
