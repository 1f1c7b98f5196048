import pytest

pytest.register_assert_rewrite(
    *(f"tests.faults.{name}" for name in ("invariants", "play", "promises", "senders", "users"))
)

from tests.faults.play import playing  # noqa: E402
from tests.world import running  # noqa: E402


@pytest.fixture
def play():
    with playing() as play:
        yield play


@pytest.fixture
def world(tmp_path):
    with running(tmp_path) as world:
        yield world


@pytest.fixture
def project(world):
    return world.operator.project()
