"""The bridges' links and settings, without a node: real sockets, and a clock that the test turns."""

import os
import select
import socket
import time
import tty
from contextlib import closing, suppress
from itertools import pairwise
from pathlib import Path

import pytest

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import dotted, validate
from air_sat_nodes.bridges.settings import BRIDGES
from air_sat_nodes.bringup.node_kinds import KINDS
from air_sat_nodes.transport.serial_link import SerialLink
from air_sat_nodes.transport.tcp_client import TcpClient
from air_sat_nodes.transport.tcp_server import MAX_CLIENTS, MAX_SKIPPED, TcpServer
from air_sat_nodes.transport.udp import UdpLink

LOOPBACK = "127.0.0.1"


def until(condition):
    deadline_s = time.monotonic() + 30
    while not (result := condition()):
        assert time.monotonic() < deadline_s
        time.sleep(0.001)
    return result


def test_a_server_that_hangs_up_is_called_ever_less_often_and_a_silent_one_is_given_up():
    with socket.create_server((LOOPBACK, 0)) as server:
        client, calls_s, now_s = TcpClient(LOOPBACK, server.getsockname()[1], silence_s=90), [], 0.0
        while len(calls_s) < 9:
            client.receive(now_s := now_s + 0.25)
            if client.calling:
                calls_s.append(now_s)
                server.accept()[0].close()
                until(lambda at_s=now_s: client.receive(at_s) or not client.calling)
        assert [later - earlier for earlier, later in pairwise(calls_s)] == [0.5, 1, 2, 4, 8, 16, 30, 30]

        client.receive(1_000)
        with server.accept()[0] as link:
            link.sendall(b"\r\n")
            assert until(lambda: client.receive(1_001)) == b"\r\n"
            assert (client.receive(1_090), client.connected) == (b"", True)
            assert (client.receive(1_092), client.connected, client.fault) == (b"", False, "silent for 90 s")
        client.receive(1_092.5)
        assert client.calling
        client.close()


def test_a_client_that_does_not_read_holds_up_nobody_and_is_dropped():
    batch = b"x" * 399_999 + b"\n"
    with closing(TcpServer(LOOPBACK, 0)) as server, socket.socket() as stuck, socket.socket() as quick:
        stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4_096)
        for client in (stuck, quick):
            client.connect(server.endpoint.address)
        until(lambda: server.poll() or server.clients == 2)
        for _ in range(MAX_SKIPPED + 1):
            server.offer(batch)
            received = b""
            while len(received) < len(batch):
                until(lambda: server.poll() or select.select([quick], [], [], 0)[0])
                received += quick.recv(len(batch))
            assert received == batch
        assert (server.clients, server.counts["skipped_batches"], server.counts["dropped_clients"]) == (1, 10, 1)

        crowd = [socket.create_connection(server.endpoint.address) for _ in range(MAX_CLIENTS)]
        until(lambda: server.poll() or server.counts["refused_clients"])
        assert server.clients == MAX_CLIENTS
        for client in crowd:
            client.close()
        until(lambda: server.offer(b"\r\n") or server.poll() or server.clients == 1)


def test_a_serial_port_drops_whole_messages_when_full_and_is_opened_again_when_plugged_back():
    def plug():
        far, near = os.openpty()
        tty.setraw(near)
        os.set_blocking(far, False)
        Path("port").unlink(missing_ok=True)
        Path("port").symlink_to(os.ttyname(near))
        os.close(near)
        return far

    def read(far):
        link.receive()
        with suppress(BlockingIOError):
            received.extend(os.read(far, 65_536))
        return len(received)

    far, received, message = plug(), bytearray(), bytes(range(47))
    with closing(SerialLink("port", 57_600)) as link:
        sent = sum(link.send(message) for _ in range(5_000))
        assert 0 < sent < 5_000
        until(lambda: read(far) >= sent * len(message))
        assert received == message * sent
        old, far = far, plug()
        os.close(old)
        assert not link.send(message)
        until(lambda: (link.receive(), link.send(b"back"))[1])
        until(lambda: read(far) and received.endswith(b"back"))
    os.close(far)


def test_a_file_is_not_taken_for_a_serial_port():
    Path("autopilot.elf").write_text("not a port")
    with pytest.raises(InputError, match=r"autopilot\.elf: cannot be opened as a serial port"):
        SerialLink("autopilot.elf", 57_600)
    assert Path("autopilot.elf").read_text() == "not a port"


def test_a_port_that_is_taken_is_named():
    with closing(TcpServer(LOOPBACK, 0)) as server, pytest.raises(InputError, match=r"listen on 127.0.0.1:\d+: Addr"):
        TcpServer(*server.endpoint.address)
    with closing(UdpLink(LOOPBACK, 0, listen=True)) as link, pytest.raises(InputError, match="already in use"):
        UdpLink(LOOPBACK, int(link.name.split(":")[1]), listen=True)


def test_every_bridge_keeps_to_loopback_and_describes_its_parameters():
    assert set(BRIDGES) == {kind for kind, target in KINDS.items() if target.startswith("bridges.")}
    fields = [pair for model in BRIDGES.values() for pair in model.model_fields.items()]
    assert all(field.description for _, field in fields)
    assert [field.default for name, field in fields if name.endswith("host")] == [LOOPBACK] * 5
    settings = validate(BRIDGES["mavlink"], {"aircraft": 12, "port": "14551", "send_commands": "true"}, dotted)
    assert (settings.aircraft, settings.port, settings.send_commands) == ("12", 14_551, True)


@pytest.mark.parametrize(
    ("kind", "values", "fault"),
    [
        ("mavlink", {}, "aircraft: this value is required"),
        ("mavlink", {"aircraft": "A", "device": "port"}, "device: link=serial and a device go together"),
        ("mavlink", {"aircraft": "A", "link": "udpout", "port": "0"}, "port: udpout needs"),
        ("gdl90", {}, "aircraft: name the flight"),
        ("gdl90", {"aircraft": "A", "listen_port": "4001"}, "listen: .* need listen=true"),
        ("feed", {"log": "x", "port": "1"}, "log: give a log or"),
        ("feed", {"rate": "2"}, "rate: only a log"),
        ("feed", {"format": "raw"}, "format: should be 'sbs', 'beast' or 'avr'"),
        ("sbs_server", {"host": " "}, "host: give an address"),
    ],
)
def test_settings_that_cannot_work_are_refused_by_name(kind, values, fault):
    with pytest.raises(InputError, match=fault):
        validate(BRIDGES[kind], values, dotted)
