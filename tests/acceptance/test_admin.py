import re

import pytest

from tests.drivers import Bearer, WebFolder, Yeti, code, eventually, ok, redeem, token_of

PROJECTS = "/admin/v1/projects"
FILES = "/4file/v1/files"


def test_health(http):
    assert ok(http.get("/health")) == {"status": "ok"}


def test_an_unknown_route_is_a_404_in_the_standard_envelope(http):
    response = http.get("/no/such/thing")
    assert code(response) == (404, "not_found")
    assert response.json()["error"]["request_id"] == response.headers["x-request-id"]


def test_a_browser_is_led_past_a_trailing_slash(http, service):
    response = http.get("/console/?a=b", headers={"Accept": "text/html"})
    assert (response.status_code, response.headers["location"]) == (
        302,
        f"{service.url}/console?a=b",
    )


def test_the_service_names_its_apis(operator, service):
    assert ok(operator.get("/admin/v1/service"))["apis"]["kiwi"] == f"{service.url}/kiwi"


def test_a_new_project_shows_its_keys_once(operator):
    created = ok(operator.post(PROJECTS, json={"name": "Équipe 名", "quota_bytes": 10}), 201)
    pair = created["yetishare"]
    assert re.fullmatch(r"fw_live_\w{32,}", created["api_key"])
    assert re.fullmatch(r"[A-Za-z0-9]{128}", pair["key1"] + pair["key2"])
    assert 0 < int(pair["account_id"]) < 2**31

    shown = ok(operator.get(f"{PROJECTS}/{created['project']['id']}"))
    assert shown == {"project": created["project"]}
    assert (shown["project"]["name"], shown["project"]["used_bytes"]) == ("Équipe 名", 0)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({}, "name is required"),
        ({"name": " "}, "name must have at least 1 character"),
        ({"name": "a", "quota_bytes": -1}, "quota_bytes must be greater than or equal to 0"),
        ({"name": "a", "quota_bytes": True}, "quota_bytes must be a number"),
        ({"name": "a", "quota": 1}, "quota is not a known field"),
        ({"name": "a", "username": "b"}, "username needs a password to go with it"),
    ],
)
def test_a_bad_project_names_the_field(operator, body, message):
    assert ok(operator.post(PROJECTS, json=body), 400)["error"]["message"] == message


def test_a_project_key_is_no_operator_token(http, project):
    assert code(http.get(PROJECTS)) == (401, "unauthorized")
    assert code(project.get(PROJECTS)) == (401, "unauthorized")


def test_projects_are_listed_in_pages(operator):
    made = {operator.project().id for _ in range(3)}

    def listed():
        page, ids = {"next_cursor": ""}, []
        while page["next_cursor"] is not None:
            page = ok(operator.get(PROJECTS, params={"limit": 40, "cursor": page["next_cursor"]}))
            ids += [project["id"] for project in page["projects"]]
        assert len(ids) == len(set(ids))
        return set(ids)

    eventually(lambda: made <= listed())


def test_limits_can_be_changed_and_removed(operator, project):
    path = f"{PROJECTS}/{project.id}"
    assert ok(operator.patch(path, json={"quota_bytes": 4}))["project"]["quota_bytes"] == 4
    assert code(project.fourfile_begin(5)) == (403, "quota_exceeded")
    ok(operator.patch(path, json={"quota_bytes": None}))
    ok(project.fourfile_begin(5), 201)


def test_rotation_ends_every_older_credential_at_once(operator, http, project):
    token = ok(operator.post(f"{PROJECTS}/{project.id}/tokens"), 201)["token"]
    yeti = project.yeti
    rotated = ok(operator.post(f"{PROJECTS}/{project.id}/rotate-key"))

    assert project.get(FILES).status_code == 401
    assert Bearer(http, token).get(FILES).status_code == 401
    assert yeti.error("account/info").startswith("Could not validate")
    assert Yeti(http).error("authorize", **project.key_pair).startswith("Could not authenticate")
    ok(Bearer(http, rotated["api_key"]).get(FILES))
    Yeti(http).data("authorize", **rotated["yetishare"])


def test_a_project_token_works_in_every_api(operator, http, project):
    minted = ok(operator.post(f"{PROJECTS}/{project.id}/tokens"), 201)
    bearer = Bearer(http, minted["token"])
    for path in (FILES, "/xfiles/api/v1/files", "/uploadkit/api/v1/files"):
        ok(bearer.get(path))
    ok(WebFolder(bearer, *[1] * 11).response)
    yeti = Yeti(http, {"access_token": minted["token"], "account_id": minted["account_id"]})
    assert yeti.data("account/info")["id"] == project.id


def test_deleting_a_project_ends_its_key_and_links_and_then_its_bytes(operator, http, project):
    token = token_of(project.link(project.fourfile_upload()["id"]))
    stored = ok(redeem(http, token))["url"]
    webfolder = WebFolder(project, 5)
    assert ok(operator.delete(f"{PROJECTS}/{project.id}")) == {"deleted": True}

    assert project.get(FILES).status_code == 401
    assert redeem(http, token).status_code == 404
    assert http.get(webfolder.path).status_code == 404
    assert operator.get(f"{PROJECTS}/{project.id}").status_code == 404
    eventually(lambda: http.get(stored).status_code in (403, 404))


def test_the_rate_limit_is_announced_and_enforced(operator):
    project = operator.project(rate_limit_per_minute=2)
    first = project.get(FILES)
    assert (first.headers["x-ratelimit-limit"], first.headers["x-ratelimit-remaining"]) == (
        "2",
        "1",
    )
    # Five calls pass a limit of two even if a new minute begins among them.
    refused = next(r for r in (project.get(FILES) for _ in range(5)) if r.status_code != 200)
    assert code(refused) == (429, "rate_limited")
    assert 1 <= int(refused.headers["retry-after"]) <= 60


def test_a_page_on_another_origin_may_call(http):
    asking = {"Access-Control-Request-Method": "PATCH", "Origin": "https://app.example"}
    asking["Access-Control-Request-Headers"] = "authorization"
    preflight = http.options("/xfiles/api/v1/files/1", headers=asking)
    assert preflight.is_success
    assert preflight.headers["access-control-allow-origin"] in ("*", "https://app.example")
