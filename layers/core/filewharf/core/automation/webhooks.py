"""Posting a project's events to its own URLs, signed to the Standard Webhooks specification."""

import base64
import hmac
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from filewharf.core.layout import Space
from filewharf.core.messages import Deliver, EventType, Outgoing
from filewharf.core.projects import Project
from filewharf.core.records import Record, sortable
from filewharf.core.store import Listing, Store
from filewharf.core.tokens import random_text
from filewharf.core.transaction import Transaction, retrying
from filewharf.core.usage import charge, usage_key
from filewharf.errors import Fault, Refusal, invalid
from filewharf.ports.outbound import Outbound, OutboundError
from filewharf.ports.table import Key, Query
from filewharf.units import DAY, HOUR, MINUTE, SECOND

MOST_WEBHOOKS = 10
TIMEOUT_SECONDS = 15
BACK_OFF = (5 * SECOND, MINUTE, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 5 * HOUR, 10 * HOUR)
HISTORY = 7 * DAY

_SECRET_PREFIX = "whsec_"


@dataclass(frozen=True, kw_only=True)
class Webhook(Record, kind="webhook"):
    id: str
    project_id: str
    url: str
    events: list[str]
    """Empty for all."""
    secret: str
    """Kept as it is, since every delivery is signed with it."""
    created_at: int

    @property
    def key(self) -> Key:
        return Space.WEBHOOK.key(self.project_id, self.id)


@dataclass(frozen=True, kw_only=True)
class Delivery(Record, kind="delivery"):
    webhook_id: str
    project_id: str
    event_id: str
    event_type: str
    body: str
    created_at: int
    state: Literal["pending", "delivered", "failed"] = "pending"
    queued: bool = True
    """False while it backs off, so that a repeated job does not cut the wait short."""
    attempts: int = 0
    last_status: int | None = None
    last_error: str | None = None
    due_at: int | None = None

    @property
    def key(self) -> Key:
        return Space.WEBHOOK.key(self.webhook_id, f"{sortable(self.created_at)}#{self.event_id}")

    def due(self) -> int | None:
        return self.due_at

    def disposable_after(self) -> int:
        return self.created_at + HISTORY

    def queued_in(self, tx: Transaction) -> "Delivery":
        due_at = tx.follow_up(Deliver(self.webhook_id, self.key.sk))
        return replace(self, queued=True, due_at=due_at)


class Webhooks:
    def __init__(self, store: Store, outbound: Outbound) -> None:
        self._store = store
        self._outbound = outbound

    def add(self, project: Project, url: str, events: Sequence[EventType]) -> Webhook:
        try:
            self._outbound.check(url)
        except OutboundError as error:
            raise invalid(f"url cannot be used: {error}") from None
        tx = self._store.transaction()
        webhook = Webhook(
            id=f"wh_{random_text(16)}",
            project_id=project.id,
            url=url,
            events=sorted(set(map(str, events))),
            secret=_SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode(),
            created_at=tx.now,
        )
        tx.create(webhook)
        charge(tx, project.id, {"webhooks": 1})
        too_many = Refusal(Fault.CONFLICT, f"A project has at most {MOST_WEBHOOKS} webhooks")
        tx.cap(usage_key(project.id), "webhooks", MOST_WEBHOOKS, too_many)
        tx.commit()
        return webhook

    def all(self, project_id: str) -> list[Webhook]:
        webhooks = self._store.walk(Webhook, Query(Space.WEBHOOK + project_id))
        return sorted(webhooks, key=lambda webhook: webhook.created_at)

    @retrying
    def remove(self, project: Project, webhook_id: str) -> None:
        tx = self._store.transaction()
        tx.delete(self._get(project, webhook_id))
        charge(tx, project.id, {"webhooks": -1})
        tx.commit()

    def deliveries(
        self, project: Project, webhook_id: str, limit: int, cursor: str | None
    ) -> Listing[Delivery]:
        query = Query(Space.WEBHOOK + self._get(project, webhook_id).id, descending=True)
        return self._store.listing(Delivery, query, limit, cursor)

    def fan_out(self, tx: Transaction, event: Outgoing) -> None:
        for webhook in self.all(event.project_id) if event.project_id else ():
            if not webhook.events or event.event_type in webhook.events:
                delivery = Delivery(
                    webhook_id=webhook.id,
                    project_id=webhook.project_id,
                    event_id=event.id,
                    event_type=str(event.event_type),
                    body=event.body,
                    created_at=event.created_at,
                )
                tx.create(delivery.queued_in(tx))

    def deliver(self, job: Deliver) -> None:
        key = Space.WEBHOOK.key(job.webhook_id, job.delivery_id)
        delivery = self._store.get(Delivery, key)
        if delivery is None or delivery.state != "pending" or not delivery.queued:
            return
        webhook = self._store.get(Webhook, Space.WEBHOOK.key(delivery.project_id, job.webhook_id))
        if webhook is None:
            list(self._store.erase([delivery]))
            return
        try:
            status = self._post(webhook, delivery)
            self._record(key, status, None if 200 <= status < 300 else f"The reply was {status}")
        except OutboundError as error:
            self._record(key, None, str(error))

    def retry(self, delivery: Delivery) -> None:
        tx = self._store.transaction()
        tx.update(delivery, delivery.queued_in(tx))
        tx.commit()

    def _post(self, webhook: Webhook, delivery: Delivery) -> int:
        timestamp = str(self._store.now() // SECOND)
        secret = base64.b64decode(webhook.secret.removeprefix(_SECRET_PREFIX))
        signed = f"{delivery.event_id}.{timestamp}.{delivery.body}".encode()
        signature = base64.b64encode(hmac.digest(secret, signed, "sha256")).decode()
        headers = {
            "content-type": "application/json",
            "webhook-id": delivery.event_id,
            "webhook-timestamp": timestamp,
            "webhook-signature": f"v1,{signature}",
        }
        return self._outbound.post(webhook.url, delivery.body.encode(), headers, TIMEOUT_SECONDS)

    @retrying
    def _record(self, key: Key, status: int | None, error: str | None) -> None:
        tx, delivery = self._store.transaction(), self._store.get(Delivery, key)
        if delivery is None or delivery.state != "pending":
            return
        tried = replace(
            delivery,
            attempts=delivery.attempts + 1,
            last_status=status,
            last_error=error,
            queued=False,
        )
        if error and delivery.attempts < len(BACK_OFF):
            tried = replace(tried, due_at=tx.now + BACK_OFF[delivery.attempts])
        else:
            tried = replace(tried, state="failed" if error else "delivered", due_at=None)
        tx.update(delivery, tried)
        tx.commit()

    def _get(self, project: Project, webhook_id: str) -> Webhook:
        if webhook := self._store.get(Webhook, Space.WEBHOOK.key(project.id, webhook_id)):
            return webhook
        raise Refusal(Fault.NOT_FOUND, "Webhook not found")
