"""Show what a link offers, without using anything up."""

from filewharf.plumbing.call import Call
from filewharf.plumbing.inputs import QueryInput
from filewharf.plumbing.needs import EXPOSE_FILES
from filewharf.plumbing.reply import RawReply
from filewharf_functions.web.api import api, readable
from filewharf_functions.web.rendering import page


class Landing(QueryInput):
    token: str


@api.route(*readable("/dl"), needs=EXPOSE_FILES)
def handler(call: Call, query: Landing) -> RawReply:
    offer = call.core.links.inspect(query.token.strip())
    return page(call, "link", offer=offer, service=call.urls.service)
