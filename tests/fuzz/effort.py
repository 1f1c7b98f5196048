"""How long the fuzzers run. `FUZZ_ROUNDS=20` is twenty times as long, and still seeded."""

import os

from hypothesis import HealthCheck, settings

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))


def examples(count):
    return settings(max_examples=count * ROUNDS, suppress_health_check=list(HealthCheck))
