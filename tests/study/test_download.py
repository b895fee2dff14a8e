"""Against a server on the loopback interface."""

import hashlib
import http.server
import socket
import threading

import pytest

from netdesign import InputError
from netdesign.study.instances import download

CONTENT = b"2 1 1\n1 2 1 1 1\n1 2 1\n"


@pytest.fixture(autouse=True)
def _toy_manifest(monkeypatch):
    monkeypatch.delenv("NETDESIGN_MIRROR", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "manifest", lambda: {"toy": download.Entry("C", hashlib.sha256(CONTENT).hexdigest())})
    monkeypatch.setattr("pooch.core.time.sleep", lambda seconds: None)


@pytest.fixture
def serve():
    answers = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = answers.pop(0) if self.path == "/C/toy.dow" else (404, b"")
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield lambda *given: (answers.extend(given), f"http://127.0.0.1:{server.server_port}")[1]
        server.shutdown()


def test_errors_and_wrong_bytes_are_retried(serve, tmp_path):
    url = serve((503, b""), (200, CONTENT[:5]), (200, CONTENT))
    assert download.fetch("toy", tmp_path, url).read_bytes() == CONTENT
    assert download.fetch("toy", tmp_path, url).exists()  # the server has no answer left


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((200, b"other"), "SHA-256"),
        ((404, b""), "does not have the file .HTTP 404.*set NETDESIGN_MIRROR"),
        ((429, b""), "limits the rate"),
        ((407, b""), "the proxy"),
        ((503, b""), "answered HTTP 503"),
    ],
)
def test_a_failed_download_leaves_no_file(serve, tmp_path, answer, words):
    with pytest.raises(InputError, match=words):
        download.fetch("toy", tmp_path, serve(*[answer] * 3))
    assert list(tmp_path.iterdir()) == []


def test_a_mirror_is_checked_too(serve, tmp_path, monkeypatch):
    monkeypatch.setenv("NETDESIGN_MIRROR", str(tmp_path))
    with pytest.raises(InputError, match="holds neither"):
        download.fetch("toy", tmp_path / "out", serve())
    (tmp_path / "toy.dow").write_bytes(b"other")
    with pytest.raises(InputError, match="SHA-256"):
        download.fetch("toy", tmp_path / "out", serve())
    (tmp_path / "toy.dow").write_bytes(CONTENT)
    assert download.fetch("toy", tmp_path / "out", serve()).read_bytes() == CONTENT


def test_a_proxy_that_is_down_is_named(tmp_path, monkeypatch):
    with socket.socket() as deaf:  # bound but not listening, so it refuses
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match="no connection"):
            download.fetch("toy", tmp_path, address)
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("http_proxy", address)
        with pytest.raises(InputError, match="Check HTTPS_PROXY"):
            download.fetch("toy", tmp_path, address)
