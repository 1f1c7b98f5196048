"""Requests that are almost right get the plain form's result, or a message about what is wrong."""

from tests.drivers import Bearer, Yeti, ok


def test_spaces_around_a_route_slug_stay_out_of_the_key(world):
    body = {"fileName": "a", "fileSize": 1, "contentType": "a/b", "routeSlug": " docs "}
    project = Bearer(world.http, world.owner.key.bearer)
    assert "/docs/" in ok(project.post("/uploadkit/api/v1/upload/request", json=body))["key"]


def test_a_browser_form_with_no_file_chosen_holds_no_file(world):
    body = (
        b'--e\r\nContent-Disposition: form-data; name="upload_file"; filename=""\r\n\r\n\r\n--e--'
    )
    response = world.http.post(
        "/yetishare/api/v2/file/upload",
        params=world.owner.key.form,
        headers={"Content-Type": 'multipart/form-data; boundary="e"'},
        content=body,
    )
    assert ok(response)["response"] == "Did not receive uploaded file."


def test_editing_a_folder_says_which_of_the_two_folders_is_missing(world):
    yeti, folder = Yeti(world.http, world.owner.key.form), world.owner.folder
    assert yeti.error("folder/edit", folder_id=folder, parent_id="1").endswith("by parent_id.")
    assert yeti.error("folder/edit", folder_id="1", parent_id=folder).endswith("on folder_id.")
