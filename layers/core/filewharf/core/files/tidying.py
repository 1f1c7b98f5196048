"""Making storage match the records: the one place where a file's bytes are removed."""

from filewharf.core.files.model import PENDING, File, StoredObject, stored_object_key
from filewharf.core.layout import Area, Space
from filewharf.core.messages import TidyFile
from filewharf.core.sharing.model import Link, links_of
from filewharf.core.store import Store
from filewharf.ports.blobs import Blobs


class Tidying:
    def __init__(self, store: Store, blobs: Blobs) -> None:
        self._store = store
        self._blobs = blobs

    def tidy(self, job: TidyFile) -> None:
        file = self._store.get(File, Space.FILE.key(job.file_id))
        if file and file.state in PENDING:
            return
        if file is None or file.transfer == "staged":
            self._remove(Area.STAGING.under(job.project_id, job.file_id))
        if file is None or file.state == "deleted":
            self._remove(Area.VARIANTS.under(job.project_id, job.file_id))
            list(self._store.erase(self._store.walk(Link, links_of(job.file_id))))
        for upload in self._blobs.multiparts(Area.ORIGINALS.under(job.project_id, job.file_id)):
            self._blobs.abort_multipart(upload.key, upload.id)
        self.prune(job.project_id, job.object_id)

    def prune(self, project_id: str, object_id: str) -> None:
        """Remove every version that no file points at. The upload must be over."""
        stored = self._store.get(StoredObject, stored_object_key(object_id))
        kept = stored.version if stored and stored.references else None
        self._remove(Area.ORIGINALS.under(project_id, object_id), kept)
        if stored and not stored.references:
            list(self._store.erase([stored]))

    def _remove(self, prefix: str, kept: str | None = None) -> None:
        self._blobs.remove(v for v in self._blobs.versions(prefix) if v.id != kept)
