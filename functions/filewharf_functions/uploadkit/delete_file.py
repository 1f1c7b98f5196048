"""Delete a file's bytes for good. Its record stays for a week, marked as deleted."""

from filewharf.plumbing.call import Call
from filewharf.plumbing.needs import CHANGE_FILES
from filewharf_functions.uploadkit.api import api
from filewharf_functions.uploadkit.wire import Ok


@api.route("DELETE /api/v1/files/{key+}", needs=CHANGE_FILES)
def handler(call: Call, key: str) -> Ok:
    call.core.removal.delete(call.project, call.core.files.get_by_path(call.project, key).id)
    return Ok()
