"""Answer any path that no API takes, in the envelope of 4file and of our own routes."""

from urllib.parse import quote, urlencode

from filewharf.plumbing.call import Call
from filewharf.plumbing.endpoint import no_such_route
from filewharf.plumbing.reply import RawReply
from filewharf.plumbing.serving import redirect
from filewharf_functions.service.api import api


@api.otherwise()
def handler(call: Call) -> RawReply:
    request = call.request
    if request.method == "GET" and request.wants_page and request.path.endswith("/"):
        # People and chat programs add slashes to links. A browser keeps the fragment.
        query = f"?{urlencode(request.query)}" if request.query else ""
        return redirect(call.urls.service + quote(request.path.rstrip("/")) + query)
    raise no_such_route(call)
