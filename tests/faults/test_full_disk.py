"""A real server on a disk that is really full."""

import os
import resource
import shlex
import shutil
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from filewharf_local.adapters.segments import RESERVE
from tests import servers
from tests.drivers import MIB, Operator, WebFolder, code, eventually, ok
from tests.servers import COMMAND, embedded_server, other_site

pytestmark = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")

FULL = "disk is full"
PRIVATE_MOUNTS = ["unshare", "--map-root-user", "--mount", "sh", "-c"]


@contextmanager
def project_on(data):
    with (
        embedded_server(data, private_hosts="127.0.0.1") as server,
        httpx.Client(base_url=server.url, timeout=60) as http,
    ):
        yield Operator(http, server.admin_token).project(), server


@pytest.fixture
def small_disk(tmp_path, monkeypatch):
    """A folder that is a small tmpfs to the next server, and to no other process."""
    data, command = tmp_path / "data", tmp_path / "filewharf"
    data.mkdir()
    mount = f"mount -t tmpfs -o size={RESERVE + 32 * MIB} tmpfs {shlex.quote(str(data))}"
    try:
        subprocess.run([*PRIVATE_MOUNTS, mount], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("mounting is not allowed here")
    serve = shlex.join([*PRIVATE_MOUNTS, f'{mount} && exec "$0" "$@"', servers.COMMAND])
    command.write_text(f'#!/bin/sh\nexec {serve} "$@"\n')
    command.chmod(0o700)
    monkeypatch.setattr(servers, "COMMAND", str(command))
    return data


@contextmanager
def filled(server, data, leaving=0):
    filler = Path(f"/proc/{server.process.pid}/root{data}/filler")
    with filler.open("wb", buffering=0) as file, suppress(OSError):
        while shutil.disk_usage(filler).free > leaving:
            file.write(bytes(MIB))
    yield
    filler.unlink()


@contextmanager
def unwritable(server):
    """No file can be written at all, not even in the space that it already has."""
    before = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, before[1]))
    yield
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, before)


def is_clear(response):
    assert (response.status_code, FULL in response.text) == (507, True), response.text


def test_every_way_to_store_bytes_says_so_and_works_again_once_there_is_room(small_disk, tmp_path):
    content = os.urandom(2 * MIB)
    with project_on(small_disk) as (project, server):
        kept, doomed = project.fourfile_upload(), project.fourfile_upload()
        single, staged, joined, direct = (
            ok(project.fourfile_begin(len(content), direct=n == 3), 201) for n in range(4)
        )
        ok(project.fourfile_part(joined, 1, content))
        folder, yeti = WebFolder(project, len(content)), project.yeti
        form = {"data": yeti.session, "files": {"upload_file": ("a.bin", content)}}
        calls = [
            lambda: project.http.put(single["upload_url"], content=content),
            lambda: project.http.put(direct["parts"][0]["url"], content=content),
            lambda: project.fourfile_part(staged, 1, content),
            lambda: project.fourfile_finalize(joined),
            lambda: project.http.post("/yetishare/api/v2/file/upload", **form),
            lambda: folder.put(1, folder.encrypt(content)),
        ]
        (tmp_path / "a.bin").write_bytes(content)
        variables = {"FILEWHARF_URL": server.url, "XDG_STATE_HOME": str(tmp_path)}

        with filled(server, small_disk, leaving=RESERVE):
            for call in calls:
                is_clear(call())
            with other_site(lambda request: request.reply(body=content)) as site:
                task = yeti.begin_import(f"{site}/a.bin")
                assert eventually(lambda: FULL in str(yeti.import_status(task)))
            sent = subprocess.run(
                [COMMAND, "send", tmp_path / "a.bin"],
                env=os.environ | variables,
                capture_output=True,
                text=True,
            )
            assert (sent.returncode, FULL in sent.stderr.splitlines()[-1]) == (1, True), sent.stderr
            assert project.download(kept["id"]) == b"hello"
            ok(project.delete(f"/4file/v1/files/{doomed['id']}"))
            assert project.usage() == (5, 5 * len(content), 1)

        for call in calls:
            assert call().status_code == 200
        for upload in (single, staged, joined, direct):
            assert project.download(ok(project.fourfile_finalize(upload))["file"]["id"]) == content
        assert ok(folder.check())["complete"]
        assert folder.read() == content


def test_a_disk_that_something_else_fills_to_the_last_byte_loses_nothing(small_disk, capfd):
    with project_on(small_disk) as (project, server):
        kept, begun = project.fourfile_upload(), []
        with filled(server, small_disk):
            # The database first uses up the room that its files already have.
            while (response := project.fourfile_begin()).status_code == 201:
                begun.append(response.json())
            is_clear(response)
        assert project.download(kept["id"]) == b"hello"
        assert project.download(project.fourfile_upload()["id"]) == b"hello"
        assert project.usage() == (10, 5 * len(begun), 2)
    assert "Logging error" not in capfd.readouterr().err


def test_each_api_says_so_when_no_record_can_be_written(tmp_path):
    with project_on(tmp_path) as (project, server):
        file, yeti = project.xfiles_upload(), project.yeti
        url = project.http.get(ok(project.xfiles_get(file["id"]))["url"]).headers["location"]
        intent = ok(project.xfiles_intent())
        put = {"content": b"hello", "headers": {"content-type": "text/plain"}}
        with unwritable(server):
            assert code(project.fourfile_begin()) == (507, "storage_full")
            for response in (
                project.xfiles_intent(),
                project.uploadkit_request(),
                WebFolder(project, 5).response,
                project.http.post("/yetishare/api/v2/folder/create", data=yeti.session),
                project.operator.post("/admin/v1/projects", json={"name": "a"}),
                project.http.put(intent["uploadUrl"], **put),
            ):
                is_clear(response)
            assert project.fetch(url) == b"hello"

        assert project.http.put(intent["uploadUrl"], **put).status_code == 200
        # No call confirms it, so this shows that the workers have recovered too.
        assert eventually(lambda: project.usage() == (10, 0, 2))
