import base64
import hashlib
import os

import pytest

from tests.drivers import GIB, MIB, at_once, code, eventually, ok, sha256

PART = 4 * MIB
CONTENT = os.urandom(2 * PART + 7)
PARTS = {n: CONTENT[(n - 1) * PART : n * PART] for n in (1, 2, 3)}


def status(project, upload):
    return ok(project.get(f"/4file/v1/uploads/{upload['upload_id']}"))


def test_parts_come_in_any_order_in_parallel_and_more_than_once(project):
    upload = ok(project.fourfile_begin(len(CONTENT), sha256=sha256(CONTENT).upper()), 201)
    assert (upload["part_size"], upload["expires_in"]) == (PART, 3600)
    ok(project.fourfile_part(upload, 3, b"earlier"))

    def put(index):
        number, start = 3 - index, (2 - index) * PART
        span = f"bytes {start}-{start + len(PARTS[number]) - 1}/{len(CONTENT)}"
        return ok(project.fourfile_part(upload, number, PARTS[number], content_range=span))

    received = at_once(3, put)
    assert [part["received"] for part in received] == [7, PART, PART]
    replies = at_once(2, lambda _: ok(project.fourfile_finalize(upload, parts=received)))
    assert replies[0] == replies[1] == ok(project.fourfile_finalize(upload))
    file = replies[0]["file"]
    assert (file["id"], file["state"]) == (upload["file_id"], "ready")
    assert (file["sha256"], file["delivery_policy"]) == (sha256(CONTENT), "web_or_desktop")
    assert project.download(file["id"]) == CONTENT
    assert project.usage() == (len(CONTENT), 0, 1)
    assert code(project.fourfile_part(upload, 3, PARTS[3])) == (409, "conflict")


def test_finalize_names_missing_and_mismatched_parts(project):
    upload = ok(project.fourfile_begin(len(CONTENT)), 201)
    etag = ok(project.fourfile_part(upload, 3, PARTS[3]))["etag"]
    shown = status(project, upload)
    assert (shown["parts"], shown["missing"]) == (
        [{"part_number": 3, "etag": etag, "size": 7}],
        [1, 2],
    )
    error = ok(project.fourfile_finalize(upload, parts=[{"part_number": 3, "etag": "x"}]), 409)[
        "error"
    ]
    assert error["details"] == {"missing": [1, 2], "mismatched": [3]}
    assert "missing parts: 1, 2; mismatched parts: 3" in error["message"]


@pytest.mark.parametrize(
    ("number", "content", "headers", "message"),
    [
        (1, b"hell", {}, "Part 1 must be 5 bytes and is 4. Cut the file at the part_size"),
        (2, b"hello", {}, "part_number 2 is out of range"),
        (0, b"hello", {}, "part_number 0 is out of range"),
        ("x", b"hello", {}, "part_number must be a whole number"),
        (1, b"hello", {"content_range": "bytes 1-5/5"}, "must be `bytes 0-4/5`"),
        (1, b"hello", {"x_part_sha256": sha256(b"other")}, "does not match its x-part-sha256"),
        (1, b"hello", {"content_digest": "sha-256=:AAAA:"}, "does not match its content-digest"),
        (1, b"hello", {"content_md5": "AAAA"}, "does not match its content-md5"),
    ],
)
def test_a_bad_part_says_what_to_do_and_is_not_kept(project, number, content, headers, message):
    upload = ok(project.fourfile_begin(5), 201)
    response = project.fourfile_part(upload, number, content, **headers)
    assert message in ok(response, 400)["error"]["message"]
    assert status(project, upload)["missing"] == [1]


def test_a_part_hash_is_taken_in_each_spelling(project):
    digest = base64.b64encode(hashlib.sha256(b"hello").digest()).decode()
    headers = {"x_part_sha256": sha256(b"hello"), "content_digest": f"sha-256=:{digest}:"}
    ok(project.fourfile_part(ok(project.fourfile_begin(5), 201), 1, b"hello", **headers))


@pytest.mark.parametrize("way", ["parts", "single shot"])
def test_a_wrong_hash_is_refused_and_the_bytes_can_be_sent_again(project, way):
    upload = ok(project.fourfile_begin(5, sha256=sha256(b"hello")), 201)

    def send(content):
        if way == "parts":
            ok(project.fourfile_part(upload, 1, content))
        else:
            project.send(upload["upload_url"], content)
        return project.fourfile_finalize(upload)

    assert code(send(b"wrong")) == (409, "checksum_mismatch")
    assert status(project, upload)["state"] == "failed"
    assert project.usage() == (0, 5, 0)
    assert project.download(ok(send(b"hello"))["file"]["id"]) == b"hello"


def test_the_worker_verifies_a_single_shot_that_is_never_finalized(project):
    upload = ok(project.fourfile_begin(5, sha256=sha256(b"hello")), 201)
    project.send(upload["upload_url"], b"hello")
    eventually(lambda: status(project, upload)["state"] == "ready")
    assert project.download(upload["file_id"]) == b"hello"


@pytest.mark.parametrize("direct", [False, True])
def test_an_empty_file_needs_no_parts(project, direct):
    upload = ok(project.fourfile_begin(0, direct=direct, sha256=sha256(b"")), 201)
    assert project.download(ok(project.fourfile_finalize(upload))["file"]["id"]) == b""


def test_a_direct_upload_resumes_with_fresh_urls(project):
    content = os.urandom(16 * MIB + 3)
    upload = ok(project.fourfile_begin(len(content), direct=True), 201)
    assert (upload["upload_url"], upload["part_count"], upload["next_part"]) == (None, 2, None)
    project.send(upload["parts"][1]["url"], content[16 * MIB :])
    missing = status(project, upload)["missing"]
    assert missing == [1]
    assert code(project.fourfile_finalize(upload)) == (409, "parts_incomplete")

    urls = f"/4file/v1/uploads/{upload['upload_id']}/urls"
    (fresh,) = ok(project.post(urls, json={"part_numbers": missing}))["parts"]
    project.send(fresh["url"], content[: fresh["size"]])
    file = ok(project.fourfile_finalize(upload, sha256=sha256(content)))["file"]
    assert (file["state"], file["sha256"]) == ("ready", sha256(content))
    assert project.download(file["id"]) == content


def test_a_direct_upload_with_a_wrong_hash_fails_and_frees_its_quota(project):
    upload = ok(project.fourfile_begin(5, direct=True, sha256=sha256(b"other")), 201)
    project.send(upload["parts"][0]["url"], b"hello")
    for _ in range(2):
        assert code(project.fourfile_finalize(upload)) == (409, "checksum_mismatch")
    assert project.usage() == (0, 0, 0)


def test_a_tebibyte_gets_its_part_urls_in_pages_and_can_be_aborted(project):
    upload = ok(project.fourfile_begin(1024 * GIB, direct=True), 201)
    assert upload["part_count"] <= 10_000
    assert (len(upload["parts"]), upload["next_part"]) == (100, 101)
    path = f"/4file/v1/uploads/{upload['upload_id']}"
    last = ok(project.post(f"{path}/urls", json={"first": upload["part_count"] - 1}))
    assert (len(last["parts"]), last["next_part"]) == (2, None)
    assert (upload["part_count"] - 1) * upload["part_size"] + last["parts"][1]["size"] == 1024 * GIB
    assert ok(project.delete(path)) == {"aborted": True}
    assert (project.get(path).status_code, project.usage()) == (404, (0, 0, 0))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"size": 5 * GIB + 1}, "larger files need a direct multipart upload"),
        ({"size": 26 * GIB, "direct": True, "sha256": "0" * 64}, "sha256 is verified up to"),
        ({"sha256": "f3b2...9a1c"}, "sha256 must be 64 hexadecimal digits"),
        ({"expires_at": "2020-01-01"}, "expires_at is in the past"),
        ({"expires_at": "01/02/2099"}, "expires_at must be an ISO 8601 date"),
        ({"max_downloads": 0}, "max_downloads must be greater than or equal to 1"),
        ({"delivery_policy": "fax"}, "delivery_policy must be 'web_or_desktop' or 'desktop_only'"),
    ],
)
def test_a_bad_upload_names_the_field(project, fields, message):
    assert message in ok(project.fourfile_begin(**fields), 400)["error"]["message"]


def test_files_are_listed_newest_first_in_pages(project):
    made = [project.fourfile_upload() for _ in range(3)]
    ok(project.fourfile_begin(), 201)
    eventually(lambda: len(ok(project.get("/4file/v1/files"))["data"]) == 3)
    first = ok(project.get("/4file/v1/files?limit=2"))
    last = ok(project.get(f"/4file/v1/files?limit=2&cursor={first['next_cursor']}"))
    assert (first["data"] + last["data"], last["next_cursor"]) == (made[::-1], None)
    assert ok(project.get(f"/4file/v1/files/{made[0]['id']}")) == {"file": made[0]}
