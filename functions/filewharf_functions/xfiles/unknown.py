"""Answer any other path under /xfiles in this API's envelope."""

from filewharf.plumbing.call import Call
from filewharf.plumbing.endpoint import no_such_route
from filewharf.plumbing.reply import RawReply
from filewharf_functions.xfiles.api import api


@api.otherwise()
def handler(call: Call) -> RawReply:
    raise no_such_route(call)
