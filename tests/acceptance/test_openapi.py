"""The documents that a deployment serves are enough to call it."""

import pytest
from openapi_schema_validator import OAS31Validator
from openapi_spec_validator import validate

from tests.drivers import code, ok

NAMES = ["kiwi", "4file", "xfiles", "uploadkit", "yetishare", "admin", "share", "project"]


@pytest.mark.parametrize("name", NAMES)
def test_each_api_serves_a_valid_document_that_points_at_this_deployment(http, operator, name):
    document, service = ok(http.get(f"/openapi/{name}.json")), ok(operator.get("/admin/v1/service"))
    validate(document)
    assert document["openapi"] == "3.1.0"
    assert document["servers"] == [
        {"url": service["apis"].get(name, f"{service['url']}/{name}/v1")}
    ]


@pytest.mark.parametrize(
    ("name", "path"),
    [("4file", "/files"), ("xfiles", "/api/v1/files"), ("uploadkit", "/api/v1/files")],
)
def test_a_listing_and_a_refusal_are_as_the_document_describes(http, project, name, path):
    project.xfiles_upload()
    document = ok(http.get(f"/openapi/{name}.json"))
    url, components = document["servers"][0]["url"] + path, document["components"]
    listed, refused = (
        document["paths"][path]["get"]["responses"]["200"],
        components["responses"]["401"],
    )
    for described, reply in (listed, ok(project.get(url))), (refused, ok(http.get(url), 401)):
        schema = described["content"]["application/json"]["schema"]
        validator = OAS31Validator({**schema, "components": components})
        validator.validate(reply)
        assert not validator.is_valid({})


@pytest.mark.parametrize("name", ["nothing.json", "4file", "openapi.py"])
def test_any_other_name_is_told_which_documents_there_are(http, name):
    response = http.get(f"/openapi/{name}")
    assert code(response) == (404, "not_found")
    assert "4file.json" in response.text
