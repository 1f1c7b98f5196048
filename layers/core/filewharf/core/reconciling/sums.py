"""Adding up each project's files during a scan, to hold its usage against."""

import json
from collections.abc import Mapping
from dataclasses import replace

from filewharf.core.files.ledger import holdings
from filewharf.core.files.model import File
from filewharf.core.reconciling.findings import Batch, Finding, Kind
from filewharf.core.records import Record
from filewharf.core.store import Store
from filewharf.core.transaction import FOLLOW_UP
from filewharf.core.usage import Usage, usage_key
from filewharf.core.webfolders.model import WebFolder

MOST_PROJECTS = 2000
"""As many as fit in the record of a pass."""
PROJECTS_PER_BATCH = 90

_COUNTERS = ("used_bytes", "reserved_bytes", "trash_bytes", "files", "web_files")


class Sums:
    def __init__(self, encoded: str) -> None:
        self._sums: dict[str, list[int]] = json.loads(encoded)

    def encode(self) -> str:
        return json.dumps(self._sums, separators=(",", ":"))

    def add(self, record: Record) -> None:
        match record:
            case Usage():
                self._add(record.project_id, {})
            case File():
                self._add(record.project_id, holdings(record))
            case WebFolder() if record.project_id and not record.retired:
                self._add(record.project_id, record.holdings)

    def compare(self, store: Store, after: str, as_of: int) -> Batch:
        """A scan takes time, so its sums hold only for projects that did not change meanwhile."""
        ids = [one for one in sorted(self._sums) if one > after][:PROJECTS_PER_BATCH]
        usages = store.read(map(usage_key, ids)).all(Usage)
        # A change bears the time at which it began, which is less than FOLLOW_UP before its end.
        still = [usage for usage in usages if usage.changed_at < as_of - FOLLOW_UP]
        wrong = [usage for usage in still if usage != self._corrected(usage)]

        def repair() -> None:
            tx = store.transaction()
            for usage in wrong:
                tx.expect(usage, ["changed_at"])
                tx.update(usage, self._corrected(usage))
            tx.commit()

        findings = [Finding(Kind.WRONG_USAGE, f"project {usage.project_id}") for usage in wrong]
        cursor = ids[-1] if len(ids) == PROJECTS_PER_BATCH else None
        return Batch(len(still), findings, repair, cursor)

    def _add(self, project_id: str, amounts: Mapping[str, int]) -> None:
        if project_id in self._sums or len(self._sums) < MOST_PROJECTS:
            sums = self._sums.setdefault(project_id, [0] * len(_COUNTERS))
            for place, name in enumerate(_COUNTERS):
                sums[place] += amounts.get(name, 0)

    def _corrected(self, usage: Usage) -> Usage:
        used, reserved, trash, files, web_files = self._sums[usage.project_id]
        return replace(
            usage,
            used_bytes=used,
            reserved_bytes=reserved,
            trash_bytes=trash,
            held_bytes=used + reserved + trash,
            files=files,
            web_files=web_files,
        )
