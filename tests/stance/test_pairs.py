import gzip

import pytest

from chains import InputError
from chains.stance.pairs import Pair, read_pairs
from tests.stance.support import write_pairs

ROWS = [
    ('She said "café", twice', "No;\n\nit\u2019s not", "attack"),
    ("#1 fan", "NA", "none"),
    ("", "Yes, really", "support"),
]
EXPECTED = [Pair(*row) for row in ROWS]


def read_text(tmp_path, content, **options):
    (tmp_path / "pairs.csv").write_text(content, encoding="utf-8", errors="surrogateescape")
    return read_pairs(tmp_path / "pairs.csv", options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_encodings_and_delimiters(tmp_path, encoding, delimiter):
    path = write_pairs(tmp_path / "p.csv", ROWS, encoding=encoding, delimiter=delimiter)
    assert read_pairs(path, {}).pairs == EXPECTED


def test_joined_and_packed_files_under_a_title(tmp_path):
    content = write_pairs(tmp_path / "p.csv", ROWS, ("Parent", " Reply", "LABEL")).read_bytes()
    (tmp_path / "p.gz").write_bytes(gzip.compress(b"My pairs\n\n" + content + b",,\n" + content))
    assert read_pairs(tmp_path / "p.gz", {}).pairs == EXPECTED * 2


def test_other_column_and_label_names(tmp_path):
    reading = read_text(
        tmp_path,
        "y,thread,b,a\n0,t,r,p\nDeny,u,s,q\nneutral,u,s,q\n",
        parent_column="a",
        reply_column="b",
        label_column="y",
        discussion_column="thread",
        attack=["0", "deny"],
    )
    assert reading.pairs == [
        ("p", "r", "attack", "t"),
        ("q", "s", "attack", "u"),
        ("q", "s", "none", "u"),
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,b,0", "'0' is not one of.*--attack"),
        ("a,b, c,none", "3 fields but found 4.*quotation marks"),
        ("a,none", "found 2"),
        ("a,,none", "reply is empty"),
        ("a,b,", "label is empty"),
        ('a,"b,none', "not closed"),
        ("a,caf\udce9,none", "--encoding"),
    ],
)
def test_a_bad_row_is_named_or_skipped_alone(tmp_path, row, message):
    content = f'parent,reply,label\n"é\nè",b,attack\n{row}\nc,d,support\n'
    with pytest.raises(InputError, match=f"pairs.csv, row 4: .*{message}"):
        read_text(tmp_path, content, encoding="utf-8")
    reading = read_text(tmp_path, content, skip_bad_rows=True, encoding="utf-8")
    assert (reading.bad_rows, [pair.reply for pair in reading.pairs]) == (1, ["b", "d"])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "no header"),
        ("parent,reply,label\n", {}, "no pairs"),
        ("a,b,label\n", {}, "row 1: .*'parent' or 'reply'.*--parent-column, --reply-column"),
        ("parent,reply,label,label\n", {}, "two columns"),
        ("parent,reply,label\n", {"discussion_column": "thread"}, "no column 'thread'"),
        ("parent,reply,label\n", {"parent_column": "reply"}, "two purposes"),
        ("parent,reply,label\n", {"attack": ["1"], "none": ["1"]}, "two meanings"),
    ],
)
def test_refusals(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, content, **options)
