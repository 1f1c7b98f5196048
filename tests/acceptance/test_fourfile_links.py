from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest

from tests.drivers import at_once, code, eventually, ok, redeem, token_of


@pytest.fixture
def file_id(project):
    return project.fourfile_upload(b"0123456789", name="résumé.txt")["id"]


def shown(project, link):
    return ok(project.get(f"/4file/v1/links/{link['id']}"))["link"]


def test_a_link_gives_the_file(project, http, service, file_id):
    link = project.link(file_id)
    assert link["url"].startswith(f"{service.url}/dl?token=")
    granted = ok(redeem(http, token_of(link)))
    assert (granted["name"], granted["size"]) == ("résumé.txt", 10)
    assert project.fetch(granted["url"]) == b"0123456789"
    assert code(redeem(http, token_of(link)[:-1] + "!")) == (404, "not_found")
    assert code(redeem(http, link["id"].removeprefix("lnk_"))) == (404, "not_found")


def test_no_later_reply_shows_a_secret(project, file_id):
    link = project.link(file_id, password="hunter2", max_downloads=3)
    expected = link | {"url": None}
    assert link["password_protected"]
    assert shown(project, link) == expected
    listing = ok(project.get(f"/4file/v1/files/{file_id}/links"))
    assert listing == {"data": [expected], "next_cursor": None}


@pytest.mark.parametrize("level", ["link", "file"])
def test_twenty_callers_on_a_limit_of_three(project, http, level):
    file = project.fourfile_upload(max_downloads=3 if level == "file" else 50)
    link = project.link(file["id"], max_downloads=3 if level == "link" else 50)
    replies = at_once(20, lambda _: redeem(http, token_of(link)))
    assert Counter(reply.status_code for reply in replies) == {200: 3, 403: 17}
    assert (shown(project, link)["downloads"], shown(project, link)["downloads_left"]) == (3, 0)


def test_a_files_limit_is_shared_by_its_links(project, http):
    file_id = project.fourfile_upload(max_downloads=1)["id"]
    first, second = project.link(file_id), project.link(file_id)
    ok(redeem(http, token_of(first)))
    assert code(redeem(http, token_of(second))) == (403, "download_limit_reached")
    assert ok(project.get(f"/4file/v1/files/{file_id}"))["file"]["downloads_left"] == 0


def test_a_broken_download_resumes_and_counts_once(project, http, file_id):
    link = project.link(file_id, max_downloads=1)
    url = ok(redeem(http, token_of(link)))["url"]
    halves = [http.get(url, headers={"Range": span}) for span in ("bytes=0-3", "bytes=4-")]
    assert [(r.status_code, r.content) for r in halves] == [(206, b"0123"), (206, b"456789")]
    assert shown(project, link)["downloads"] == 1


def test_a_wrong_password_uses_nothing_up(project, http, file_id):
    token = token_of(project.link(file_id, password="café", max_downloads=1))
    assert code(redeem(http, token)) == (403, "password_required")
    assert code(redeem(http, token, password="cafe")) == (403, "wrong_password")
    ok(redeem(http, token, password="cafe\u0301"))


@pytest.mark.parametrize("level", ["link", "file"])
def test_desktop_only_yields_bytes_to_a_one_time_token_alone(project, http, level):
    policies = {level: "desktop_only"}
    file = project.fourfile_upload(delivery_policy=policies.get("file", "web_or_desktop"))
    link = project.link(file["id"], delivery_policy=policies.get("link", "web_or_desktop"))
    assert link["delivery_policy"] == "desktop_only"
    assert code(redeem(http, token_of(link))) == (403, "desktop_only")

    issued = ok(project.post(f"/4file/v1/links/{link['id']}/tokens"), 201)
    assert (issued["expires_in"], issued["delivery_policy"]) == (120, "desktop_only")
    replies = at_once(8, lambda _: redeem(http, issued["token"]))
    assert Counter(reply.status_code for reply in replies) == {200: 1, 404: 7}
    assert shown(project, link)["downloads"] == 1


@pytest.mark.parametrize("what", ["link", "file"])
def test_revoking_or_deleting_ends_links_and_tokens_at_once(project, http, file_id, what):
    link = project.link(file_id)
    one_time = project.one_time_token(link)
    path = f"links/{link['id']}" if what == "link" else f"files/{file_id}"
    assert ok(project.delete(f"/4file/v1/{path}")) in ({"revoked": True}, {"deleted": True})
    assert redeem(http, token_of(link)).status_code == redeem(http, one_time).status_code == 404
    assert code(project.get(f"/4file/v1/links/{link['id']}")) == (404, "not_found")


def test_the_schedule_reclaims_an_expired_file(project, http):
    # The first file stays. It also warms the functions, so that the second is sent in time.
    project.link(project.fourfile_upload(b"kept")["id"])
    soon = datetime.now(UTC) + timedelta(seconds=15)
    token = token_of(project.link(project.fourfile_upload(expires_at=soon.isoformat())["id"]))
    eventually(lambda: project.usage() == (4, 0, 1))
    assert datetime.now(UTC) >= soon
    assert redeem(http, token).status_code == 404


def test_a_date_comes_back_in_utc_and_may_not_be_past(project, file_id):
    link = project.link(file_id, expires_at="20990123T0130+0130")
    assert link["expires_at"] == "2099-01-23T00:00:00Z"
    past = project.post(f"/4file/v1/files/{file_id}/links", json={"expires_at": "2020-01-01"})
    assert ok(past, 400)["error"]["message"] == "expires_at is in the past"
