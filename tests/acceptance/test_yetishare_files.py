import os

import pytest

from tests.drivers import MIB, code, eventually, ok, redeem, token_of
from tests.servers import other_site

NO_FILE = "Could not find file based on file_id."


def content_of(project, file_id):
    return project.fetch(project.yeti.data("file/download", file_id=file_id)["download_url"])


def test_an_upload_is_binary_safe_up_to_the_stated_limit(project, yeti):
    limit = int(yeti.data("account/package")["max_upload_size"])
    content = (b"\r\n--\r\n\x00\xff" + os.urandom(limit))[:limit]
    uploaded = yeti.upload(content, "要求 1+1.bin")
    assert (uploaded["name"], uploaded["size"], uploaded["error"]) == (
        "要求 1+1.bin",
        str(limit),
        None,
    )
    assert content_of(project, uploaded["file_id"]) == content
    over = yeti.error("file/upload", files={"upload_file": ("a", content + b"x")})
    assert "direct upload" in over


def test_the_published_upload_errors(yeti):
    assert yeti.error("file/upload", upload_file="text") == "Did not receive uploaded file."
    empty = {"upload_file": ("a", b"")}
    assert yeti.error("file/upload", files=empty) == "Filesize received was zero."


def test_markup_in_a_name_is_escaped(yeti):
    uploaded = yeti.upload(name='<b x="y">[url]&.txt')
    assert ">&lt;b x=&quot;y&quot;&gt;[url]&amp;.txt</a>" in uploaded["url_html"]
    assert uploaded["url_bbcode"] == f"[url]{uploaded['url']}[/url]"


def test_file_info_has_what_clients_read_and_counts_downloads(project, yeti):
    uploaded = yeti.upload(name="button_back.gif")
    by_short_url = yeti.data("file/download", short_url=uploaded["short_url"], file_id="None")
    assert project.fetch(by_short_url["download_url"]) == b"hello"
    info = yeti.data("file/info", file_id=uploaded["file_id"])
    assert info == {
        "id": uploaded["file_id"],
        "filename": "button_back.gif",
        "shortUrl": uploaded["short_url"],
        "fileType": "image/gif",
        "extension": "gif",
        "fileSize": "5",
        "uploadedDate": info["uploadedDate"],
        "file_status": "active",
        "status": "active",
        "downloads": "1",
        "lastAccessed": info["lastAccessed"] or "a date",
        "folderId": None,
        "keywords": "button,back,gif",
        "isPublic": "1",
        "description": None,
        "url_file": uploaded["url"],
        "url_file_info": uploaded["info_url"],
        "url_file_stats": uploaded["stats_url"],
        "url_file_delete": uploaded["delete_url"],
    }


@pytest.mark.parametrize("action", ["info", "download", "edit", "delete", "move", "copy"])
def test_the_published_file_errors(yeti, action):
    destinations = {"new_parent_folder_id": "null", "copy_to_folder_id": "null"}
    assert yeti.error(f"file/{action}") == "Please provide the file_id param."
    assert yeti.error(f"file/{action}", file_id="1", **destinations) == NO_FILE


@pytest.mark.parametrize(
    ("action", "field"), [("move", "new_parent_folder_id"), ("copy", "copy_to_folder_id")]
)
def test_the_published_destination_errors(yeti, action, field):
    file_id = yeti.upload()["file_id"]
    assert yeti.error(f"file/{action}", file_id=file_id) == f"Please provide the {field} param."
    assert yeti.error(f"file/{action}", file_id=file_id, **{field: "1"}) == (
        f"Could not find the destination folder id defined by {field}."
    )


def test_blank_and_none_keep_and_null_is_the_root(yeti):
    folder_id = yeti.folder()["id"]
    file_id = yeti.upload(folder_id=folder_id)["file_id"]

    def edit(action="edit", **fields):
        info = yeti.data(f"file/{action}", file_id=file_id, **fields)
        return info["filename"], info["fileType"], info["folderId"]

    assert edit(filename="b.txt", fileType="", folder_id="None") == (
        "b.txt",
        "text/plain",
        folder_id,
    )
    assert edit(filename="None", fileType="a/b", folder_id="null") == ("b.txt", "a/b", None)
    assert edit("move", new_parent_folder_id=folder_id)[2] == folder_id
    assert edit("move", new_parent_folder_id="")[2] is None


@pytest.mark.parametrize("deleted", ["original_file", "new_file"])
def test_deleting_either_copy_never_harms_the_other(project, http, yeti, deleted):
    folder = yeti.folder()
    copied = yeti.data(
        "file/copy", file_id=yeti.upload()["file_id"], copy_to_folder_id=folder["id"]
    )
    assert copied["response"] == "File successfully copyied."
    assert (project.usage(), yeti.totals(folder)) == ((10, 0, 2), (5, 1, 0))
    ids = {name: copied[name]["data"]["id"] for name in ("original_file", "new_file")}
    ok(project.delete(f"/4file/v1/files/{ids.pop(deleted)}"))
    (kept,) = ids.values()
    stored = ok(redeem(http, token_of(project.link(kept))))["url"]
    assert project.fetch(stored) == b"hello"
    ok(project.delete(f"/4file/v1/files/{kept}"))
    eventually(lambda: http.get(stored).status_code in (403, 404))


def test_the_trash_hides_a_file_everywhere_until_it_is_restored(project, http, yeti):
    file_id = yeti.upload()["file_id"]
    token = token_of(project.link(file_id))
    assert yeti.data("file/delete", file_id=file_id)["status"] == "trash"
    assert yeti.error("file/info", file_id=file_id) == NO_FILE
    assert project.xfiles_get(file_id).status_code == redeem(http, token).status_code == 404
    assert project.usage() == (0, 0, 0)
    (trashed,) = eventually(lambda: ok(project.get("/project/v1/trash"))["files"])
    assert trashed["id"] == file_id

    assert ok(project.post(f"/project/v1/trash/{file_id}/restore"))["file"]["folder_id"] is None
    assert project.fetch(ok(redeem(http, token))["url"]) == b"hello"
    assert code(project.delete(f"/project/v1/trash/{file_id}")) == (404, "not_found")
    yeti.data("file/delete", file_id=file_id)
    assert ok(project.delete(f"/project/v1/trash/{file_id}")) == {"deleted": True}
    assert project.post(f"/project/v1/trash/{file_id}/restore").status_code == 404


def finished(yeti, scheduled):
    return eventually(lambda: (status := yeti.import_status(scheduled))["finished"] and status)


@pytest.mark.parametrize("announced", [True, False])
def test_an_import_with_or_without_a_content_length(project, yeti, announced):
    content, folder = os.urandom(17 * MIB), yeti.folder()

    def respond(request):
        if request.path == "/start":
            request.reply(302, location="/files/l%C3%B6go.png?v=1")
        else:
            request.reply(body=content, content_length=len(content) if announced else None)

    with other_site(respond) as site:
        scheduled = yeti.begin_import(f"{site}/start", folder_id=folder["id"])
        assert scheduled["url"] == f"{site}/start"
        status = finished(yeti, scheduled)
    file = status["downloaded_file"]
    assert (status["status"], status["total_size"]) == ("complete", len(content))
    assert (file["name"], file["size"]) == ("lögo.png", len(content))
    assert content_of(project, file["file_id"]) == content
    assert (project.usage(), yeti.totals(folder)) == ((len(content), 0, 1), (len(content), 1, 0))


def test_a_failed_import_gives_its_reason_and_leaves_nothing(project, yeti):
    with other_site(lambda request: request.reply(body=b"half", content_length=8)) as site:
        status = finished(yeti, yeti.begin_import(site))
    assert (status["status"], status["downloaded_file"]) == ("failed", None)
    assert status["error"] == "the connection closed 4 bytes before the end"
    assert project.usage() == (0, 0, 0)


def test_the_published_import_errors(yeti):
    add = "file/url_upload_add"
    assert yeti.error(add) == "Please provide the file_url_base64 param."
    assert yeti.error(add, file_url_base64="!!") == (
        "Could not parse the file_url_base64 parameter. Ensure it's base64 encoded."
    )
    assert "only http and https" in yeti.error(add, file_url_base64="Z29waGVyOng")
    assert yeti.error("file/url_upload_status") == "Please provide the scheduled_item_id param."


def test_two_files_in_one_upload_are_refused_and_neither_is_dropped_silently(project, yeti):
    files = [("upload_file", (name, b"hello")) for name in ("1.txt", "2.txt")]
    assert yeti.error("file/upload", files=files).startswith("upload_file is sent more than once")
    assert project.usage() == (0, 0, 0)
