import re
from urllib.parse import parse_qs, unquote, urlsplit

import pytest

from tests.drivers import MIB, at_once, eventually, ok

FILES = "/xfiles/api/v1/files"
GALLERY = {"type": "post", "id": "post_abc123", "role": "gallery"}


def listed(project, **query):
    return ok(project.get(FILES, params=query))


def test_the_quick_start(project):
    fields = {"filename": "photo.jpg", "contentType": "image/jpeg", "entity": GALLERY}
    intent = ok(project.xfiles_intent(5, ownerUserId="user_123", **fields))
    assert intent["expiresIn"] == 900
    assert re.fullmatch(
        rf"files/originals/{project.id}/\d+/photo-[a-z0-9]{{6}}\.jpg", intent["key"]
    )
    assert int(intent["fileId"]) < 2**53
    project.send(intent["uploadUrl"], b"hello", "image/jpeg")

    file = ok(project.xfiles_confirm(intent["fileId"]))["file"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z", file.pop("createdAt"))
    assert file == {
        "id": intent["fileId"],
        "filename": intent["key"].rpartition("/")[2],
        "originalFilename": "photo.jpg",
        "contentType": "image/jpeg",
        "size": 5,
        "visibility": "private",
        "uploadStatus": "confirmed",
        "ownerUserId": "user_123",
        "entity": GALLERY,
    }
    assert project.fetch(ok(project.xfiles_get(file["id"]))["url"]) == b"hello"
    fresh = ok(project.post(f"{FILES}/{file['id']}/url"))
    assert (fresh["expiresIn"], project.fetch(fresh["url"])) == (300, b"hello")


def test_the_url_locks_type_length_and_metadata(project, http):
    url = ok(project.xfiles_intent(5))["uploadUrl"]
    query = parse_qs(urlsplit(url).query)
    assert (query["X-Amz-Expires"], query["x-amz-meta-project-id"]) == (["900"], [project.id])
    for target, content, content_type in [
        (url, b"hello", "text/html"),
        (url, b"hello!", "text/plain"),
        (url.replace("visibility=private", "visibility=public"), b"hello", "text/plain"),
    ]:
        response = http.put(target, content=content, headers={"Content-Type": content_type})
        assert response.status_code == 403


def test_using_the_url_again_cannot_change_the_file(project):
    intent = ok(project.xfiles_intent(5))
    project.send(intent["uploadUrl"], b"first", "text/plain")
    ok(project.xfiles_confirm(intent["fileId"]))
    project.send(intent["uploadUrl"], b"later", "text/plain")
    ok(project.xfiles_confirm(intent["fileId"]))
    assert project.download(intent["fileId"]) == b"first"
    assert project.usage() == (5, 0, 1)


def test_nothing_is_confirmed_before_it_is_uploaded(project):
    file_id = ok(project.xfiles_intent(5))["fileId"]
    assert ok(project.xfiles_confirm(file_id), 409)["code"] == "not_uploaded"
    shown = ok(project.xfiles_get(file_id))
    assert (shown["file"]["uploadStatus"], shown["url"]) == ("pending", None)
    assert (listed(project)["total"], project.usage()) == (0, (0, 5, 0))


def test_the_event_confirms_for_a_client_that_never_calls_back(project):
    intent = ok(project.xfiles_intent(5))
    project.send(intent["uploadUrl"], b"hello", "text/plain")
    eventually(lambda: project.usage() == (5, 0, 1))
    assert ok(project.xfiles_confirm(intent["fileId"]))["file"]["uploadStatus"] == "confirmed"
    assert project.usage() == (5, 0, 1)


def test_calls_that_race_the_event_all_succeed_and_count_once(project):
    intent = ok(project.xfiles_intent(5))
    project.send(intent["uploadUrl"], b"hello", "text/plain")
    replies = at_once(6, lambda _: project.xfiles_confirm(intent["fileId"]))
    assert {reply.status_code for reply in replies} == {200}
    assert project.usage() == (5, 0, 1)


def test_parallel_uploads_cannot_overrun_the_quota(operator):
    project = operator.project(quota_bytes=35)
    statuses = [reply.status_code for reply in at_once(10, lambda _: project.xfiles_intent(10))]
    assert sorted(statuses) == [200] * 3 + [403] * 7


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"contentType": "application/x-sh"}, "contentType application/x-sh is not one of the"),
        ({"contentType": "image/png;,text/html"}, "contentType must be a media type"),
        ({"size": 100 * MIB + 1}, "size must be at most 104857600 bytes"),
        ({"size": -1}, "size must be greater than or equal to 0"),
        ({"filename": "a\r\nSet-Cookie: b"}, "filename must not contain control characters"),
        ({"visibility": "secret"}, "visibility must be 'public' or 'private'"),
        ({"entity": {"type": "post"}}, "entity.id is required"),
    ],
)
def test_a_bad_intent_names_the_field(project, fields, message):
    assert ok(project.xfiles_intent(**fields), 400)["error"].startswith(message)


@pytest.mark.parametrize(
    "content_type",
    [
        "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
        "Text/Plain; charset=UTF-8",
    ],
)
def test_types_match_by_wildcard_and_in_any_case(project, content_type):
    assert project.xfiles_upload(contentType=content_type)["contentType"] == content_type


def test_an_empty_file(project):
    assert project.download(project.xfiles_upload(b"")["id"]) == b""


@pytest.mark.parametrize(
    "name", ["über.gpx", "要求.txt", "🙂", 'a,b "c".txt', ".env", "A file+name (2).png"]
)
def test_any_name_is_kept_and_is_what_a_download_is_saved_as(project, http, name):
    file = project.xfiles_upload(filename=name)
    assert file["originalFilename"] == name
    assert re.fullmatch(r"[a-z0-9-]+(\.[a-z0-9]+)?", file["filename"])
    response = http.get(ok(project.xfiles_get(file["id"]))["url"], follow_redirects=True)
    saved = re.fullmatch(
        r"""\w+; filename="[ !#-~]+"; filename\*=UTF-8''(\S+)""",
        response.headers["content-disposition"],
    )
    assert unquote(saved[1]) == name


def test_stored_html_is_only_ever_an_attachment(project, http):
    file = project.xfiles_upload(b"<script>alert(1)</script>", contentType="text/html")
    response = http.get(ok(project.xfiles_get(file["id"]))["url"], follow_redirects=True)
    assert response.headers["content-disposition"].startswith("attachment")


def test_every_filter_and_its_total(project):
    made = [
        project.xfiles_upload(entity=GALLERY, ownerUserId="ann", visibility="public"),
        project.xfiles_upload(entity=GALLERY | {"role": "cover"}, ownerUserId="bo"),
        project.xfiles_upload(entity=GALLERY | {"type": "user"}, ownerUserId="ann"),
        project.xfiles_upload(entity={"type": "post", "id": 7}),
        project.xfiles_upload(),
    ]
    eventually(lambda: len(listed(project)["files"]) == 5)
    for query, expected in [
        ({}, [4, 3, 2, 1, 0]),
        ({"entityType": "post"}, [3, 1, 0]),
        ({"entityId": "post_abc123"}, [2, 1, 0]),
        ({"entityType": "post", "entityId": "post_abc123"}, [1, 0]),
        ({"entityId": "7"}, [3]),
        ({"role": "gallery"}, [2, 0]),
        ({"ownerUserId": "ann"}, [2, 0]),
        ({"visibility": "PUBLIC"}, [0]),
        ({"visibility": "private", "role": "gallery"}, [2]),
        ({"ownerUserId": "ann", "entityType": "user"}, [2]),
        ({"entityType": "none"}, []),
    ]:
        page = listed(project, **query)
        assert (page["files"], page["total"]) == ([made[i] for i in expected], len(expected))
    last = listed(project, page=3, limit=2)
    assert last == {"files": [made[0]], "total": 5, "page": 3, "limit": 2, "totalPages": 3}
    assert listed(project, page=4, limit=2)["files"] == []


def test_visibility_and_owner_can_be_changed(project):
    path = f"{FILES}/{project.xfiles_upload(ownerUserId='ann')['id']}"
    file = ok(project.patch(path, json={"visibility": "public"}))["file"]
    assert (file["visibility"], file["ownerUserId"]) == ("public", "ann")
    file = ok(project.patch(path, json={"ownerUserId": None}))["file"]
    assert (file["visibility"], file["ownerUserId"]) == ("public", None)
    assert listed(project, visibility="public")["total"] == 1
    assert listed(project, visibility="private")["total"] == 0


def test_a_deleted_file_is_refused_at_once_and_frees_its_bytes(project, http):
    file_id = project.xfiles_upload()["id"]
    url = ok(project.xfiles_get(file_id))["url"]
    assert ok(project.delete(f"{FILES}/{file_id}")) == {"success": True}
    assert http.get(url).status_code == 404
    assert project.delete(f"{FILES}/{file_id}").status_code == 404
    assert project.usage() == (0, 0, 0)


def test_bulk_delete_takes_only_what_matches(project):
    for role in ("gallery", "gallery", "document"):
        project.xfiles_upload(entity=GALLERY | {"role": role})
    entity = {"entityType": "post", "entityId": "post_abc123"}
    eventually(lambda: listed(project, **entity)["total"] == 3)
    assert ok(project.delete(FILES, params=entity | {"role": "gallery"})) == {"deleted": 2}
    assert project.usage() == (5, 0, 1)


@pytest.mark.parametrize("query", ["", "?entityType=post&entityId=", "?entityType=post&entityID=1"])
def test_bulk_delete_never_widens_a_missing_blank_or_misspelt_filter(project, query):
    project.xfiles_upload(entity=GALLERY)
    assert project.delete(FILES + query).status_code == 400
    assert project.usage() == (5, 0, 1)


def test_errors_are_in_this_envelope(http, project):
    assert isinstance(ok(http.get(FILES), 401)["error"], str)
    assert isinstance(ok(project.get("/xfiles/api/v2/files"), 404)["error"], str)
