import ipaddress

import psutil
import pytest

from tests.services.servers import SERVERS

pytestmark = pytest.mark.services


@pytest.mark.parametrize("server", SERVERS, ids=lambda server: server.name)
def test_every_port_is_on_loopback(server):
    assert server.process, "start the servers: python3 -m tests.services.servers up"
    sockets = psutil.Process(server.process.pid).net_connections()
    listening = [each.laddr for each in sockets if each.status == psutil.CONN_LISTEN]
    assert server.port in [address.port for address in listening]
    assert all(ipaddress.ip_address(address.ip).is_loopback for address in listening)
