import re
import secrets

import pytest

from tests.drivers import Yeti, ok

API = "/yetishare/api/v2"
INVALID = "Could not validate access_token and account_id, please reauthenticate or try again."
REFUSED = (
    "Could not authenticate user. The username and password may be invalid or your account may be "
    "locked from too many failed logins."
)


def test_the_key_pair_gives_a_token_in_the_published_envelope(http, project):
    reply = Yeti(http).call("authorize", **project.key_pair)
    assert re.fullmatch(r"[A-Za-z0-9]{128}", reply["data"]["access_token"])
    assert (reply["data"]["account_id"], reply["_status"]) == (project.id, "success")
    assert re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", reply["_datetime"])


def test_a_user_name_and_password_sign_in(http, operator):
    name = f"Zoë-{secrets.token_hex(4)}"
    project = operator.project(username=name, password="pass word")
    session = Yeti(http).data("authorize", username=name.upper(), password="pass word")
    info = Yeti(http, session).data("account/info")
    assert (info["id"], info["username"], info["paidExpiryDate"]) == (project.id, name, None)
    assert Yeti(http).error("authorize", username=name, password="wrong") == REFUSED
    assert Yeti(http).error("authorize", username="nobody" + name, password="wrong") == REFUSED
    taken = {"name": "b", "username": name.lower(), "password": "other"}
    assert operator.post("/admin/v1/projects", json=taken).status_code == 409


def test_several_tokens_live_at_once_and_end_one_by_one(http, project, yeti):
    other = Yeti(http, Yeti(http).data("authorize", **project.key_pair))
    assert yeti.data("disable_access_token")["response"] == "Token removed or no longer available."
    assert yeti.error("account/info") == INVALID
    assert other.data("account/info")["status"] == "active"


def test_the_published_sign_in_errors(http, yeti, stranger):
    assert Yeti(http).error("authorize") == "Please provide the key1 param."
    assert Yeti(http).error("account/info") == "Please provide the access_token param."
    assert yeti.error("account/info", account_id="") == "Please provide the account_id param."
    assert yeti.error("account/info", access_token="x") == INVALID
    assert yeti.error("account/info", account_id=stranger.id) == INVALID


def test_the_package_reports_the_real_limits(operator):
    package = operator.project(quota_bytes=1234).yeti.data("account/package")
    assert (package["max_storage_bytes"], package["max_upload_size"]) == ("1234", "4600000")
    assert all(isinstance(value, str) for value in package.values())


@pytest.mark.parametrize("path", ["account/info", "account/info/"])
def test_every_way_that_clients_send_a_call(http, project, yeti, path):
    url, fields = f"{API}/{path}", yeti.session
    parts = "".join(
        f"--a b\r\nContent-Disposition: form-data; name={name}\r\n\r\n{value}\r\n"
        for name, value in fields.items()
    )
    quoted = {"Content-Type": 'multipart/form-data; boundary="a b"'}
    for response in (
        http.get(url, params=fields, headers={"Content-Type": "application/json"}),
        http.post(url, data=fields),
        http.post(url, json=fields | {"account_id": int(project.id)}),
        http.post(url, content=parts + "--a b--\r\n", headers=quoted),
    ):
        assert ok(response)["data"]["id"] == project.id


def test_an_unknown_action_is_a_404_and_another_method_a_405(http):
    assert ok(http.post(f"{API}/file/burn"), 404)["_status"] == "error"
    assert ok(http.put(f"{API}/file/info"), 405)["_status"] == "error"
