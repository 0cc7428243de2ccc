"""contrib/wiki_bot.py against a mock on loopback, which has each passing fault once."""

import importlib.util
import json
import threading
from argparse import Namespace
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

SPEC = importlib.util.spec_from_file_location("wiki_bot", Path(__file__).parents[2] / "contrib/wiki_bot.py")
wiki_bot = importlib.util.module_from_spec(SPEC)
SPEC.loader.exec_module(wiki_bot)

ANSWERS = {
    "query": {"tokens": {"logintoken": "l", "csrftoken": "c"}, "pages": [{}], "namespaces": {}, "namespacealiases": []},
    "login": {"result": "Success"},
    "edit": {"result": "Success"},
}


def error(code):
    return 200, {}, json.dumps({"error": {"code": code, "info": "Later"}})


class Mock(BaseHTTPRequestHandler):
    def do_POST(self):
        action = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))["action"]
        self.server.actions.append(action)
        self.server.agent = self.headers["User-Agent"]
        has_fault = action == "edit" and self.server.faults
        status, headers, body = self.server.faults.pop() if has_fault else (200, {}, json.dumps(ANSWERS))
        self.send_response(status)
        for name, value in ({"Content-Type": "application/json", "Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def mock(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Mock) as server:
        server.actions, server.faults, server.waits = [], [], []
        monkeypatch.setattr(wiki_bot.time, "sleep", server.waits.append)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        api = f"http://127.0.0.1:{server.server_port}/api.php"
        options = Namespace(api=api, contact="bot@tea.test", save="Colour", pause=30, linmod="linmod", script="s")
        server.bot = wiki_bot.Bot(options, "Admin@test", "secret")
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("fault", "wait"),
    [
        (error("ratelimited"), 2),
        (error("readonly"), 2),
        ((429, {"Retry-After": "17"}, ""), 17),
        ((200, {"Content-Length": 99}, '{"edit'), 2),
        ((200, {}, '{"edit'), 2),
    ],
)
def test_it_waits_and_tries_again(mock, fault, wait):
    mock.faults.append(fault)
    mock.bot.save("Tea", "green", 1)
    assert (mock.actions.count("edit"), mock.waits) == (2, [0, wait])


@pytest.mark.parametrize("code", ["badtoken", "assertuserfailed"])
def test_it_logs_in_again(mock, code):
    mock.faults.append(error(code))
    mock.bot.save("Tea", "green", 1)
    assert [action for action in mock.actions if action != "query"] == ["login", "edit", "login", "edit"]


def test_it_gives_up_in_the_end(mock):
    mock.faults += [error("readonly")] * 9
    with pytest.raises(wiki_bot.Refused, match="readonly"):
        mock.bot.save("Tea", "green", 1)
    assert mock.waits == [0, 2, 4, 8, 16, 32]


def test_it_pauses_between_saves_and_says_who_it_is(mock):
    mock.bot.save("Tea", "green", 1)
    mock.bot.save("Jam", "red", 2)
    assert mock.waits == [0, pytest.approx(30, abs=5)]
    assert "bot@tea.test; User:Admin" in mock.agent


def test_it_names_where_an_address_redirects_to(mock):
    target = f"http://127.0.0.1:{mock.server_port}/w/api.php"
    mock.faults.append((301, {"Location": target}, ""))
    with pytest.raises(wiki_bot.Refused, match=target):
        mock.bot.save("Tea", "green", 1)


@pytest.mark.parametrize("host", ["wiki.invalid", "localhost.invalid", "127.0.0.1@wiki.invalid"])
def test_it_sends_no_password_in_the_clear(host):
    # Making a session sends nothing.
    with pytest.raises(wiki_bot.Refused, match="https"):
        wiki_bot.Wiki(f"http://{host}/api.php", "Admin@test", "secret", None)
