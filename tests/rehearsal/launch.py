"""Starts MiniStack, in its own environment, with a few of its gaps closed.

This reaches into the version that requirements.txt pins. Nothing here touches filewharf.
"""

import json

from ministack import app
from ministack.core import iam_actions
from ministack.services import apigateway, s3

# It would answer /health itself on every host, in place of the deployed function.
app._HEALTH_PATHS = ("/_ministack/health",)

# It would take port 443 as well, if it could.
app._port_is_bindable = lambda host, port: False


def partition_keys(request):
    """Of every item that a DynamoDB request names."""
    items = [request.get("Key"), request.get("Item")]
    for wanted in request.get("RequestItems", {}).values():
        items += wanted["Keys"] if isinstance(wanted, dict) else []
    keys = [item["pk"]["S"] for item in items if item and "pk" in item]
    for action in request.get("TransactItems", []):
        keys += [key for part in action.values() for key in partition_keys(part)]
    if condition := request.get("KeyConditionExpression"):
        value = request["ExpressionAttributeValues"][condition.split()[2]]
        keys.append(value["S"])
    return keys


def with_leading_keys(context_of):
    """It has no `dynamodb:LeadingKeys`, so any condition on that would pass."""
    return lambda body: {
        **context_of(body),
        "dynamodb:leadingkeys": partition_keys(json.loads(body or "{}")),
    }


def in_camel_case(reply_to):
    """It keeps an API's CORS settings as CloudFormation spells them, then reads another way."""
    return lambda cors, origin: reply_to({k[0].lower() + k[1:]: v for k, v in cors.items()}, origin)


def with_ranges_of_versions(get_object):
    """When a version is named, it ignores `Range` and the `response-*` parameters."""

    def get(bucket, key, headers, query=None):
        status, reply, body = get_object(bucket, key, headers, query)
        if status != 200 or "versionId" not in (query or {}):
            return status, reply, body
        s3._apply_response_overrides(reply, query)
        if "range" not in headers:
            return status, reply, body
        if (span := s3._parse_range(headers["range"], len(body))) is None:
            return 416, {"Content-Range": f"bytes */{len(body)}"}, b""
        first, last = span
        reply["Content-Range"] = f"bytes {first}-{last}/{len(body)}"
        reply["Content-Length"] = str(last - first + 1)
        return 206, reply, body[first : last + 1]

    return get


s3._get_object = with_ranges_of_versions(s3._get_object)
iam_actions.dynamodb_service_context = with_leading_keys(iam_actions.dynamodb_service_context)
apigateway._cors_response_headers = in_camel_case(apigateway._cors_response_headers)
apigateway._cors_preflight_response = in_camel_case(apigateway._cors_preflight_response)

app.main()
