"""Lists of files. They come from indexes, so they can lag a moment behind a change."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from filewharf.core.files.library import Library
from filewharf.core.files.model import File, attached_to, files_of, owned_by, trash_of
from filewharf.core.layout import Space
from filewharf.core.projects import Project
from filewharf.core.store import Listing, Store
from filewharf.core.usage import FACETS, Facet, Usage, usage_key
from filewharf.errors import invalid
from filewharf.ports.table import Position, Query

MOST_READ = 20_000
"""The most files that one search looks at."""


@dataclass(frozen=True)
class Criteria:
    """Each field that is set must equal the file's field of that name."""

    entity_type: str | None = None
    entity_id: str | None = None
    entity_role: str | None = None
    owner: str | None = None
    public: bool | None = None

    @property
    def indexed(self) -> bool:
        return self.entity_id is not None or self.owner is not None

    def matches(self, record: File | Facet) -> bool:
        return all(
            want is None or getattr(record, name) == want for name, want in vars(self).items()
        )

    def query(self, project_id: str) -> Query:
        """The narrowest index that holds every match."""
        if self.entity_id is not None:
            return attached_to(project_id, self.entity_id, self.entity_type)
        return files_of(project_id) if self.owner is None else owned_by(project_id, self.owner)


class Matches(NamedTuple):
    files: list[File]
    total: int


class Catalog:
    def __init__(self, store: Store, library: Library) -> None:
        self._store = store
        self._library = library

    def recent(
        self, project: Project, limit: int, cursor: str | None, *, unfinished: bool = False
    ) -> Listing[File]:
        """Newest first. A cursor is the id of the file to go on from, even a deleted one."""
        after, now = None, self._store.now()
        if cursor:
            mark = self._library.load(cursor)
            if mark is None or mark.project_id != project.id:
                raise invalid("cursor is not one that this listing gave out")
            after = Position(mark.listing_sort, mark.key)
        files, last = self._store.page(
            File,
            files_of(project.id),
            limit,
            after,
            keep=lambda file: (unfinished or file.state == "ready") and not file.has_expired(now),
        )
        return Listing(files, last.id if last else None)

    def trash(self, project: Project, limit: int, cursor: str | None) -> Listing[File]:
        now = self._store.now()
        return self._store.listing(
            File, trash_of(project.id), limit, cursor, keep=lambda f: not f.has_expired(now)
        )

    def search(self, project: Project, criteria: Criteria, offset: int, limit: int) -> Matches:
        """One page of the ready files that match, newest first, and how many match in all."""
        if criteria.indexed:
            matching = self._matching(project, criteria, 1000)
            files = sorted(matching, key=lambda file: file.listing_sort, reverse=True)
            return Matches(files[offset : offset + limit], len(files))
        total = self._count(project, criteria)
        if offset >= total:
            return Matches([], total)
        end = min(offset + limit, total)
        page_size = min(end, 1000) if criteria == Criteria() else 1000
        return Matches(
            list(islice(self._matching(project, criteria, page_size), offset, end)), total
        )

    def _matching(self, project: Project, criteria: Criteria, page_size: int) -> Iterator[File]:
        now = self._store.now()
        files = self._store.walk(File, criteria.query(project.id), page_size=max(page_size, 20))
        for seen, file in enumerate(files):
            if seen == MOST_READ:
                raise invalid(
                    f"This search would read more than {MOST_READ} files. Narrow it by entity or "
                    "owner, or ask for an earlier page."
                )
            if file.state == "ready" and criteria.matches(file) and not file.has_expired(now):
                yield file

    def _count(self, project: Project, criteria: Criteria) -> int:
        if criteria == Criteria():
            usage = self._store.get(Usage, usage_key(project.id))
            return usage.files if usage else 0
        facets = self._store.walk(Facet, Query(Space.USAGE + project.id, prefix=FACETS))
        return sum(facet.files for facet in facets if criteria.matches(facet))
