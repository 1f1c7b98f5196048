import os
import re

import pytest

from tests.drivers import MIB, eventually, ok

API = "/uploadkit/api/v1"


def problem(response):
    error = response.json()["error"]
    return response.status_code, error["type"], error["code"]


def multipart(project, call, upload, **body):
    reference = {"fileId": upload["fileId"], "uploadId": upload["uploadId"]}
    return project.post(f"{API}/upload/multipart/{call}", json=reference | body)


def test_a_single_upload_gives_the_published_file(project):
    target = ok(project.uploadkit_request(fileName="A file+name (2).png", metadata={"a": 1}))
    assert re.fullmatch(rf"{project.id}/docs/[A-Za-z0-9]{{21}}/A_file_name__2_\.png", target["key"])
    project.send(target["uploadUrl"], b"hello", "text/plain")
    file = ok(project.uploadkit_complete(target["fileId"], metadata={"b": 2}))["file"]
    assert file == {
        "id": target["fileId"],
        "_id": target["fileId"],
        "key": target["key"],
        "name": "A file+name (2).png",
        "size": 5,
        "type": "text/plain",
        "url": target["cdnUrl"],
        "status": "UPLOADED",
        "metadata": {"b": 2},
        "createdAt": file["createdAt"],
        "updatedAt": file["updatedAt"],
    }
    assert ok(project.uploadkit_file("GET", file["key"])) == {"file": file}
    assert project.fetch(file["url"]) == b"hello"


def test_a_file_of_no_known_type_is_put_without_one(project):
    target = ok(project.uploadkit_request(contentType=""))
    project.send(target["uploadUrl"], b"hello")
    assert ok(project.uploadkit_complete(target["fileId"]))["file"]["status"] == "UPLOADED"


def test_all_four_statuses(project, http):
    target = ok(project.uploadkit_request())

    def status(**params):
        return ok(project.uploadkit_file("GET", target["key"], params=params))["file"]["status"]

    assert status() == "UPLOADING"
    refused = project.uploadkit_complete(target["fileId"])
    assert problem(refused) == (422, "invalid_request", "FILE_NOT_IN_STORAGE")
    assert status() == "FAILED"
    assert http.get(target["cdnUrl"]).status_code == 404

    project.send(target["uploadUrl"], b"hello", "text/plain")
    ok(project.uploadkit_complete(target["fileId"]))
    assert status() == "UPLOADED"
    assert ok(project.uploadkit_file("DELETE", target["key"])) == {"ok": True}
    assert status(includeDeleted="true") == "DELETED"
    assert http.get(target["cdnUrl"]).status_code == 404
    for method in ("GET", "DELETE"):
        gone = project.uploadkit_file(method, target["key"])
        assert problem(gone) == (404, "invalid_request", "NOT_FOUND")


def test_metadata_is_replaced_whole_and_returned_exactly(project):
    key = project.uploadkit_upload(metadata={"old": True})["key"]
    metadata = {"z": 1.5, "": None, "big": 2**70, "名": [{"a": []}, "", 1.0], "a.b": {}}
    ok(project.uploadkit_file("PATCH", key, json={"metadata": metadata}))
    assert repr(ok(project.uploadkit_file("GET", key))["file"]["metadata"]) == repr(metadata)


@pytest.mark.parametrize("body", [{}, {"metadata": []}, {"metadata": {"a": "x" * 20_000}}])
def test_bad_metadata_is_refused(project, body):
    response = project.uploadkit_file("PATCH", project.uploadkit_upload()["key"], json=body)
    assert problem(response) == (400, "invalid_request", "VALIDATION_ERROR")
    assert response.json()["error"]["message"].startswith("metadata ")


def test_cursors_walk_every_file_once_even_past_a_deleted_one(project):
    made = [project.uploadkit_upload()["id"] for _ in range(3)]
    made.append(ok(project.uploadkit_request())["fileId"])
    eventually(lambda: len(ok(project.get(f"{API}/files"))["files"]) == 4)
    first = ok(project.get(f"{API}/files?limit=2"))
    assert (first["hasMore"], first["nextCursor"]) == (True, made[2])
    ok(project.uploadkit_file("DELETE", first["files"][1]["key"]))
    last = ok(project.get(f"{API}/files?limit=2&cursor={first['nextCursor']}"))
    assert (last["hasMore"], last["nextCursor"]) == (False, None)
    assert [file["id"] for file in first["files"] + last["files"]] == made[::-1]


@pytest.mark.parametrize("query", ["limit=0", "limit=101", "limit=x", "cursor=nonsense"])
def test_a_bad_listing_is_a_400(project, query):
    assert problem(project.get(f"{API}/files?{query}"))[::2] == (400, "VALIDATION_ERROR")


@pytest.mark.parametrize(("method", "path"), [("DELETE", "files"), ("POST", "files/delete")])
def test_bulk_delete_reports_each_key(project, stranger, method, path):
    one, two = (project.uploadkit_upload(b"x" * size)["key"] for size in (3, 4))
    foreign = stranger.uploadkit_upload()["key"]

    def delete(*keys):
        return project.request(method, f"{API}/{path}", json={"keys": keys})

    assert ok(delete(one, one)) == {"deleted": 1, "failed": 0, "failures": [], "reclaimedBytes": 3}
    mixed = ok(delete(two, foreign), 207)
    assert (mixed["deleted"], mixed["failed"], mixed["reclaimedBytes"]) == (1, 1, 4)
    assert (mixed["failures"][0]["key"], mixed["failures"][0]["code"]) == (foreign, "NOT_FOUND")
    assert ok(delete(one, "nonsense"), 404)["failed"] == 2
    assert delete().status_code == project.request(method, f"{API}/{path}").status_code == 400
    assert project.usage() == (0, 0, 0)
    ok(stranger.uploadkit_file("GET", foreign))


def test_a_multipart_upload_as_the_sdk_makes_it(project):
    content = os.urandom(5 * MIB + 10)
    upload = ok(project.uploadkit_request(len(content), "multipart/init"))
    first, second = (part["uploadUrl"] for part in upload["parts"])
    parts = [{"partNumber": 2, "etag": project.send(second, content[5 * MIB :], "text/plain")}]
    early = multipart(project, "complete", upload, parts=parts)
    assert (early.status_code, early.json()["error"]["details"]["missing"]) == (422, [1])

    parts.append({"partNumber": 1, "etag": project.send(first, content[: 5 * MIB], "text/plain")})
    for _ in range(2):
        file = ok(multipart(project, "complete", upload, parts=parts, metadata={"a": 1}))["file"]
    assert (file["status"], file["metadata"]) == ("UPLOADED", {"a": 1})
    assert project.fetch(file["url"]) == content
    assert multipart(project, "abort", upload).status_code == 409
    assert project.usage() == (len(content), 0, 1)


def test_a_page_on_another_origin_can_read_a_parts_etag(project, http):
    (part,) = ok(project.uploadkit_request(5, "multipart/init"))["parts"]
    response = http.put(
        part["uploadUrl"], content=b"hello", headers={"Origin": "https://a.example"}
    )
    exposed = response.headers["access-control-expose-headers"].lower()
    assert "etag" in exposed


def test_abort_frees_the_quota_and_the_parts(project, http):
    upload = ok(project.uploadkit_request(5, "multipart/init"))
    assert multipart(project, "abort", upload | {"uploadId": "wrong"}).status_code == 404
    assert ok(multipart(project, "abort", upload)) == {"ok": True}
    assert project.usage() == (0, 0, 0)
    eventually(
        lambda: http.put(upload["parts"][0]["uploadUrl"], content=b"hello").status_code == 404
    )


def test_errors_have_the_types_that_the_sdk_reads(operator, http):
    project = operator.project(quota_bytes=1)
    assert problem(http.get(f"{API}/files")) == (401, "authentication_error", "UNAUTHORIZED")
    assert problem(project.uploadkit_request()) == (403, "invalid_request", "TIER_LIMIT_EXCEEDED")
    assert problem(project.get(f"{API}/nothing")) == (404, "invalid_request", "NOT_FOUND")


def test_a_file_too_large_for_one_put_is_pointed_to_multipart(project):
    message = ok(project.uploadkit_request(6 * 1024**3), 400)["error"]["message"]
    assert message == "fileSize must be at most 5368709120; use upload/multipart/init for more"
