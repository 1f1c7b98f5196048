"""file.kiwi's base path and error envelope."""

from filewharf.errors import Refusal
from filewharf.plumbing.endpoint import Api
from filewharf.plumbing.guards import KEY_OR_ANONYMOUS
from filewharf.plumbing.reply import Reply, View
from filewharf.settings import BASE_PATHS


class KiwiError(View):
    error: str


def render_error(refusal: Refusal, request_id: str) -> Reply[KiwiError]:
    return Reply.json(KiwiError(error=refusal.message), refusal.fault.status)


api = Api(
    title="The file.kiwi API",
    base_path=BASE_PATHS["kiwi"],
    dialect="kiwi",
    guard=KEY_OR_ANONYMOUS,
    render_error=render_error,
)
