"""Removing everything that a deleted project held."""

from collections.abc import Iterator
from contextlib import suppress

from filewharf.core.automation.webhooks import Webhook
from filewharf.core.files.model import File, files_of, trash_of
from filewharf.core.files.removal import Removal
from filewharf.core.folders.model import Folder, folders_of
from filewharf.core.layout import Space
from filewharf.core.projects import Project
from filewharf.core.store import Store, batches
from filewharf.core.transaction import Stale
from filewharf.core.usage import FACETS, Facet, Usage, charge, usage_key
from filewharf.core.webfolders.lifecycle import WebFolders
from filewharf.core.webfolders.model import WebFolder, owned_by
from filewharf.ports.table import Query


class Purge:
    """Whatever a race or a lagging index leaves, the schedule finds by sending this job again."""

    def __init__(self, store: Store, removal: Removal, webfolders: WebFolders) -> None:
        self._store = store
        self._removal = removal
        self._webfolders = webfolders

    def project(self, project_id: str) -> Iterator[None]:
        project = self._store.get(Project, Space.PROJECT.key(project_id))
        if project is None or not project.deleted:
            return
        yield from self._store.erase(self._store.walk(Webhook, Query(Space.WEBHOOK + project.id)))
        for query in (files_of(project.id), trash_of(project.id)):
            for files in batches(self._store.walk(File, query), 100):
                self._removal.delete_all(files, lambda _: True)
                yield
        for webfolder in self._store.walk(WebFolder, owned_by(project.id)):
            with suppress(Stale):
                self._webfolders.retire(webfolder)
            yield
        usage = self._store.get(Usage, usage_key(project.id))
        # A file's deletion updates its folders, so those go only once the files have.
        if usage and not usage.files:
            for folder in self._store.walk(Folder, folders_of(project.id)):
                with suppress(Stale):
                    self._remove_folder(folder)
                yield
            facets = Query(Space.USAGE + project.id, prefix=FACETS)
            yield from self._store.erase(self._store.walk(Facet, facets))
            with suppress(Stale):
                self._remove_if_empty(project)

    def _remove_folder(self, folder: Folder) -> None:
        tx = self._store.transaction()
        tx.delete(folder)
        charge(tx, folder.project_id, {"holdings": -1})
        tx.commit()

    def _remove_if_empty(self, project: Project) -> None:
        usage = self._store.get(Usage, usage_key(project.id))
        if usage and not usage.holdings:
            tx = self._store.transaction()
            tx.expect(usage, ["holdings"])
            tx.discard(usage.key)
            tx.discard(project.key)
            tx.commit()
