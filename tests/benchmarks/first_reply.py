"""A script: import a handler, give it the event on standard input, and report the CPU time."""

import importlib
import json
import sys
import time
from types import SimpleNamespace

event = json.load(sys.stdin)
context = SimpleNamespace(aws_request_id="request", get_remaining_time_in_millis=lambda: 29_000)
started = time.process_time()
reply = importlib.import_module(sys.argv[1]).handler(event, context)
print(json.dumps([time.process_time() - started, reply]))
