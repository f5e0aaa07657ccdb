"""Whatever Arrow reads of the project's own lines, the reader of rows reads alike."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chains
from mr_jobs.formats.discussions.batch import MessageBatch
from mr_jobs.formats.discussions.fields import Fields
from mr_jobs.formats.discussions.own import read_own
from mr_jobs.formats.discussions.own_blocks import read_block
from tests.support import ROOT, shared

USUAL = {"discussion": "d", "id": "2", "parent": "1", "author": "ann", "text": "é", "weight": 2}
LINK = {"to": "1", "intention": "attack", "source": "model", "confidence": 0.5}
ODD = st.sampled_from(
    [
        *(None, "", 0, 1, 2, 0.5, -1, 2**70, 1e300, float("nan"), True, [], {}, {"partial": True}),
        *("1", "2", "[deleted]", "2024-01-01", "a\0", "\udc00", "x" * 5000, " Attack", "none"),
        *("unlabelled", "labels", [LINK, LINK | {"to": "3"}], [None], [{}], ["1"]),
    ]
)


def changes(names):
    return st.dictionaries(st.sampled_from(names), ODD, max_size=1)


@settings(max_examples=1500)
@given(
    st.sampled_from([{}, {"format_version": 1}]),
    changes([*USUAL, "links", "properties", "format_version", "reply_to"]),
    changes([*LINK, "attack_probability"]),
    st.booleans(),
)
def test_a_block_is_read_as_its_rows_are_or_not_at_all(version, change, of_link, is_alone):
    usual = version | USUAL | {"links": [LINK]}
    lines = [usual] * (not is_alone) + [usual | {"links": [LINK | of_link]} | change]
    batch = read_block("".join(json.dumps(line) + "\n" for line in lines).encode())
    assert batch or change or of_link
    if batch:
        rows = [read_own(Fields(line)) for line in lines]
        rows = [row if row.may_clash else row._replace(properties="") for row in rows]
        assert list(batch.rows()) == list(MessageBatch.of(rows).rows())


@pytest.mark.parametrize("name", ["", "discussions/rumoureval/reddit-8n9173.json"])
def test_what_discussions_writes_of_a_thread_is_read_in_blocks(tmp_path, name):
    chains.discussions(shared(name) if name else ROOT / "data" / "threads.csv", tmp_path / "stored")
    assert read_block((tmp_path / "stored" / "part-00000").read_bytes())
