"""Confirm an upload, if storage's event has not done so already."""

from filewharf.plumbing.call import Call
from filewharf.plumbing.inputs import CamelInput, Label
from filewharf.plumbing.needs import FINISH_UPLOADS
from filewharf_functions.xfiles.api import api
from filewharf_functions.xfiles.wire import FileView, OneFile


class Confirm(CamelInput):
    file_id: Label


@api.route("POST /api/v1/files/confirm", needs=FINISH_UPLOADS)
def handler(call: Call, body: Confirm) -> OneFile:
    return OneFile(file=FileView.of(call.core.confirmation.finish(call.project, body.file_id)))
