import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest

from tests.ui.app.browser import free_port

# The server runs behind stubs that report each attempt at contact, and stop it before it is made.
STUBBED = """
import sys
import requests

def refuse(*attempt, **options):
    print("contact:", attempt, flush=True)
    raise OSError("stubbed")

def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.gethostbyname", "socket.gethostbyaddr"):
        refuse(event, arguments)
    if event == "socket.getaddrinfo" and arguments[0] not in (None, "127.0.0.1", "0.0.0.0"):
        refuse(event, arguments)

requests.Session.request = refuse
sys.addaudithook(watch)

from ui.cli import main
main()
"""


def handshake(port, origin):
    headers = {
        "Origin": origin,
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        connection.request("GET", "/_stcore/stream", headers=headers)
        return connection.getresponse().status


@pytest.mark.skipif(sys.platform == "win32", reason="there the event loop connects to itself")
@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0"])
def test_a_websocket_from_another_origin_is_refused_with_no_outside_contact(host):
    port = free_port()
    command = [sys.executable, "-c", STUBBED, "ui", "--no-browser", "--host", host]
    with subprocess.Popen(
        [*command, "--port", str(port)], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            assert server.stdout.readline().startswith("The workbench is at")
            assert handshake(port, "http://elsewhere.invalid") == 403
            assert handshake(port, f"http://127.0.0.1:{port}") == 101
        finally:
            server.kill()
        assert "contact:" not in server.stdout.read()
