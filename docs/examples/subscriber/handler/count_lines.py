"""Count the lines of each uploaded file. An event can repeat, so real work should check its id."""

import json
from typing import Any

import boto3


def handler(event: dict[str, Any], context: object) -> None:
    file = event["detail"]["data"]
    stored = boto3.client("s3").get_object(
        Bucket=file["bucket"], Key=file["key"], VersionId=file["version_id"]
    )
    lines = sum(piece.count(b"\n") for piece in stored["Body"].iter_chunks(1024 * 1024))
    print(json.dumps({"event": event["detail"]["id"], "name": file["name"], "lines": lines}))
