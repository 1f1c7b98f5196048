"""`kill -9` on a real server under mixed load, again and again, on one data folder."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

import httpx

from filewharf.ports import system_clock
from filewharf.units import DAY, HOUR
from tests.drivers import MIB, Operator, WebFolder, ok, redeem, sha256, token_of
from tests.faults import invariants
from tests.faults.forked import forked_server
from tests.world import running

ROUNDS = 50
CLIENTS = 4


@dataclass
class Acknowledged:
    """Entered once the server has answered. A file leaves before its deletion is asked for."""

    files: dict = field(default_factory=dict)
    deleted: list = field(default_factory=list)
    parts: list = field(default_factory=list)
    """Uploads whose bytes were taken, and that are not finalized."""
    chunks: list = field(default_factory=list)
    used_tokens: list = field(default_factory=list)
    folders: list = field(default_factory=list)

    def __len__(self):
        return sum(map(len, vars(self).values()))


class Load:
    def __init__(self, project, done, seed):
        self.project, self.done, self.random = project, done, random.Random(seed)

    def run(self, progress):
        """Until the server is gone."""
        jobs = [self.single, self.in_parts, self.in_folder, self.deleted, self.limited, self.chunk]
        with suppress(httpx.TransportError):
            while True:
                self.random.choice(jobs)()
                progress.release()

    def content(self):
        return self.random.randbytes(self.random.choice([1, 5000, 5000, MIB + 1]))

    def single(self):
        content = self.content()
        self.done.files[self.project.xfiles_upload(content)["id"]] = sha256(content)

    def in_parts(self):
        content, direct = self.content(), self.random.random() < 0.5
        begun = self.project.fourfile_begin(len(content), direct=direct, sha256=sha256(content))
        upload = ok(begun, 201)
        if direct:
            self.project.send(upload["parts"][0]["url"], content)
        else:
            ok(self.project.fourfile_part(upload, 1, content))
        self.done.parts.append((upload, sha256(content)))
        self.done.files[ok(self.project.fourfile_finalize(upload))["file"]["id"]] = sha256(content)

    def in_folder(self):
        yeti, content = self.project.yeti, self.content()
        folder, file_id = yeti.folder(), yeti.upload(content)["file_id"]
        copied = yeti.data("file/copy", file_id=file_id, copy_to_folder_id=folder["id"])
        self.done.files[copied["new_file"]["data"]["id"]] = sha256(content)
        self.done.folders.append((folder, len(content)))
        yeti.data("file/delete", file_id=file_id)
        self.done.deleted.append(file_id)

    def deleted(self):
        file_id = self.project.uploadkit_upload(self.content())["id"]
        ok(self.project.delete(f"/4file/v1/files/{file_id}"))
        self.done.deleted.append(file_id)

    def limited(self):
        file_id = self.project.fourfile_upload()["id"]
        self.done.files[file_id] = sha256(b"hello")
        link = self.project.link(file_id, max_downloads=2)
        for token in (self.project.one_time_token(link), token_of(link)):
            ok(redeem(self.project.http, token))
            self.done.used_tokens.append(token)

    def chunk(self):
        content = self.content()
        folder = WebFolder(self.project, len(content))
        assert folder.put(1, folder.encrypt(content)).status_code == 200
        self.done.chunks.append((folder, sha256(content)))


def verify(project, done):
    for upload, digest in done.parts:
        done.files[ok(project.fourfile_finalize(upload))["file"]["id"]] = digest
    for file_id, digest in done.files.items():
        assert sha256(project.download(file_id)) == digest
    for file_id in done.deleted:
        assert project.get(f"/4file/v1/files/{file_id}").status_code == 404
    for token in done.used_tokens:
        assert redeem(project.http, token).status_code in (403, 404)
    for folder, size in done.folders:
        assert project.yeti.totals(folder) == (size, 1, 0)
    for folder, digest in done.chunks:
        assert ok(folder.check())["complete"]
        assert sha256(folder.read()) == digest


def kill_under_load(server, project, seed):
    """The kill comes a moment after some jobs are through, however slow the machine is."""
    done, progress, chance = Acknowledged(), threading.Semaphore(0), random.Random(seed)
    with ThreadPoolExecutor(CLIENTS) as pool:
        loads = [Load(project, done, f"{seed} {n}") for n in range(CLIENTS)]
        running_loads = [pool.submit(load.run, progress) for load in loads]
        busy = all(progress.acquire(timeout=60) for _ in range(chance.randint(4, 16)))
        time.sleep(chance.uniform(0, 0.02))
        server.process.kill()
    for load in running_loads:
        load.result()
    assert busy
    return done


def test_nothing_acknowledged_is_lost_in_fifty_kills(tmp_path, record_property):
    rounds, port, project = [], 0, None
    limits = {"rate_limit_per_minute": 10**6, "visitor_rate_per_minute": 10**6}
    with httpx.Client(timeout=60) as http:
        for number in range(ROUNDS + 1):
            with forked_server(tmp_path, port, **limits) as server:
                http.base_url, port = server.url, httpx.URL(server.url).port
                project = project or Operator(http, server.admin_token).project()
                for done in rounds[-1:] if number < ROUNDS else rounds:
                    verify(project, done)
                if number < ROUNDS:
                    rounds.append(kill_under_load(server, project, number))
    record_property("acknowledged", sum(map(len, rounds)))

    with running(tmp_path) as world:
        world.now = system_clock()
        invariants.counts_are_right(invariants.Snapshot(world))
        for pause in (HOUR, 3 * DAY, HOUR):
            world.after(pause)
        world.run("workers.reconcile")
        items = invariants.Snapshot(world)
        invariants.counts_are_right(items)
        invariants.nothing_is_orphaned(items)
        on_disk = sum(path.stat().st_size for path in (tmp_path / "blobs").iterdir())
        assert on_disk == sum(items.versions.values())
