"""Post one event to one webhook. After a failure the schedule queues it again."""

from filewharf.core.layout import Space
from filewharf.core.messages import Deliver
from filewharf.plumbing.needs import changes
from filewharf.plumbing.workers import Run, on_queue
from filewharf.ports.messaging import Queue


@on_queue(Queue.WEBHOOKS, needs=changes(Space.WEBHOOK), timeout=45, memory=256)
def handler(run: Run, body: str) -> None:
    run.core.webhooks.deliver(Deliver.decode(body))
