import secrets

import pytest

import chains
from chains import InputError, SocialmrError
from tests.results.support import write_hostile_discussion, write_result
from tests.services.servers import CASSANDRA, HOST, KAFKA
from tests.support import SAMPLE

pytestmark = pytest.mark.services

KEYSPACE = f"social_{secrets.token_hex(4)}"


@pytest.fixture(scope="module")
def session():
    from cassandra.cluster import Cluster

    with Cluster([HOST], CASSANDRA.port) as cluster:
        yield cluster.connect()


def export(folder, table):
    return chains.export(folder, to=f"cassandra://{HOST}:{CASSANDRA.port}/{KEYSPACE}/{table}")


def select(session, table, columns):
    names = ", ".join(f'"{name}"' for name in columns)
    return sorted(map(tuple, session.execute(f'SELECT {names} FROM {KEYSPACE}."{table}"')))


@pytest.mark.parametrize(
    ("table", "analysis", "options"),
    [
        ("friend_recommend", "recommend", {"per_user": True}),
        ("community", "cliques", {}),
        ("pairs", "recommend", {"top": 2}),
        ("clique_list", "cliques", {"list_cliques": True}),
        ("table", "degree", {"directed": True}),  # `table` and the column `in` are words of CQL
    ],
)
def test_two_exports_leave_each_row_once(session, table, analysis, options):
    result = getattr(chains, analysis)(SAMPLE, partitions=2, runner="inline", **options)
    rows = sorted(result.rows())
    for _ in range(2):
        assert export(result.folder, table)["rows"] == len(rows) > 0
        assert select(session, table, result.columns) == rows


def test_hostile_ids_stay_values(session, ranks):
    export(ranks.folder, "ranks")
    assert select(session, "ranks", ranks.columns) == sorted(ranks.rows())


def test_chunks_of_one_node_do_not_replace_each_other(session, hostile_graph):
    chunks = chains.neighbors(hostile_graph, chunk_size=2)
    export(chunks.folder, "chunks")
    assert select(session, "chunks", chunks.columns) == sorted(chunks.rows())


def test_messages_are_keyed_by_discussion_and_id(session, tmp_path):
    messages = chains.discussions(write_hostile_discussion(tmp_path / "talk.jsonl"))
    export(messages.folder, "messages")
    columns = ["discussion", "id", "parent", "text", "weight"]
    stored = [tuple(message[name] for name in columns) for (message,) in messages.rows()]
    assert select(session, "messages", columns) == sorted(stored)


def test_a_table_of_another_layout_is_left_alone(session, ranks, hostile_graph):
    export(ranks.folder, "taken")
    degrees = chains.degree(hostile_graph)
    with pytest.raises(InputError, match="Name a new table"):
        export(degrees.folder, "taken")
    assert select(session, "taken", ranks.columns) == sorted(ranks.rows())


def test_a_refused_row_fails_the_command(tmp_path):
    rows = [("a", 1), ("", 2)]  # Cassandra takes no empty key
    folder = write_result(tmp_path / "degree", "degree", {"id": str, "degree": int}, rows)
    with pytest.raises(SocialmrError, match="did not take every row"):
        export(folder, "refused")


def test_a_port_of_another_server_is_an_error(ranks):
    with pytest.raises(SocialmrError, match="Cassandra does not answer"):
        chains.export(ranks.folder, to=f"cassandra://{HOST}:{KAFKA.port}/social/ranks")
