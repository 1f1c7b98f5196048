"""Black-box tests: they need a URL and the operator token, and import nothing of the service."""

import httpx
import pytest

from tests.drivers import Operator


@pytest.fixture(scope="session")
def http(service):
    with httpx.Client(base_url=service.url, timeout=60) as client:
        yield client


@pytest.fixture(scope="session")
def operator(service, http):
    return Operator(http, service.admin_token)


@pytest.fixture
def project(operator):
    return operator.project()


@pytest.fixture(scope="session")
def stranger(operator):
    """Another project."""
    return operator.project()


@pytest.fixture
def yeti(project):
    return project.yeti
