"""Remove a file from the trash for good."""

from filewharf.plumbing.call import Call
from filewharf.plumbing.needs import CHANGE_FILES
from filewharf.plumbing.views import Deleted
from filewharf_functions.project.api import api


@api.route("DELETE /trash/{file_id}", needs=CHANGE_FILES)
def handler(call: Call, file_id: str) -> Deleted:
    call.core.removal.delete(call.project, file_id, ["trashed"])
    return Deleted()
