"""TLS and logins, against the real servers."""

import json

import pytest

import chains
from chains import InputError, SocialmrError
from chains.commands.cli.main import run
from chains.results.exporting import kafka, server
from tests.services.servers import (
    CASSANDRA,
    CERTIFICATE,
    EAST,
    HOST,
    KAFKA,
    KAFKA_PORTS,
    NAMED_CERTIFICATE,
    PASSWORD,
    USER,
    WEST,
)  # fmt: skip
from tests.services.support import KEYSPACE, wait_until

pytestmark = pytest.mark.services

WRONG = "not-the-password"
TO_WEST = f"cassandra://{WEST.host}:{WEST.port}/{KEYSPACE}"
AT_WEST = {"cassandra_user": USER, "cassandra_ca": CERTIFICATE}
LOGIN = {"kafka_user": USER, "kafka_ca": CERTIFICATE}


@pytest.fixture(autouse=True)
def passwords(monkeypatch):
    monkeypatch.setenv("SOCIALMR_KAFKA_PASSWORD", PASSWORD)
    monkeypatch.setenv("SOCIALMR_CASSANDRA_PASSWORD", PASSWORD)
    monkeypatch.setattr(kafka, "CONNECT_SECONDS", 2)


@pytest.fixture(scope="module")
def superuser():
    import ssl

    from cassandra.auth import PlainTextAuthProvider
    from cassandra.cluster import Cluster, NoHostAvailable

    context, sessions = ssl.create_default_context(cafile=CERTIFICATE), []
    context.load_verify_locations(NAMED_CERTIFICATE)
    context.check_hostname = False

    def is_ready():
        login = PlainTextAuthProvider("cassandra", "cassandra")
        cluster = Cluster([WEST.host], WEST.port, ssl_context=context, auth_provider=login)
        try:
            session = cluster.connect()
        except NoHostAvailable:
            return False
        sessions.append(session)
        return len(cluster.metadata.all_hosts()) == 2

    wait_until(is_ready)
    everywhere = {"class": "NetworkTopologyStrategy", EAST.name: 1, WEST.name: 1}
    sessions[-1].execute("ALTER KEYSPACE system_auth WITH replication = %s", [everywhere])
    for role, is_super in ((USER, "true"), ("reader", "false")):
        about = f"PASSWORD = '{PASSWORD}' AND LOGIN = true AND SUPERUSER = {is_super}"
        sessions[-1].execute(f"CREATE ROLE IF NOT EXISTS {role} WITH {about}")
    yield sessions[-1]
    for session in sessions:
        session.cluster.shutdown()


def broker(port, topic, host=HOST):
    return f"kafka://{host}:{KAFKA_PORTS[port]}/{topic}"


@pytest.mark.parametrize(
    ("port", "options"),
    [
        ("tls", {"kafka_ca": CERTIFICATE}),
        ("login", LOGIN),
        ("login", LOGIN | {"kafka_sasl": "plain"}),
        ("login", LOGIN | {"kafka_sasl": "scram-sha-256"}),
        ("login without tls", {"kafka_user": USER, "kafka_tls": False}),
    ],
)
def test_kafka_takes_rows(ranks, topic, port, options):
    assert chains.export(ranks.folder, to=broker(port, topic), **options)["rows"] == 12


def test_the_systems_authorities_are_trusted(ranks, topic, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(CERTIFICATE))
    assert chains.export(ranks.folder, to=broker("tls", topic), kafka_tls=True)["rows"] == 12


def test_rows_go_from_a_guarded_topic_to_both_data_centres(
    ranks, topic, superuser, tmp_path, monkeypatch, capfd
):
    monkeypatch.setenv("SOCIALMR_CASSANDRA_PASSWORD", WRONG)  # the file goes first
    (tmp_path / "password").write_bytes(f"{PASSWORD}\r\n".encode())
    chains.export(ranks.folder, to=broker("login", topic), **LOGIN)
    options = LOGIN | AT_WEST | {"cassandra_password_file": tmp_path / "password"}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    assert run(["export", broker("login", topic), f"--to={TO_WEST}/{topic}", "--json", *flags]) == 0
    printed = capfd.readouterr()
    assert json.loads(printed.out)["rows"] == 12 and PASSWORD not in printed.out + printed.err
    stored = superuser.execute(f"SELECT id, rank FROM {KEYSPACE}.{topic}")
    assert sorted(map(tuple, stored)) == sorted(ranks.rows())
    where = "SELECT replication FROM system_schema.keyspaces WHERE keyspace_name = %s"
    replicas = dict(superuser.execute(where, [KEYSPACE]).one().replication)
    assert "NetworkTopologyStrategy" in replicas.pop("class")
    assert replicas == {EAST.name: "1", WEST.name: "1"}


def test_cassandras_certificate_may_hold_a_name_alone(ranks, topic, superuser):
    target = f"cassandra://localhost:{EAST.port}/{KEYSPACE}/{topic}"
    sent = chains.export(
        ranks.folder, to=target, cassandra_user=USER, cassandra_ca=NAMED_CERTIFICATE
    )
    assert sent["rows"] == 12


def test_a_user_needs_only_the_right_to_write(ranks, topic, superuser):
    chains.export(ranks.folder, to=f"{TO_WEST}/{topic}", **AT_WEST)
    superuser.execute(f"GRANT MODIFY ON {KEYSPACE}.{topic} TO reader")
    reader = AT_WEST | {"cassandra_user": "reader"}
    assert chains.export(ranks.folder, to=f"{TO_WEST}/{topic}", **reader)["rows"] == 12
    with pytest.raises(InputError, match=r"no CREATE permission.*Have the right granted"):
        chains.export(ranks.folder, to=f"{TO_WEST}/{topic}_too", **reader)


@pytest.mark.parametrize(
    ("target", "options"),
    [
        (broker("login", "ranks"), LOGIN),
        (broker("login", "ranks"), LOGIN | {"kafka_sasl": "plain"}),
        (f"{TO_WEST}/ranks", AT_WEST),
    ],
)
def test_a_wrong_password_is_named_and_not_shown(
    ranks, superuser, monkeypatch, capfd, target, options
):
    for kind in ("KAFKA", "CASSANDRA"):
        monkeypatch.setenv(f"SOCIALMR_{kind}_PASSWORD", WRONG)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    assert run(["export", ranks.folder, "--to", target, *flags]) == 2
    message = "".join(capfd.readouterr())
    assert "refused the login of 'ann'" in message and WRONG not in message
    assert message.count("\n") == 1


UNTRUSTED = [
    (broker("tls", "ranks"), {"kafka_tls": True}),
    (broker("login", "ranks"), LOGIN | {"kafka_ca": NAMED_CERTIFICATE}),
    (broker("login", "ranks", "localhost"), LOGIN),
    (f"{TO_WEST}/ranks", {"cassandra_user": USER}),
    (f"cassandra://{HOST}:{EAST.port}/k/t", AT_WEST | {"cassandra_ca": NAMED_CERTIFICATE}),
]


@pytest.mark.parametrize(("target", "options"), UNTRUSTED)
def test_an_untrusted_or_misnamed_certificate_is_refused(ranks, monkeypatch, target, options):
    with pytest.raises(InputError, match="certificate that is not trusted"):
        chains.export(ranks.folder, to=target, **options)
    monkeypatch.setattr(server.Server, "check_reachable", lambda _: None)  # by the client too
    with pytest.raises(SocialmrError, match="certificate verify failed"):
        chains.export(ranks.folder, to=target, **options)


@pytest.mark.parametrize(
    ("target", "options", "remedy"),
    [
        (broker("tls", "ranks"), {}, "--kafka-tls"),
        (broker("login", "ranks"), {"kafka_ca": CERTIFICATE}, "--kafka-user"),
        (broker("login without tls", "ranks"), {"kafka_user": USER}, "--kafka-no-tls"),
        (f"kafka://{HOST}:{KAFKA.port}/ranks", {"kafka_tls": True}, "--kafka-no-tls"),
        (f"{TO_WEST}/ranks", {}, "--cassandra-tls"),
        (f"{TO_WEST}/ranks", {"cassandra_ca": CERTIFICATE}, "Pass --cassandra-user"),
        (f"cassandra://{HOST}:{CASSANDRA.port}/k/t", AT_WEST, "--cassandra-no-tls"),
    ],
)
def test_the_wrong_kind_of_access_gets_its_flag(ranks, target, options, remedy):
    with pytest.raises(SocialmrError, match=remedy):
        chains.export(ranks.folder, to=target, **options)
