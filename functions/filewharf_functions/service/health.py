"""Answer 200 while the service is up."""

from typing import Literal

from filewharf.plumbing.call import Call
from filewharf.plumbing.reply import View
from filewharf_functions.service.api import api


class Health(View):
    status: Literal["ok"] = "ok"


@api.route("GET /health", "HEAD /health")
def handler(call: Call) -> Health:
    return Health()
