from contextlib import ExitStack

import pytest

from tests.world import running


@pytest.fixture
def make_world(tmp_path_factory):
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(
            running(tmp_path_factory.mktemp("world"), **options)
        )


@pytest.fixture
def world(make_world):
    return make_world()


@pytest.fixture
def project(world):
    return world.operator.project()
