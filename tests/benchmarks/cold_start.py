"""Import and first reply, in a new process, on the AWS adapters against moto on loopback.

The figure is the process's CPU time, which leaves out how slowly moto answers.
"""

import compileall
import json
import logging
import os
import subprocess
import sys
from statistics import median
from unittest import mock

from moto.server import ThreadedMotoServer

from tests.benchmarks.measuring import ROOT, Row
from tests.on_moto import AwsCopy
from tests.security.routes import ONE_ROUTE_EACH, rightful
from tests.security.scene import scene

ROUNDS = 3
PEER = "conventional"


def first_reply(route, module):
    """Seconds. Each call gets its own copy of the data, since many calls change it."""
    seconds = []

    def invoke(_, event):
        copy = AwsCopy(world)
        printed = subprocess.check_output(
            [sys.executable, ROOT / "tests/benchmarks/first_reply.py", module],
            input=json.dumps(copy.translated(event)).encode(),
            env=os.environ | copy.environment | {"AWS_LAMBDA_FUNCTION_NAME": module},
        )
        spent, reply = json.loads(printed.splitlines()[-1])
        seconds.append(spent)
        return reply

    with scene() as world, mock.patch.object(world.runtime, "invoke", invoke):
        entry = route.entries(world.owner)[0]
        status = route.status_of(route.send(world, entry.values, rightful(entry, world)))
    assert status < 400 or route.endpoint.fallback, (module, status)
    return seconds[0]


def rows():
    for folder in ("layers", "functions", "tests/benchmarks"):
        compileall.compile_dir(ROOT / folder, quiet=1)
    logging.getLogger("werkzeug").setLevel("ERROR")
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = {"AWS_ENDPOINT_URL": "http://{}:{}".format(*server.get_host_and_port())}
    (get_file,) = (route for route in ONE_ROUTE_EACH if route.endpoint.name == "xfiles.get_file")
    ours, peer = {route.endpoint.name: [] for route in ONE_ROUTE_EACH}, []
    with mock.patch.dict(os.environ, endpoint):
        for position, route in enumerate(ONE_ROUTE_EACH * ROUNDS):
            ours[route.endpoint.name].append(first_reply(route, route.endpoint.module))
            if position % 10 == 0:
                peer.append(first_reply(get_file, PEER))
    server.stop()

    times = {name: median(seconds) * 1000 for name, seconds in ours.items()}
    beside = "Powertools resolver and boto3", median(peer) * 1000, "ms"
    work = f"Cold start, the median of {len(times)} API functions"
    yield Row(work, median(times.values()), *beside, at_most=0.85)
    worst = sorted(times, key=times.get, reverse=True)
    yield Row(f"Cold start, the worst: `{worst[0]}`", times[worst[0]], *beside, at_most=1.1)
    for name in worst[1:]:
        if times[name] > 1.1 * beside[1]:
            yield Row(f"Cold start of `{name}`", times[name], *beside, at_most=1.1)
