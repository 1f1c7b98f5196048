import pytest

from tests.drivers import at_once, code, eventually, md5, ok, redeem, token_of

NO_FOLDER = "Could not find folder based on folder_id."


def names(listing):
    return [f["folderName"] for f in listing["folders"]] + [f["filename"] for f in listing["files"]]


def test_a_new_folder_has_the_published_fields(yeti):
    reply = yeti.call("folder/create", folder_name="None", parent_id="None", is_public="")
    folder = reply["data"]
    assert reply["response"] == "Folder successfully created."
    assert folder == {
        "id": folder["id"],
        "parentId": None,
        "folderName": "None",
        "totalSize": "0",
        "isPublic": "0",
        "accessPassword": None,
        "date_added": folder["date_added"],
        "date_updated": None,
        "url_folder": folder["url_folder"],
        "total_downloads": 0,
        "child_folder_count": 0,
        "file_count": 0,
    }
    assert yeti.data("folder/info", parent_folder_id=folder["id"]) == folder


@pytest.mark.parametrize("action", ["info", "edit", "delete", "move"])
def test_the_published_folder_errors(yeti, action):
    assert yeti.error(f"folder/{action}") == "Please provide the folder_id param."
    assert yeti.error(f"folder/{action}", folder_id="1", new_parent_folder_id="null") == NO_FOLDER


def test_bad_folder_fields_are_named(yeti):
    assert yeti.error("folder/create") == "Please provide the folder_name param."
    assert (
        yeti.error("folder/create", folder_name="a", is_public="3") == "is_public must be 0, 1 or 2"
    )
    assert "must be an MD5" in yeti.error("folder/create", folder_name="a", access_password="pw")


def test_a_listing_is_sorted_by_name_and_can_be_paged(yeti):
    parent = {"parent_folder_id": yeti.folder()["id"]}
    for name in ("b", "A b", "a"):
        yeti.folder(name, parent_id=parent["parent_folder_id"])
        yeti.upload(name=name, folder_id=parent["parent_folder_id"])
    eventually(lambda: names(yeti.data("folder/listing", **parent)) == ["a", "A b", "b"] * 2)
    first = yeti.data("folder/listing", limit=4, **parent)
    last = yeti.data("folder/listing", cursor=first["next_cursor"], **parent)
    assert (names(first), names(last)) == (["a", "A b", "b", "a"], ["A b", "b"])
    assert "next_cursor" not in last


def test_sizes_and_counts_follow_every_change(project, yeti):
    top, other = yeti.folder(), yeti.folder()
    middle = yeti.folder(parent_id=top["id"])
    bottom = yeti.folder(parent_id=middle["id"])
    file_id = yeti.upload(b"x" * 7, folder_id=bottom["id"])["file_id"]
    project.fourfile_upload(b"x" * 3, folder_id=middle["id"])
    project.download(file_id)
    assert [yeti.totals(f) for f in (top, middle, bottom)] == [(10, 0, 1), (10, 1, 1), (7, 1, 0)]

    moved = yeti.data("folder/move", folder_id=middle["id"], new_parent_folder_id=other["id"])
    assert moved["parentId"] == other["id"]
    assert [yeti.totals(f) for f in (top, other)] == [(0, 0, 0), (10, 0, 1)]
    assert yeti.data("folder/info", folder_id=other["id"])["total_downloads"] == 1
    yeti.data("file/delete", file_id=file_id)
    assert [yeti.totals(f) for f in (top, other, bottom)] == [(0, 0, 0), (3, 0, 1), (0, 0, 0)]


def test_no_move_makes_a_cycle_even_when_two_race(yeti):
    for _ in range(3):
        pair = [yeti.folder()["id"], yeti.folder()["id"]]

        def move(index, pair=pair):
            fields = {"folder_id": pair[index], "new_parent_folder_id": pair[1 - index]}
            return yeti.call("folder/move", **fields)["_status"]

        assert sorted(at_once(2, move)) == ["error", "success"]
    assert "into itself" in yeti.error("folder/edit", folder_id=pair[0], parent_id=pair[0])


def test_deleting_a_tree_hides_it_at_once_and_trashes_its_files(project, http, yeti):
    top = yeti.folder(is_public="1")
    inner = yeti.folder(parent_id=top["id"], is_public="1")
    file_id = yeti.upload(folder_id=inner["id"])["file_id"]
    token = token_of(project.link(file_id))
    assert yeti.data("folder/delete", folder_id=top["id"])["response"] == (
        "Folder successfully set as deleted."
    )
    assert yeti.error("folder/listing", parent_folder_id=inner["id"]) == NO_FOLDER
    assert project.xfiles_get(file_id).status_code == redeem(http, token).status_code == 404
    eventually(lambda: project.usage() == (0, 0, 0))
    assert ok(project.post(f"/project/v1/trash/{file_id}/restore"))["file"]["folder_id"] is None
    assert "Signature" in yeti.data("file/info", file_id=file_id)["url_file"]


def test_a_password_is_set_by_its_md5_kept_by_its_mask_and_cleared_by_null(http, yeti):
    folder = yeti.folder(is_public="1", access_password=md5("sésame").upper())
    unlock = f"/share/v1/folders/{folder['url_folder'].rpartition('/')[2]}/unlock"
    mask = yeti.data("folder/info", folder_id=folder["id"])["accessPassword"]
    assert mask.lower() != md5("sésame")
    yeti.data("folder/edit", folder_id=folder["id"], access_password=mask, folder_name="renamed")
    assert code(http.post(unlock, json={"password": "wrong"})) == (403, "wrong_password")
    assert ok(http.post(unlock, json={"password": "sésame"}))["pass"]
    cleared = yeti.data("folder/edit", folder_id=folder["id"], access_password="null")
    assert (cleared["accessPassword"], cleared["folderName"]) == (None, "renamed")


def test_only_folders_that_are_public_all_the_way_up_are_found(project, http, yeti):
    yeti.folder("Reports unlisted", is_public="1")
    yeti.folder("Reports inside private", is_public="2", parent_id=yeti.folder()["id"])
    yeti.folder("Other", is_public="2")
    public = yeti.folder("Reports 2030", is_public="2")
    index = f"/share/v1/projects/{project.id}/folders?name=rep"
    assert eventually(lambda: ok(http.get(index))["folders"]) == [
        {"name": "Reports 2030", "url": public["url_folder"], "password_protected": False}
    ]
