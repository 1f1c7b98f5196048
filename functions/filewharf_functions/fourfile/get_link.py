"""Show a link, without its secrets."""

from filewharf.plumbing.call import Call
from filewharf.plumbing.needs import READ_FILES
from filewharf_functions.fourfile.api import api
from filewharf_functions.fourfile.wire import LinkView, OneLink, bare


@api.route("GET /links/{link_id}", needs=READ_FILES)
def handler(call: Call, link_id: str) -> OneLink:
    return OneLink(link=LinkView.of(call.core.links.get(call.project, bare(link_id))))
