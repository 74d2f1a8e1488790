import functools
import hashlib
import http.server
import socket
import threading

import pooch
import pytest
from helpers import FILES

import deaco_deap as deaco
from deaco_deap.problems import catalogue

CONTENT = FILES["tour.tsp"].encode()


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A loopback server in the place of the public copy, with one instance, and an empty cache."""
    (tmp_path / "public" / "tsp").mkdir(parents=True)
    (file := tmp_path / "public" / "tsp" / "tiny5.tsp").write_bytes(CONTENT)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=file.parents[1])
    entry = {"kind": "tsp", "name": "tiny5", "best_known": "140", "content": ""}
    entry["sha256"] = hashlib.sha256(CONTENT).hexdigest()
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(catalogue, "SOURCE", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(catalogue, "entries", lambda: {"tiny5": entry})
        monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("DEACO_DATA", raising=False)
        yield file
        server.shutdown()


def test_a_name_is_downloaded_once(mirror):
    assert deaco.load("tiny5").best_known == 140
    mirror.unlink()
    assert deaco.load("tiny5").cost(range(5)) == 140


def test_a_download_with_the_wrong_hash_is_not_kept(mirror, tmp_path):
    mirror.write_bytes(CONTENT.replace(b"30 40", b"31 40"))
    with pytest.raises(deaco.InputError, match="wrong hash"):
        deaco.load("tiny5")
    assert not list((tmp_path / "cache").iterdir())


def test_an_error_page_is_not_a_wrong_hash(mirror, tmp_path):
    mirror.write_text("\n<!DOCTYPE html><title>Blocked</title>")
    with pytest.raises(deaco.InputError, match="cannot download .*a web page"):
        deaco.load("tiny5")
    mirror.unlink()
    with pytest.raises(deaco.InputError, match="cannot download .*HTTP status 404"):
        deaco.load("tiny5")
    assert not list((tmp_path / "cache").iterdir())


@pytest.mark.parametrize("proxy", ["http://", "http://me:secret@127.0.0.1:port", "odd://127.0.0.1"])
def test_a_bad_proxy_setting_is_not_a_wrong_hash(mirror, monkeypatch, proxy):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", proxy)
    with pytest.raises(deaco.InputError, match="cannot download .*proxy settings") as caught:
        deaco.load("tiny5")
    assert "secret" not in str(caught.value)


def test_offline_it_says_where_to_put_the_file(mirror, monkeypatch, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setattr(catalogue, "SOURCE", f"http://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(deaco.InputError, match="put tiny5.tsp in .*cache.*DEACO_DATA"):
            deaco.load("tiny5")


def test_the_data_folder_comes_first(mirror, monkeypatch, tmp_path):
    monkeypatch.setenv("DEACO_DATA", str(tmp_path / "public"))
    assert deaco.load("tiny5").size == 5
    assert not (tmp_path / "cache").exists()


def test_content_and_not_a_name_decides_the_best_known(tsplib, write):
    text = tsplib["berlin52.tsp"].read_text()
    assert deaco.load(write("mine.tsp", text.replace("\n", "\r\n"))).best_known == 7542
    assert deaco.load(write("berlin52.tsp", text.replace("565.0", "566.0"))).best_known is None
    assert deaco.load("berlin52", closed=False).best_known is None


def test_an_unknown_name_is_a_missing_file():
    with pytest.raises(FileNotFoundError, match="no instance of that name"):
        deaco.load("atlantis9")
