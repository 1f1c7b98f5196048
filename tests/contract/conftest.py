"""Each port's two adapters, held to one set of tests."""

import secrets
from contextlib import ExitStack

import pytest
from moto import mock_aws

from filewharf.aws import clients
from filewharf.aws.dynamodb import DynamoTable
from filewharf.aws.s3 import S3Blobs
from filewharf.ports import system_clock
from filewharf.ports.table import Index
from filewharf_local.adapters.blobs import FolderBlobs
from filewharf_local.adapters.database import Database
from filewharf_local.adapters.queues import SqliteQueues
from filewharf_local.adapters.table import SqliteTable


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
    name = f"contract-{secrets.token_hex(6)}"
    attributes = ["pk", "sk", *(name for index in Index for name in (index.pk, index.sk))]

    def schema(pk, sk):
        return [{"AttributeName": pk, "KeyType": "HASH"}, {"AttributeName": sk, "KeyType": "RANGE"}]

    aws("dynamodb").create_table(
        TableName=name,
        BillingMode="PAY_PER_REQUEST",
        AttributeDefinitions=[{"AttributeName": a, "AttributeType": "S"} for a in attributes],
        KeySchema=schema("pk", "sk"),
        GlobalSecondaryIndexes=[
            {
                "IndexName": str(index),
                "KeySchema": schema(index.pk, index.sk),
                "Projection": {"ProjectionType": "ALL"},
            }
            for index in Index
        ],
    )
    return DynamoTable(name)


@pytest.fixture
def sqlite(database, queues):
    return SqliteTable(database, queues)


@pytest.fixture(params=["sqlite", "dynamodb"])
def table(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def s3(aws):
    name = f"contract-{secrets.token_hex(6)}"
    aws("s3").create_bucket(Bucket=name)
    aws("s3").put_bucket_versioning(Bucket=name, VersioningConfiguration={"Status": "Enabled"})
    return S3Blobs(name)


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
