"""A warm handler's CPU time. On both sides the DynamoDB client answers from memory."""

import importlib
import os
import time
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import boto3

from filewharf.aws.clients import session
from filewharf.aws.expressions import encode_item
from filewharf.aws.resources import Resources
from filewharf.plumbing.telemetry import logger
from tests.benchmarks.measuring import Row, side_by_side, timed
from tests.on_moto import CONTEXT
from tests.security.routes import ONE_ROUTE_EACH, rightful
from tests.security.scene import scene

WORK = {"xfiles.upload_intent": "upload intent", "xfiles.get_file": "get file"}
RESOURCES = Resources(table="table", bucket="bucket", bucket_url="https://bucket.invalid/")


def in_memory(items):
    stored = {item["pk"]: encode_item(item) for item in items if item["sk"] == "-"}
    counter = next(encode_item(item) for item in items if item["kind"] == "counter")
    return SimpleNamespace(
        get_item=lambda Key, **_: {"Item": stored[Key["pk"]["S"]]},
        update_item=lambda **_: {"Attributes": counter},
        put_item=lambda **_: {},
        transact_write_items=lambda **_: {},
    )


def event_for(world, route):
    with mock.patch.object(world.runtime, "invoke", wraps=world.runtime.invoke) as invoke:
        entry = route.entries(world.owner)[0]
        route.send(world, entry.values, rightful(entry, world))
    return invoke.call_args.args[1]


def measure(handler, event):
    assert handler(event, CONTEXT)["statusCode"] == 200
    return timed(lambda: handler(event, CONTEXT), 500, time.process_time)


def rows():
    routes = [route for route in ONE_ROUTE_EACH if route.endpoint.name in WORK]
    with scene() as world:
        events = [event_for(world, route) for route in routes]
        dynamodb = in_memory(world.runtime.table.scan(10_000).items)
    # A role's session token is in every URL that either side signs.
    lambda_like = {"AWS_REGION": "us-east-1", "AWS_SESSION_TOKEN": "Ab+/" * 250}
    with (
        mock.patch.dict(os.environ, RESOURCES.to_environment() | lambda_like),
        mock.patch("filewharf.aws.dynamodb.client", {"dynamodb": dynamodb}.get),
        Path(os.devnull).open("w") as nowhere,
    ):
        session.cache_clear()
        boto3.setup_default_session()
        peer = importlib.import_module("tests.benchmarks.conventional")
        peer.dynamodb = dynamodb
        streams = [log.registered_handler.setStream(nowhere) for log in (logger, peer.logger)]
        for route, event in zip(routes, events, strict=True):
            measures = (measure(handler, event) for handler in (route.endpoint, peer.handler))
            ours, theirs = (seconds * 1e6 for seconds in side_by_side(9, *measures))
            work = f"Warm handler CPU, {WORK[route.endpoint.name]}"
            yield Row(work, ours, "Powertools resolver and boto3", theirs, "µs", at_most=0.5)
        logger.registered_handler.setStream(streams[0])
    logger.setLevel("WARNING")
