"""One set of files, and none is more exposed for being seen through another API."""

import pytest

from tests.drivers import code, eventually, ok, redeem, token_of

UPLOADS = {
    "xfiles": lambda project: project.xfiles_upload()["id"],
    "uploadkit": lambda project: project.uploadkit_upload()["id"],
    "4file": lambda project: project.fourfile_upload()["id"].removeprefix("file_"),
    "yetishare": lambda project: project.yeti.upload()["file_id"],
}


def as_uploadkit(project):
    return eventually(lambda: ok(project.get("/uploadkit/api/v1/files"))["files"])[0]


@pytest.mark.parametrize("api", UPLOADS)
def test_a_file_is_seen_linked_and_deleted_through_the_others(project, api):
    file_id = UPLOADS[api](project)
    assert as_uploadkit(project)["id"] == file_id
    assert ok(project.xfiles_get(file_id))["file"]["size"] == 5
    assert ok(project.get(f"/4file/v1/files/file_{file_id}"))["file"]["size"] == 5
    in_root = eventually(lambda: project.yeti.data("folder/listing")["files"])
    assert [file["id"] for file in in_root] == [file_id]
    assert project.download(file_id) == b"hello"
    ok(project.uploadkit_file("DELETE", as_uploadkit(project)["key"]))
    assert project.xfiles_get(file_id).status_code == 404


@pytest.mark.parametrize("api", UPLOADS)
def test_only_uploadkit_and_yetishare_uploads_have_a_permanent_url(project, http, api):
    UPLOADS[api](project)
    file, permanent = as_uploadkit(project), api in ("uploadkit", "yetishare")
    assert project.fetch(file["url"]) == b"hello"
    assert ("Signature" not in file["url"]) == permanent
    assert http.get(f"/files/public/{file['key']}").status_code == (302 if permanent else 404)


def test_a_download_limit_binds_the_signed_url_too_and_head_uses_none(project, http):
    file_id = project.fourfile_upload(max_downloads=1, content_type="image/png")["id"][5:]
    shown = ok(project.xfiles_get(file_id))
    assert "variants" not in shown
    assert http.head(shown["url"]).status_code == 200
    assert project.fetch(shown["url"]) == b"hello"
    assert code(http.get(shown["url"])) == (403, "download_limit_reached")
    assert redeem(http, token_of(project.link(file_id))).status_code == 403


def in_ranges(http, url):
    spans = ("bytes=0-1", "bytes=2-3", "bytes=-1")
    replies = (http.get(url, headers={"Range": span}, follow_redirects=True) for span in spans)
    return b"".join(reply.content for reply in replies)


@pytest.mark.parametrize("limit", [None, 1])
def test_a_download_in_ranges_counts_once(project, http, limit):
    file_id = project.fourfile_upload(max_downloads=limit)["id"][5:]
    url = project.yeti.data("file/download", file_id=file_id)["download_url"]
    assert in_ranges(http, url) == b"hello"
    assert int(project.yeti.data("file/info", file_id=file_id)["downloads"]) == 1


def test_a_chats_preview_does_not_use_up_a_limited_file(project, http):
    file_id = project.fourfile_upload(max_downloads=1)["id"][5:]
    url = project.yeti.data("file/info", file_id=file_id)["url_file"]
    assert http.get(url).headers["content-type"].startswith("text/html")
    assert project.fetch(url.replace("?", "/content?")) == b"hello"


@pytest.mark.parametrize("terms", [{"max_downloads": 9}, {"delivery_policy": "desktop_only"}])
def test_a_restricted_file_cannot_be_made_public(project, terms):
    path = f"/xfiles/api/v1/files/{project.fourfile_upload(**terms)['id'][5:]}"
    assert (
        "cannot be public" in ok(project.patch(path, json={"visibility": "public"}), 400)["error"]
    )


def test_desktop_only_binds_every_url_and_every_copy(project, http):
    file_id = project.fourfile_upload(delivery_policy="desktop_only")["id"][5:]
    copy = project.yeti.data("file/copy", file_id=file_id, copy_to_folder_id="null")["new_file"]
    for url in (
        ok(project.xfiles_get(file_id))["url"],
        as_uploadkit(project)["url"],
        project.yeti.data("file/download", file_id=copy["data"]["id"])["download_url"],
    ):
        assert code(http.get(url)) == (403, "desktop_only")


def test_a_private_folder_closes_permanent_urls_and_public_variants(project, http, service):
    file = project.uploadkit_upload(b"<svg/>", contentType="image/svg+xml")
    ok(project.patch(f"/xfiles/api/v1/files/{file['id']}", json={"visibility": "public"}))
    public = ok(project.xfiles_get(file["id"]))["svgUrl"]
    folder = project.yeti.folder()
    project.yeti.data("file/move", file_id=file["id"], new_parent_folder_id=folder["id"])
    assert http.get(public).status_code == http.get(file["url"]).status_code == 403
    assert project.fetch(ok(project.xfiles_get(file["id"]))["svgUrl"]) == b"<svg/>"
    assert project.download(file["id"]) == b"<svg/>"
