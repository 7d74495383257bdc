"""Downloads, against a server on the loopback address. No publisher is contacted."""

import contextlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from epimodel import cli, data
from epimodel.reader import limits

from .test_publishers import JHU


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    asked, finished = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if self.path == "/silent":
                finished.wait(10)
                return
            if self.path == "/endless":
                self.send_response(200)
                self.end_headers()
                with contextlib.suppress(OSError):
                    while not finished.is_set():
                        self.wfile.write(JHU.encode() * 100)
                return
            body = b"<html>Sign in</html>" if self.path == "/page" else JHU.encode()
            self.send_response(404 if self.path == "/gone" else 200)
            self.send_header("Content-Length", str(len(body) + 99 * (self.path == "/cut")))
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}", asked
        finished.set()
        running.shutdown()


def test_fetched_once_with_a_progress_bar(server, tmp_path, capsys):
    address, asked = server
    command = ["download", "jhu", "--cache", str(tmp_path), "--url", f"{address}/ok"]
    assert [cli.main(command), cli.main(command)] == [0, 0]
    out, err = capsys.readouterr()
    assert asked == ["/ok"] and "100%" in err
    assert data.read(out.splitlines()[0], "US")["cumulative_deaths"].iloc[-1] == 7
    assert cli.main([*command, "--refresh"]) == 0 and len(asked) == 2


@pytest.mark.parametrize(
    ("path", "cause"),
    [("cut", "broke off"), ("gone", "404"), ("page", "web page"), ("silent", "no reply")],
)
@pytest.mark.parametrize("before", [{}, {"jhu.csv": "old"}])
def test_a_failure_leaves_the_cache_as_it_was(server, tmp_path, path, cause, before):
    for name, text in before.items():
        (tmp_path / name).write_text(text)
    timeout = 0.2 if path == "silent" else 30
    with pytest.raises(data.DownloadError, match=cause):
        data.download(
            "jhu", cache=tmp_path, url=f"{server[0]}/{path}", refresh=True, timeout=timeout
        )
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == before


def test_a_reply_that_never_ends_is_cut_off(server, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    with pytest.raises(data.DownloadError, match="over the limit of 1 MB"):
        data.download("jhu", cache=tmp_path, url=f"{server[0]}/endless", progress=False)
    assert not list(tmp_path.iterdir())


def test_offline_says_where_to_put_the_file(tmp_path, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("EPIMODEL_CACHE", str(tmp_path))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/"
        with pytest.raises(data.DownloadError, match="no connection") as error:
            data.download("who", url=url)
        path = Path(str(error.value).rpartition("save it as ")[2])
        path.write_text(JHU)
        assert data.download("who", url=url) == path and path.parent == tmp_path


def test_another_address_is_fetched_although_a_file_is_cached(server, tmp_path):
    (tmp_path / "jhu.csv").write_text("old")
    assert data.download("jhu", cache=tmp_path, url=f"{server[0]}/ok").read_text() == JHU
    assert data.download("jhu", cache=tmp_path).read_text() == "old"
