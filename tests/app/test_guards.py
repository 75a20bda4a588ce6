"""Whom the server answers, what it reads, and what it leaves behind."""

import gzip
import http.client
import json
import os
import signal
import sys
from contextlib import closing, contextmanager

import h5py
import psutil
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from weathergen.app import uploads
from weathergen.app.page import READING, SERIES, STORMS
from weathergen.errors import InputError
from weathergen.readers.limits import MAX_BYTES

pytestmark = pytest.mark.slow
RAIN = b"date,rain (mm)\n2001-01-01,1.5\n2001-01-02,0\n"


def ask(server, path, method="GET", body=None, **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
        connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
        response = connection.getresponse()
        response.text = response.read().decode()
        return response


def websocket(server, path, origin):
    return connect(f"ws://127.0.0.1:{server.port}{path}websocket/", origin=origin, proxy=None, open_timeout=60)


def receive(socket, key):
    """Return the next message from the server that has something under this key."""
    while not (message := json.loads(socket.recv(timeout=60))).get(key):
        pass
    return message[key]


@contextmanager
def session(server):
    """Open a session as the page's script does, and yield its websocket and the path at which it takes one upload."""
    with websocket(server, server.path, server.origin) as socket:
        socket.send(json.dumps({"method": "init", "data": {}}))
        socket.send(
            json.dumps({"method": "uploadInit", "tag": 1, "args": [[{"name": "a.csv", "size": 1, "type": ""}]]})
        )
        yield socket, server.path + receive(socket, "response")["value"]["uploadUrl"]


def test_it_listens_on_the_loopback_address_alone(server):
    listening = [own.laddr for own in server.process.net_connections() if own.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", server.port)]


def test_every_request_needs_the_token_and_the_host(server):
    with session(server) as (_, upload):
        download = upload.split("upload/")[0] + "dynamic_route/download?file=x"
        kinds = [(server.path, "GET", 200), (server.path + "static/page.css", "GET", 200), (download, "GET", 404)]
        for path, method, status in [*kinds, (upload, "POST", 200)]:
            token = server.path.strip("/")
            for wrong in ("/", f"/{token[:-1]}/", f"/{token}x/", "/%C3%A9/"):
                assert ask(server, path.replace(server.path, wrong), method).status == 403
            for host in (f"rain.example:{server.port}", "127.0.0.1", f"127.0.0.1:{server.port}.rain.example"):
                assert ask(server, path, method, Host=host).status == 403
            assert ask(server, path, method, Origin="http://rain.example").status == 403
            assert ask(server, path, method, Origin=server.origin).status == status
    assert ask(server, server.path, Host=f"localhost:{server.port}").status == 200
    assert ask(server, server.path.rstrip("/")).headers["Location"] == server.path


def test_the_websocket_needs_the_token_and_the_pages_own_origin(server):
    others = [None, "null", "http://rain.example", f"http://127.0.0.1:{server.port + 1}"]
    for path, origin in [("/", server.origin), *((server.path, other) for other in others)]:
        with pytest.raises(InvalidStatus, match="403"), websocket(server, path, origin):
            pass


def test_the_browser_is_told_to_load_from_nowhere_else(server):
    policy = ask(server, server.path).headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'self';")
    assert "script-src" not in policy
    assert "frame-ancestors 'none'" in policy


def test_an_upload_past_the_readers_limit_is_refused_before_it_is_stored(server):
    refused = ask(server, server.path + "session/1/upload/1", "POST", Content_Length=str(MAX_BYTES + 1))
    assert refused.status == 413
    assert "larger than the limit" in refused.text
    assert ask(server, server.path + "session/1/upload/1", "POST", Transfer_Encoding="chunked").status == 411


def test_a_path_that_was_not_uploaded_is_neither_read_nor_served(server, tmp_path):
    private = tmp_path / "private.csv"
    private.write_bytes(RAIN)
    with session(server) as (socket, upload):
        assert ask(server, f"{upload.split('upload/')[0]}dynamic_route/download?file={private}").status == 404
        socket.send(json.dumps({"method": "update", "data": {"files": [{"name": "a.csv", "datapath": str(private)}]}}))
        with pytest.raises(ConnectionClosed):
            receive(socket, "anything")
    assert private.read_bytes() == RAIN


@pytest.mark.parametrize("way", ["stored", "linked", "virtual"])
def test_netcdf_that_takes_its_values_from_another_file_is_refused(way, tmp_path):
    path, other = tmp_path / "rain.nc", str(tmp_path / "other.nc")
    with h5py.File(path, "w") as file:
        file["time"] = [0, 1]
    uploads.check_contents(path)
    with h5py.File(path, "a") as file:
        if way == "stored":
            file.create_dataset("pr", (2,), "f4", external=[(other, 0, 8)])
        elif way == "linked":
            file["pr"] = h5py.ExternalLink(other, "pr")
        else:
            layout = h5py.VirtualLayout((2,), "f4")
            layout[:] = h5py.VirtualSource(other, "pr", (2,))
            file.create_virtual_dataset("pr", layout)
    (tmp_path / "rain.nc.gz").write_bytes(gzip.compress(path.read_bytes()))
    for name in ("rain.nc", "rain.nc.gz"):
        with pytest.raises(InputError, match="refers to other files"):
            uploads.check_contents(tmp_path / name)


def test_a_saved_model_is_not_taken_for_a_record(fitted, tmp_path):
    fitted.save(tmp_path / "model.nc")
    with pytest.raises(InputError, match="saved model"):
        uploads.check_contents(tmp_path / "model.nc")


def test_no_typed_field_is_a_path():
    assert "station_table" in READING.paths
    for fields in (READING, STORMS, SERIES):
        assert [key for key, option in fields.typed.items() if "Path" in str(option.kind)] == []


@pytest.mark.parametrize("name", ["../x", "/x", r"..\x", "..", "", "-o", ".x", "a\nb\0", "<img onerror=x>", "é" * 300])
def test_two_uploads_of_any_name_stay_apart_in_their_folder(name, tmp_path):
    (tmp_path / "tab").mkdir()
    received = [{"name": name, "datapath": tmp_path / content} for content in "12"]
    for file in received:
        file["datapath"].write_text(file["datapath"].name)
    kept = uploads.keep(received, tmp_path / "tab")
    assert [upload.path.read_text() for upload in kept] == ["1", "2"]
    assert {upload.path.resolve().parent.parent for upload in kept} == {tmp_path / "tab"}
    assert all(upload.remark and upload.path.name[0] not in "-." for upload in kept)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_files_and_workers_go_when_the_server_is_stopped(own_server, stop):
    with session(own_server) as (_, upload):
        assert ask(own_server, upload, "POST", RAIN).status == 200
        (worker,) = own_server.workers()
        assert list(own_server.temporary.rglob("*.csv"))
        os.kill(own_server.process.pid, getattr(signal, stop))
        own_server.process.wait(60)
    assert not worker.is_running()
    assert list(own_server.temporary.iterdir()) == []


def test_a_port_in_use_is_named(cli, server):
    result = cli("app", "--port", server.port)
    assert result.code == 2
    assert f"Port {server.port} is in use" in result.err
