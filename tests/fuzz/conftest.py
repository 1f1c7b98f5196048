import pytest

from tests.security.scene import scene


@pytest.fixture(scope="module")
def world():
    """It cannot connect out, and its rate limits are out of the way."""
    with scene(visitor_rate_per_minute=10**9) as world:
        world.core.projects.update(world.owner.id, rate_limit_per_minute=10**9)
        yield world
