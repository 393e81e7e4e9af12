"""The download, against a server on this machine. The real address is never contacted."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

import epilab as el
from epilab.data import download


def table(total=download.CHECK_TOTAL):
    """A made-up table in Johns Hopkins's layout, in which India has `total` cases."""
    days = pd.date_range("2021-12-19", "2022-01-24")
    india = [*range(len(days) - 1), total]
    lines = [
        ["Province/State", "Country/Region", *(f"{day.month}/{day.day}/{day:%y}" for day in days)],
        ["", "India", *india],
        ["", "Nepal", *range(len(days))],
        ["", "Zimbabwe", *range(len(days))],
    ]
    return "".join(",".join(map(str, line)) + "\n" for line in lines).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        status, body, length = self.server.reply
        if status is None:
            self.server.finished.wait()
            return
        self.send_response(status)
        if length:
            self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.finished = 0, threading.Event()
        server.reply = (200, table(), len(table()))
        server.url = f"http://127.0.0.1:{server.server_port}/cases.csv"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("EPILAB_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download.pooch, "os_cache", lambda name: tmp_path / name)
    return tmp_path / "epilab"


def test_it_is_fetched_once_with_progress(server, cache, capsys):
    path = el.download_cases(url=server.url)
    assert "Case counts" in capsys.readouterr().err
    assert el.download_cases(url=server.url) == path
    assert (path.read_bytes(), server.requests) == (table(), 1)
    assert list(cache.iterdir()) == [path]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((404, b"Not found", 9), "error 404"),
        ((200, b"<html>Log in to use this network", None), "not the table"),
        ((200, b"", None), "not the table"),
        ((200, table(total=99), None), "99 cases where 5,052,364"),
        ((200, table()[:-2], len(table())), "connection broke"),
        ((200, table()[:-30], None), "cut off"),
        ((200, table().partition(b",Zimbabwe")[0], None), "cut off"),
        ((200, bytes(20_000), None), "too long"),
        ((None, b"", None), "no network"),
    ],
)
def test_a_bad_reply_is_explained_and_not_kept(server, cache, monkeypatch, reply, cause):
    monkeypatch.setattr(download, "PATIENCE", 0.2 if reply[0] is None else 30)
    monkeypatch.setattr(download, "MAX_BYTES", 10_000)
    server.reply = reply
    with pytest.raises(el.EpilabError, match=cause) as refusal:
        el.download_cases(url=server.url, progress=False)
    assert server.url in str(refusal.value)
    assert str(cache / download.FILE_NAME) in str(refusal.value)
    assert list(cache.iterdir()) == []


def test_a_whole_reply_needs_no_stated_length(server):
    server.reply = (200, table(), None)
    assert el.download_cases(url=server.url, progress=False).read_bytes() == table()


def test_no_network():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))  # ours, and not listening
        with pytest.raises(el.EpilabError, match="no network.*save it as"):
            el.download_cases(url=f"http://127.0.0.1:{deaf.getsockname()[1]}/", progress=False)


def test_a_damaged_copy_in_the_cache_is_replaced(server, cache):
    cache.mkdir()
    (cache / download.FILE_NAME).write_bytes(table()[:200])
    assert el.download_cases(url=server.url, progress=False).read_bytes() == table()


def test_epilab_data_is_used_instead_of_the_network(server, tmp_path, monkeypatch):
    monkeypatch.setenv("EPILAB_DATA", str(tmp_path))
    with pytest.raises(el.EpilabError, match="EPILAB_DATA names a folder without"):
        el.download_cases(url=server.url)
    (tmp_path / download.FILE_NAME).write_bytes(table())
    assert el.download_cases(url=server.url) == tmp_path / download.FILE_NAME
    assert server.requests == 0
