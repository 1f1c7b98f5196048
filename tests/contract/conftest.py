"""Each port's two adapters, held to one set of tests."""

from contextlib import ExitStack

import pytest
from moto import mock_aws

from filewharf.aws import clients
from filewharf.aws.dynamodb import DynamoTable
from filewharf.aws.s3 import S3Blobs
from filewharf.ports import system_clock
from filewharf_local.adapters.blobs import FolderBlobs
from filewharf_local.adapters.database import Database
from filewharf_local.adapters.queues import SqliteQueues
from filewharf_local.adapters.table import SqliteTable
from tests.on_moto import create_bucket, create_table


@pytest.fixture
def aws(request, monkeypatch):
    """The SDK's clients, pointed at moto or at `--dynamodb-url`."""
    with ExitStack() as stack:
        if url := request.config.getoption("--dynamodb-url"):
            monkeypatch.setenv("AWS_ENDPOINT_URL", url)
        else:
            stack.enter_context(mock_aws())
        stack.callback(clients.client.cache_clear)
        yield clients.client


@pytest.fixture
def database(tmp_path):
    database = Database(tmp_path / "test.db")
    yield database
    database.close()


@pytest.fixture
def queues(database):
    return SqliteQueues(database, system_clock)


@pytest.fixture
def dynamodb(aws):
    return DynamoTable(create_table())


@pytest.fixture
def sqlite(database, queues):
    return SqliteTable(database, queues)


@pytest.fixture(params=["sqlite", "dynamodb"])
def table(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def s3(aws):
    return S3Blobs(create_bucket())


@pytest.fixture
def folder(tmp_path, database, queues):
    return FolderBlobs(tmp_path / "blobs", database, queues, system_clock)


@pytest.fixture(params=["folder", "s3"])
def blobs(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def put_part(blobs, request):
    """What a client does with a presigned part URL."""

    def put(key, upload_id, number, content):
        if isinstance(blobs, S3Blobs):
            request.getfixturevalue("aws")("s3").upload_part(
                Bucket=blobs.bucket, Key=key, UploadId=upload_id, PartNumber=number, Body=content
            )
        else:
            with blobs.segments.new() as segment:
                segment.write(content)
                blobs.keep_part(key, upload_id, number, segment)

    return put
