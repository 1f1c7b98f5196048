import json

import pytest

from filewharf.errors import Refusal
from filewharf.plumbing.inputs import Input, Moment, parse
from filewharf.plumbing.request import Request
from filewharf.units import iso
from tests.drivers import code, ok


class Dated(Input):
    at: Moment


@pytest.mark.parametrize(
    "spelling",
    [
        "2030-01-23T00:00:00Z",
        "2030-01-23",
        "20300123",
        "20300123T000000Z",
        "2030-01-23t00:00:00.000000000z",
        " 2030-01-23 00:00 ",
        "2030-01-23T05:30:00+05:30",
        "2030-01-22T19:00:00,0-05",
        "2030-W04-3",
        "2030-023",
        "2030023T00:00Z",
        "2030-01-22T24:00:00Z",
        "2030-01-22T23:59:60Z",
    ],
)
def test_a_date_in_any_iso_spelling(spelling):
    assert iso(parse(Dated, {"at": spelling}).at) == "2030-01-23T00:00:00.000Z"


@pytest.mark.parametrize(
    "spelling", ["01/02/2030", "2030-02-30", "2030-366", "soon", "", 1893456000]
)
def test_anything_else_names_the_field_and_the_form(spelling):
    with pytest.raises(Refusal, match="at must be an ISO 8601 date"):
        parse(Dated, {"at": spelling})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_in_any_unicode_encoding(project, encoding):
    body = json.dumps({"name": "名.txt", "size": 0}, ensure_ascii=False).encode(encoding)
    headers = {"Content-Type": "application/json"}
    upload = ok(project.post("/4file/v1/uploads", content=body, headers=headers), 201)
    assert ok(project.fourfile_finalize(upload))["file"]["name"] == "名.txt"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b'{"name": "caf\xe9", "size": 1}', "not valid UTF-8"),
        (b'{"name": "\\ud800", "size": 1}', "not valid JSON"),
        (b'{"name": "a", "size": NaN}', "not valid JSON"),
        (b"[" * 10_000, "not valid JSON"),
        (b"[]", "must be a JSON object"),
    ],
    ids=["latin-1", "lone surrogate", "nan", "deep", "list"],
)
def test_a_bad_body_names_its_cause(project, body, cause):
    response = project.post("/4file/v1/uploads", content=body)
    assert code(response) == (400, "invalid_request")
    assert cause in response.json()["error"]["message"]


def sent_as_text(content):
    """Through a gateway that replaces whatever is not UTF-8."""
    return Request(
        {
            "requestContext": {"requestId": "1", "http": {"method": "PUT"}},
            "rawPath": "/",
            "routeKey": "PUT /",
            "headers": {"content-length": str(len(content))},
            "body": content.decode(errors="replace"),
        }
    )


@pytest.mark.parametrize("content", [b"caf\xe9", "a😀".encode()[:-1]], ids=["longer", "as long"])
def test_bytes_that_the_gateway_altered_are_refused(content):
    with pytest.raises(Refusal, match="Send them as application/octet-stream"):
        _ = sent_as_text(content).body


def test_json_that_the_gateway_altered_is_refused():
    with pytest.raises(Refusal, match="not valid UTF-8"):
        sent_as_text(b'{"name": "caf\xe9"}').json()


def test_text_that_the_gateway_left_alone_is_taken():
    assert sent_as_text("café".encode()).body == "café".encode()
    assert sent_as_text('{"name": "caf\ufffd"}'.encode()).json() == {"name": "caf\ufffd"}
