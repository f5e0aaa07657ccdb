import json
import math
import re
import shlex

import pandas as pd
import pytest

import chains
from chains import InputError
from chains.commands.cli.main import run
from tests.discussion.reference import by_name, messages_of, write_lines
from tests.formats.discussions.shapes import SHAPES, as_csv, as_lines, flat, nest, random_tree
from tests.support import ROOT


def read(path, **options):
    return chains.discussions(path, no_stance=True, **{"runner": "inline"} | options)


def save(folder, *contents):
    for number, content in enumerate(contents):
        (folder / f"file{number}").write_text(content, encoding="utf-8", newline="")
    return folder


def parents(result):
    return {key: message["parent"] for key, message in messages_of(result).items()}


def assert_holds(result, tree, id_of=str, is_reach=False):
    found = {
        n: (m["parent"], m["author"], m["text"], m["weight"]) for n, m in by_name(result).items()
    }
    assert found == {
        str(id_of(p.number)): (
            p.parent and str(id_of(p.parent)),
            p.author,
            p.text,
            math.floor(math.log2(p.votes * (40 if is_reach else 1) + 1)),
        )
        for p in tree
    }
    assert (result.summary["discussions"], result.summary["notes"]) == (1, [])


def follow_remedy(folder, capsys, which=0):
    """Run as the refusal says, and give the parents."""
    call = ["discussions", str(folder), "--no-stance", "-q"]
    assert run(call) == 2
    flags = re.findall(r"[Pp]ass (--fields (?:'[^']*'|\S*[^\s.,]))", capsys.readouterr().err)
    output = folder.parent / f"{folder.name}-result{which}"
    assert run([*call, *shlex.split(flags[which]), "-o", str(output)]) == 0
    return parents(chains.open_result(output))


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_tree(tmp_path, shape, seed):
    write, id_of, is_reach = SHAPES[shape]
    written = write(tree := random_tree(f"{shape} {seed}"))
    save(tmp_path, *[written] if isinstance(written, str) else written)
    assert_holds(read(tmp_path, partitions=1 + seed), tree, id_of, is_reach)


@pytest.mark.parametrize("ending", ["csv", "json", "parquet", "xlsx"])
def test_pandas_makes_floats_of_the_parents(tmp_path, ending):
    frame = pd.DataFrame(map(flat, tree := random_tree(ending)))
    frame["at"] = pd.Timestamp("2024-03-01")
    options = {"orient": "records", "date_format": "iso"} if ending == "json" else {}
    getattr(frame, f"to_{ending.replace('xlsx', 'excel')}")(tmp_path / f"a.{ending}", **options)
    assert_holds(result := read(tmp_path), tree)
    assert by_name(result)["2"]["properties"]["at"].startswith("2024-03-01")


@pytest.mark.parametrize("orient", ["columns", "split", "index", "table"])
def test_each_way_in_which_pandas_writes_json(tmp_path, orient):
    pd.DataFrame(map(flat, tree := random_tree(orient))).to_json(tmp_path / "a", orient=orient)
    assert_holds(read(tmp_path), tree)


def test_nested_messages_need_no_ids(tmp_path):
    tree = random_tree(0)
    root = nest(tree, lambda post: {"author": post.author, "body": post.text}, "replies")
    messages = by_name(read(save(tmp_path, json.dumps([root]))))
    found = {m["text"]: m["parent"] and messages[m["parent"]]["text"] for m in messages.values()}
    assert found == {post.text: post.parent and tree[post.parent - 1].text for post in tree}


def test_comments_on_an_answer_stay_in_its_discussion(tmp_path):
    save(tmp_path, "Id,ParentId,Body\n1,,Why?\n2,1,So.\n", "Id,PostId,Text\n7,2,No.\n8,1,Eh?\n")
    assert parents(read(tmp_path)) == {
        ("1", "1"): None,
        ("1", "2"): "1",
        ("1", "7"): "2",
        ("1", "8"): "1",
    }


def test_a_parent_named_twice_falls_back(tmp_path):
    save(tmp_path, "id,top,exact\n1,0,0\n2,1,0\n3,1,2\n")
    result = read(tmp_path, fields=["parent=exact", "parent=top"])
    assert parents(result) == {("1", "1"): None, ("1", "2"): "1", ("1", "3"): "2"}


def test_parquet_is_read_in_splits(tmp_path, monkeypatch):
    monkeypatch.setattr("chains.engine.splits.SMALLEST_SPLIT_BYTES", 1)
    tree = random_tree(0)
    rows = [flat(post) | {"user": {"name": post.author}} for post in tree]
    pd.DataFrame(rows).to_parquet(tmp_path / "a", row_group_size=2)
    assert_holds(result := read(tmp_path, partitions=3), tree)
    assert result.summary["rows"] == len(tree)


@pytest.mark.parametrize("ending", ["csv", "tsv", "parquet", "xlsx"])
def test_an_export_reads_as_what_was_exported(tmp_path, ending):
    awkward = ["=1+1", "0", "NA", " x", "1.0", "t1_a", "@a\\n\t\n", '"']
    lines = [
        {"discussion": "-d", "id": name, "parent": above, "author": name, "text": f"{name}<br>"}
        | {"weight": 2.5, "links": [{"to": "0", "intention": "attack"}], "properties": {"a": [1]}}
        for above, name in zip([None, *awkward], awkward, strict=False)
    ]
    stored = read(write_lines(tmp_path / "lines", lines))
    chains.export(stored.folder, to=tmp_path / f"out.{ending}")
    assert messages_of(read(tmp_path / f"out.{ending}")) == messages_of(stored)


@pytest.mark.parametrize(
    "extra",
    [
        {"lang": "en", "topic_id": "t", "title": "T", "retweet_count": 9},
        {"weight": 2, "score": 9, "user": "bob", "body": "other", "comments": [{"by": "me"}]},
    ],
)
def test_own_lines_keep_other_fields_as_properties(tmp_path, extra):
    lines = [{"id": "0", "parent": None}, {"id": "NA", "parent": "0"}]
    path = write_lines(tmp_path / "m", [line | {"text": "<p>&amp;</p>"} | extra for line in lines])
    weight, kept = extra.get("weight", 0), {k: v for k, v in extra.items() if k != "weight"}
    assert {
        key: (m["parent"], m["author"], m["text"], m["weight"], m["properties"])
        for key, m in messages_of(read(path)).items()
    } == {("0", m["id"]): (m["parent"], None, "<p>&amp;</p>", weight, kept) for m in lines}


def test_other_fields_are_kept_and_the_reading_is_shown(tmp_path):
    rows = "Export\n\nid;parent;text;intention;Weight;mood\n1;;a;;2,5;calm\n2;1;b;Attack;3;\n"
    result = read(save(tmp_path, rows))
    root, answer = (by_name(result)[name] for name in "12")
    assert (root["weight"], root["properties"], answer["properties"]) == (2.5, {"mood": "calm"}, {})
    assert answer["links"][0]["intention"] == "attack"
    assert result.summary["input"][0]["fields"]["weight"] == "Weight"
    assert "--fields author=NAME" in result.summary["notes"][0]


def test_fields_by_name_and_by_dotted_key(tmp_path):
    tree = random_tree(0)
    rows = [
        {
            "id": 7,
            "a": {"nr": p.number, "zu": p.parent},
            "von": p.author,
            "was": p.text,
            "ja": p.votes,
        }
        for p in tree
    ]
    named = {"id": "a.nr", "parent": "a.zu", "author": "von", "text": "was", "score": "ja"}
    assert_holds(read(save(tmp_path, as_lines(rows)), fields=named), tree)
    with pytest.raises(InputError, match=r"text=wie: .*no such field.*a\.nr, a\.zu"):
        read(tmp_path, fields=named | {"text": "wie"})
    with pytest.raises(InputError, match="PART is one of id, parent"):
        read(tmp_path, fields=["Nr"])


@pytest.mark.parametrize(
    ("name", "content", "problem"),
    [
        ("a.csv", "", "holds no messages"),
        ("a.csv", "Nr,Text\n", "holds no messages"),
        ("a.json", "[]", "holds no messages"),
        ("a.apx", "arg(a).\n", "Leave --fields out"),
    ],
)
def test_fields_for_input_without_rows(tmp_path, name, content, problem):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=problem):
        read(tmp_path / name, fields={"id": "Nr"})


UNKNOWN = [("k1", None), ("k2", "k1"), ("k3", "k2")]


@pytest.mark.parametrize(
    "content",
    [
        as_csv([{"Nr": n, "Antwort, auf": p, "Text": "x"} for n, p in UNKNOWN], delimiter=";"),
        as_lines({"id": n, "responds": p, "depth": 1} for n, p in UNKNOWN),
        json.dumps({"data": [{"nr": n, "zu": p} for n, p in UNKNOWN]}),
        as_csv([{"id": n, "reply_to": p and "ann", "up": p} for n, p in UNKNOWN]),
        as_csv([{"id": n, "post_id": "k1", "zu": p, "text": "x"} for n, p in UNKNOWN]),
        json.dumps({"id": "k1", "antworten": [{"id": "k2", "antworten": [{"id": "k3"}]}]}),
    ],
    ids=["no id", "no parent", "wrapped", "parent is a user", "flat under a post", "nested"],
)
def test_following_the_remedy_gives_the_tree(tmp_path, capsys, content):
    assert follow_remedy(save(tmp_path, content), capsys) == {("k1", n): p for n, p in UNKNOWN}


def test_a_field_can_be_declared_no_parent(tmp_path, capsys):
    save(tmp_path, as_csv([{"id": n, "quotes": p} for n, p in UNKNOWN]))
    assert set(follow_remedy(tmp_path, capsys, 1).values()) == {None}


def test_counts_are_not_taken_for_parents(tmp_path):
    rows = [{"id": n, "stars": 3 - n % 3, "forum": 1, "num_edits": n - 1} for n in range(1, 9)]
    result = read(save(tmp_path, as_csv(rows)))
    assert result.summary["links"] == 0 and "parent=NAME" in result.summary["notes"][-1]


def test_ids_that_start_again_in_each_thread(tmp_path):
    rows = [{"id": n, "parent": n - 1, "Thema": t, "text": f"{t}{n}"} for t in "ab" for n in (1, 2)]
    expected = {(t, n): p for t in "ab" for n, p in (("1", None), ("2", "1"))}
    (one := tmp_path / "one").mkdir()
    with pytest.raises(InputError, match=r"file0: .* one of .*Thema.* --fields discussion=NAME"):
        read(save(one, as_csv(rows)))
    assert parents(read(one, fields=["discussion=Thema"])) == expected
    (two := tmp_path / "two").mkdir()
    for name, some in (("a", rows[:2]), ("b", rows[2:])):
        (two / f"{name}.csv").write_text(as_csv(some))
    assert parents(read(two)) == expected


@pytest.mark.parametrize("is_nested", [False, True])
def test_posts_and_comments_that_are_numbered_apart(tmp_path, is_nested):
    posts = [{"id": n, "title": f"Post {n}"} for n in (1, 2)]
    comments = [{"id": n, "post_id": 2, "parent_id": n - 1, "body": "No"} for n in (1, 2)]
    contents = [as_csv(posts), as_csv(comments)]
    if is_nested:
        contents = [as_lines([posts[0], posts[1] | {"comments": comments}])]
    assert parents(read(save(tmp_path, *contents))) == {
        ("1", "post:1"): None,
        ("2", "post:2"): None,
        ("2", "1"): "post:2",
        ("2", "2"): "1",
    }


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("id,parent\nt3_a,\nt1_b,a\nt1_c,b", {"a": None, "b": "a", "c": "b"}),
        ("id,parent\na,\nb,t3_a\nc,t1_b", {"t3_a": None, "t1_b": "t3_a", "t1_c": "t1_b"}),
        ("id,parent,post_id\nt3_a,,a\nt1_a,t3_a,a", {"t3_a": None, "t1_a": "t3_a"}),
        ('{"id": "a", "parent": "1e+5"}\n{"id": "1e+5"}', {"a": "1e+5", "1e+5": None}),
        ("id,parent\n0,\n1,0\n2,-1", {"0": None, "1": "0", "2": None}),
        ("id,parent\nroot,\na,root", {"root": None, "a": "root"}),
        ("id,comment_id,parent_id\n1,x,\n2,y,x", {"x": None, "y": "x"}),
        ("url,golds,comment_id\nu,0,1\nu,0,1_1\nu,0,2", {"1": None, "1_1": "1", "2": None}),
        ("cid,votes\nU,1.2K\nU.a,\n", {"U": None, "U.a": "U"}),
        ('id\tparent\ttext\n1\t\t"Yes" and no\n2\t1\t"', {"1": None, "2": "1"}),
        ("id,parent\n1,\nid,parent\n,\n2,1,,", {"1": None, "2": "1"}),
        ("id,parent_id,reply_to_id\na,ann,\nb,bob,a", {"a": None, "b": "a"}),
        ("id,references\na,\nb,['a']\nc,\"['a', 'b']\"", {"a": None, "b": "a", "c": "b"}),
        ("no,resto,id,com\n1,0,x,a\n2,1,x,b", {"1": None, "2": "1"}),
        ("tweet_id,text\n1,RT @ann: Tea\n2,Tea", {"2": None}),
    ],
)
def test_ways_to_write_ids(tmp_path, rows, expected):
    assert {n: p for (_, n), p in parents(read(save(tmp_path, rows))).items()} == expected


@pytest.mark.parametrize(
    ("bad", "problem"),
    [
        ("3,1.5e+18,x,1", "rounded as a number"),
        ("3,1500000000000000000.0,x,1", "rounded as a number"),
        ("3,1,x,0.73", "whole number.*--fields weight=score"),
        ("3,1,x, y,1", "expected 4 fields but found 5"),
        ("second paragraph", "expected 4 fields but found 1"),
        ('3,1,"x"y,1', "quotation mark"),
        ("Total,,,7", "a total"),
        ("-,-,,", "a row of dashes"),
        ("==,======,====,=====", "a row of dashes"),
        (",1,x,1", '"id" must be'),
    ],
)
def test_bad_rows_are_named_by_their_line(tmp_path, bad, problem):
    rows = "".join(f'1{n},1,"a\nb",1\n' for n in range(20))
    save(tmp_path, f"Title\nid,parent,text,score\n1,,x,1\n{rows}{bad}\n4,1,x,1\n")
    with pytest.raises(InputError, match=f"file0, row 44: .*{problem}"):
        read(tmp_path)
    summary = read(tmp_path, skip_bad_rows=True).summary
    assert (summary["nodes"], summary["bad_rows"]) == (22, 1)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("1,0,ann,Tea\n2,1,bob,No\n", "row 1: .* is not JSON, a header"),
        ("id,text,id\n1,a,2\n", "two columns are named 'id'"),
        ("id,comment_id,parent_id\n1,2,\n2,1,\n3,3,1\n", "id=id,.* or .*id=comment_id"),
        ("id,parent_id,reply_to\na,,\nb,a,\nc,a,b\n", "parent=parent_id or .*parent=reply_to"),
        ("id,parent\n1580000000000000123,\n7,1580000000000000000\n", "rounded as a number"),
        ('{"id": "x", "said": "Tea"}\n{"id": "x", "said": "No"}\n', "different messages"),
        ('{"id": "a", "kids": ["b"]}\n{"id": "b"}\n', "'kids' holds ids of other messages"),
        ('{"nodes": [{"id": 1, "text": "a"}], "links": []}', "holds no messages"),
    ],
)
def test_what_would_be_misread_is_never_skipped(tmp_path, content, problem):
    with pytest.raises(InputError, match=problem):
        read(save(tmp_path, content), skip_bad_rows=True)


def test_different_messages_under_one_id_beyond_the_sample(tmp_path):
    rows = [
        {"id": n % 3000 + 1, "parent": 0, "user": f"u{n}", "text": f"t{n}"} for n in range(3001)
    ]
    with pytest.raises(InputError, match=r"the id '1': 't0' and 't3000'.*--fields discussion=NAME"):
        read(save(tmp_path, as_csv(rows)), partitions=2)
    assert read(tmp_path, fields=["discussion="]).summary["duplicates"] == 1


def test_comments_whose_only_id_is_their_posts(tmp_path, capsys):
    save(tmp_path, "post_id,user,text\np,ann,Tea\np,bob,No\nq,cy,Milk\n")
    assert sorted(discussion for discussion, _ in follow_remedy(tmp_path, capsys)) == [
        "p",
        "p",
        "q",
    ]


def test_a_convokit_folder(tmp_path):
    (tmp_path / "utterances.jsonl").write_text(SHAPES["ConvoKit"][0](tree := random_tree(0)))
    (tmp_path / "speakers.json").write_text('{"user0": {"meta": {}}}')
    assert_holds(read(tmp_path), tree, "u{}".format)


def test_mentions_in_a_table_of_tweets(tmp_path):
    rows = "tweet_id,reply_to,username,text\n1,,Ann,Tea\n2,1,bob,No\n3,2,cy,@bob @ann No\n"
    assert [link["to"] for link in by_name(read(save(tmp_path, rows)))["3"]["links"]] == ["2", "1"]


def test_the_sample_table():
    fields = {"id": "Nr", "parent": "Antwort auf"}
    talk = chains.Discussion.load(ROOT / "data" / "forum.csv", fields=fields)
    assert [talk.messages[name].parent for name in "1234"] == [None, "1", "2", "1"]


def test_deep_nesting(tmp_path):
    opened = "".join(f'{{"id": {n}, "text": "No", "replies": [' for n in range(1, 401))
    assert list(chains.distances(save(tmp_path, opened + "]}" * 400)).rows()) == [
        ("1", 399, 399, 399, 1)
    ]
    save(tmp_path, '{"id": 1, "body": "No", "about": ' + '{"a": ' * 890 + "1" + "}" * 891)
    assert read(tmp_path).summary["nodes"] == 1


@pytest.mark.parametrize(
    "row",
    [
        {"said": "Tea", "files": [{"id": 5}]},
        {"text": "Tea", "by": "a", "seen": {"id": 5, "text": "x"}},
    ],
)
def test_a_message_with_an_unknown_id_is_no_wrapper(tmp_path, row):
    with pytest.raises(InputError, match=r"none of its fields \(nr, "):
        read(save(tmp_path, as_lines([{"nr": 1} | row])))


def test_an_empty_page_and_comments_that_name_only_their_post(tmp_path):
    pages = [{"items": [{"id": "p", "text": "Tea"}]}, {"etag": "a", "items": []}]
    save(tmp_path, as_lines(pages), as_lines([{"id": "c", "post_id": "p", "text": "No"}]))
    assert parents(read(tmp_path)) == {("p", "p"): None, ("p", "c"): "p"}


def test_a_workbook_says_which_sheet_was_read(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name in ("first", "second"):
            pd.DataFrame(map(flat, random_tree(name))).to_excel(book, sheet_name=name)
    assert "a.xlsx/first" in read(tmp_path).summary["notes"][0]
