"""The one way a file changes.

Usage, totals, references, events and clean-up all follow from the difference between a file before
and after, and are written with it. No caller keeps count, so no caller can miscount.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from filewharf.core.files.model import PENDING, STORED, File, StoredObject, stored_object_key
from filewharf.core.folders.model import MAX_DEPTH, Lineage
from filewharf.core.messages import Event, EventData, EventType, TidyFile
from filewharf.core.store import Store
from filewharf.core.usage import Facet, charge
from filewharf.ports.table import MAX_ACTIONS

_MOST_ACTIONS_PER_FILE = MAX_DEPTH + 8


class Ledger:
    """One transaction's worth of changes to files."""

    def __init__(self, store: Store, bucket: str) -> None:
        self.tx = store.transaction()
        self._store = store
        self._bucket = bucket
        self._lineages: dict[str, Lineage] = {}

    @property
    def now(self) -> int:
        return self.tx.now

    @property
    def full(self) -> bool:
        return len(self.tx) > MAX_ACTIONS - _MOST_ACTIONS_PER_FILE

    def lineage(self, trail: Sequence[str]) -> Lineage:
        if not trail:
            return Lineage()
        if trail[-1] not in self._lineages:
            self._lineages[trail[-1]] = Lineage.load(self._store, trail)
        return self._lineages[trail[-1]]

    def destination(self, project_id: str, folder_id: str | None) -> list[str]:
        """The trail for a file that is put in this folder."""
        lineage = Lineage.destination(self._store, project_id, folder_id)
        if folder_id:
            self._lineages[folder_id] = lineage
        return lineage.trail

    def record(self, old: File | None, new: File, quota: int | None = None) -> File:
        if old is None:
            self.tx.create(new)
        else:
            new = self.tx.update(old, replace(new, updated_at=self.now))
            if old.trail or new.trail:
                self.tx.expect(old, ["downloads"])

        amounts = holdings(new)
        amounts.subtract(holdings(old))
        charge(self.tx, new.project_id, amounts, quota)
        self._count(old, -1)
        self._count(new, 1)
        self._refer(old, new)
        if event_type := _event_type(old, new, self.now):
            self.announce(event_type, new)
        if _leaves_bytes_behind(old, new):
            self.tx.emit(TidyFile(new.project_id, new.id, new.object_id))
        return new

    def commit(self, old: File | None, new: File, quota: int | None = None) -> File:
        new = self.record(old, new, quota)
        self.tx.commit()
        return new

    def announce(self, event_type: EventType, file: File, **more: str | bool) -> None:
        data: EventData = {
            "file_id": file.id,
            "name": file.name,
            "size": file.size,
            "content_type": file.content_type,
            "bucket": self._bucket,
            "key": file.object_key,
            "version_id": file.version,
        }
        if event_type is EventType.FILE_DELETED:
            data["restorable"] = file.state == "trashed"
        self.tx.emit(Event(event_type, file.project_id, {**data, **more}))

    def _count(self, file: File | None, sign: int) -> None:
        if file is None or file.state != "ready":
            return
        facet = Facet(
            project_id=file.project_id,
            entity_type=file.entity_type,
            entity_role=file.entity_role,
            public=file.public,
        )
        self.tx.tally(facet, "files", sign)
        for folder in self.lineage(file.trail).folders:
            self.tx.expect(folder)
            amounts = {
                "total_size": sign * file.size,
                "total_downloads": sign * file.downloads,
                "file_count": sign if folder.id == file.folder_id else 0,
            }
            self.tx.add(folder.key, amounts)

    def _refer(self, old: File | None, new: File) -> None:
        change = (new.state in STORED) - (old is not None and old.state in STORED)
        if change > 0 and old is not None:
            assert new.version is not None
            stored = StoredObject(
                id=new.object_id,
                project_id=new.project_id,
                object_key=new.object_key,
                version=new.version,
                references=1,
            )
            self.tx.create(stored)
        elif change:
            self.tx.add(stored_object_key(new.object_id), {"references": change})


def holdings(file: File | None) -> Counter[str]:
    if file is None or file.state == "deleted":
        return Counter()
    if file.state in PENDING:
        return Counter(holdings=1, reserved_bytes=file.size)
    if file.state == "ready":
        return Counter(holdings=1, used_bytes=file.size, files=1)
    return Counter(holdings=1, trash_bytes=file.size if file.state == "trashed" else 0)


def _event_type(old: File | None, new: File, now: int) -> EventType | None:
    before = old.state if old else "uploading"
    if before == new.state:
        return None
    if new.state == "ready":
        return EventType.FILE_RESTORED if before == "trashed" else EventType.FILE_UPLOADED
    if before in STORED:
        expired = new.state == "deleted" and new.has_expired(now)
        return EventType.FILE_EXPIRED if expired else EventType.FILE_DELETED
    return None


def _leaves_bytes_behind(old: File | None, new: File) -> bool:
    if old is None or old.state == new.state:
        return False
    if new.state in ("deleted", "failed"):
        return True
    finished = old.state in PENDING and new.state in STORED
    return finished and (old.state == "processing" or old.transfer == "staged")
