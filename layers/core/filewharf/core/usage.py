"""What a project holds. Changed only in the transaction that changes the thing counted."""

from collections.abc import Mapping
from dataclasses import dataclass

from filewharf.core.layout import Space
from filewharf.core.records import Record
from filewharf.core.tokens import digest
from filewharf.core.transaction import Transaction
from filewharf.errors import Fault, Refusal
from filewharf.ports.table import Key

FACETS = "FACET#"


@dataclass(frozen=True, kw_only=True)
class Usage(Record, kind="usage"):
    project_id: str
    used_bytes: int = 0
    reserved_bytes: int = 0
    trash_bytes: int = 0
    held_bytes: int = 0
    """The sum of the three above, stored because a condition cannot add."""
    files: int = 0
    web_files: int = 0
    webhooks: int = 0
    imports: int = 0
    """Those that have not finished."""
    holdings: int = 0
    """Files, folders and WebFolders in any live state. A project is purged when none is left."""
    changed_at: int = 0
    """Tells the reconciler whether the project held still while its files were counted."""

    @property
    def key(self) -> Key:
        return usage_key(self.project_id)


@dataclass(frozen=True, kw_only=True)
class Facet(Record, kind="facet"):
    """How many ready files share these values, for totals of filters that have no index."""

    project_id: str
    entity_type: str | None = None
    entity_role: str | None = None
    public: bool = False
    files: int = 0

    @property
    def key(self) -> Key:
        values = repr((self.entity_type, self.entity_role, self.public))
        return Space.USAGE.key(self.project_id, FACETS + digest(values))


def usage_key(project_id: str) -> Key:
    return Space.USAGE.key(project_id)


def charge(
    tx: Transaction, project_id: str, amounts: Mapping[str, int], quota: int | None = None
) -> None:
    """Add to a project's usage. Growth is refused, atomically, if it would pass `quota`."""
    if not any(amounts.values()):
        return
    growth = sum(amounts.get(name, 0) for name in ("used_bytes", "reserved_bytes", "trash_bytes"))
    key = usage_key(project_id)
    tx.add(key, {**amounts, "held_bytes": growth}, changed_at=tx.now)
    if quota is not None and growth > 0:
        message = (
            f"This would exceed the project's quota of {quota} bytes, which also counts uploads in "
            "flight and the trash"
        )
        tx.cap(key, "held_bytes", quota, Refusal(Fault.QUOTA_EXCEEDED, message))
