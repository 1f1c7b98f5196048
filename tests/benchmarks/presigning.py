"""Signing the upload URLs of 10,000 chunks."""

import boto3
from botocore.config import Config

from filewharf.sigv4 import Credentials, Signer
from tests.benchmarks.measuring import Row, side_by_side, timed

NUMBERS = range(1, 10_001)
METADATA = {"folder_id": "a1b2c3d4", "chunks": "10000"}
SECONDS = 36 * 3600


def rows():
    signer = Signer("https://bucket.invalid/", "us-east-1", Credentials("test", "test"), SECONDS)
    headers = {f"x-amz-meta-{name}": value for name, value in METADATA.items()}
    s3 = boto3.client("s3", config=Config(signature_version="s3v4"))

    def ours():
        names = (f"{number:05d}" for number in NUMBERS)
        signer.batch("PUT", "chunks/a/b/", names, now=10**12, seconds=SECONDS, headers=headers)

    def theirs():
        for number in NUMBERS:
            chunk = {"Bucket": "bucket", "Key": f"chunks/a/b/{number:05d}", "Metadata": METADATA}
            s3.generate_presigned_url("put_object", chunk, SECONDS)

    rates = [len(NUMBERS) / seconds for seconds in side_by_side(5, timed(ours), timed(theirs))]
    yield Row("Presigning 10,000 chunk URLs", rates[0], "boto3", rates[1], "URLs/s", at_least=25)
