"""UploadKit's base path and error envelope."""

from typing import Literal

from filewharf.errors import Fault, Refusal
from filewharf.plumbing.endpoint import Api
from filewharf.plumbing.guards import KEY
from filewharf.plumbing.reply import Omittable, Reply, View
from filewharf.settings import BASE_PATHS

ErrorType = Literal["invalid_request", "authentication_error", "rate_limit_error", "api_error"]

_PUBLISHED = {
    Fault.INVALID: ("VALIDATION_ERROR", 400),
    Fault.QUOTA_EXCEEDED: ("TIER_LIMIT_EXCEEDED", 403),
    Fault.EXPIRED: ("NOT_FOUND", 404),
    Fault.NOT_UPLOADED: ("FILE_NOT_IN_STORAGE", 422),
    Fault.PARTS_INCOMPLETE: ("FILE_NOT_IN_STORAGE", 422),
}
_TYPES: dict[int, ErrorType] = {401: "authentication_error", 429: "rate_limit_error"}


class UploadKitProblem(View):
    type: ErrorType
    code: str
    message: str
    details: Omittable[dict[str, list[int]]] = None


class UploadKitError(View):
    error: UploadKitProblem


def render_error(refusal: Refusal, request_id: str) -> Reply[UploadKitError]:
    fault = refusal.fault
    code, status = _PUBLISHED.get(fault, (fault.code.upper(), fault.status))
    kind = _TYPES.get(status, "api_error" if status >= 500 else "invalid_request")
    problem = UploadKitProblem(
        type=kind, code=code, message=refusal.message, details=refusal.details
    )
    return Reply.json(UploadKitError(error=problem), status)


api = Api(
    title="The UploadKit API",
    base_path=BASE_PATHS["uploadkit"],
    dialect="uploadkit",
    guard=KEY,
    render_error=render_error,
)
