"""XFiles' base path and error envelope."""

from filewharf.errors import Refusal
from filewharf.plumbing.endpoint import Api
from filewharf.plumbing.guards import KEY
from filewharf.plumbing.reply import Reply, View
from filewharf.settings import BASE_PATHS


class XFilesError(View):
    error: str
    code: str


def render_error(refusal: Refusal, request_id: str) -> Reply[XFilesError]:
    error = XFilesError(error=refusal.message, code=refusal.fault.code)
    return Reply.json(error, refusal.fault.status)


api = Api(
    title="The XFiles API",
    base_path=BASE_PATHS["xfiles"],
    dialect="xfiles",
    guard=KEY,
    render_error=render_error,
)
