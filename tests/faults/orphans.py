"""Planting orphans, and setting the reconciler on them."""

from itertools import count

from filewharf.core.reconciling.findings import GRACE
from tests.drivers import ok

OLD = GRACE + 1


def reconcile(world, **body):
    return ok(world.operator.post("/admin/v1/reconcile", json=body))


def tally(report):
    return {found["kind"]: (found["found"], found["mended"]) for found in report["findings"]}


def plant(world, *keys):
    """Objects whose events are lost."""
    for key in keys:
        world.runtime.blobs.write(key, [b"stray"], "text/plain")
    world.runtime.queues.settle(world.runtime.queues.receive("uploads", 1000), [])


def unowned(number):
    return [f"files/originals/1/{n}/lost.txt" for n in range(number)]


def steps(most):
    taken = count()
    return lambda: next(taken) < most
