"""Give up a multipart upload, and free its parts and quota."""

from filewharf.plumbing.call import Call
from filewharf.plumbing.needs import CHANGE_FILES
from filewharf_functions.uploadkit.api import api
from filewharf_functions.uploadkit.wire import MultipartReference, Ok


@api.route("POST /api/v1/upload/multipart/abort", needs=CHANGE_FILES)
def handler(call: Call, body: MultipartReference) -> Ok:
    body.require_known(call)
    call.core.removal.abort(call.project, body.file_id)
    return Ok()
