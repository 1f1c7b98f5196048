"""Answer any path that no API takes, in the envelope of 4file and of our own routes."""

from filewharf.plumbing.call import Call
from filewharf.plumbing.endpoint import no_such_route
from filewharf.plumbing.reply import RawReply
from filewharf_functions.service.api import api


@api.otherwise()
def handler(call: Call) -> RawReply:
    raise no_such_route(call)
