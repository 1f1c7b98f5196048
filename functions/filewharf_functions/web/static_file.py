"""Serve a style sheet, a script or an image of the pages."""

from filewharf.plumbing.call import Call
from filewharf.plumbing.endpoint import no_such_route
from filewharf.plumbing.guards import OPEN
from filewharf.plumbing.reply import RawReply, Reply
from filewharf_functions.web import assets
from filewharf_functions.web.api import api, readable


@api.route(*readable("/static/{version}/{name+}"), guard=OPEN)
def handler(call: Call, version: str, name: str) -> RawReply:
    if (asset := assets.by_name().get(name)) is None:
        raise no_such_route(call)
    # Any other version is answered too: the service worker needs a URL that never changes, and a
    # page that was open during a deployment still asks for the old one.
    current = version == assets.version()
    headers = {
        "cache-control": "public, max-age=31536000, immutable" if current else "no-cache",
        "etag": f'"{assets.version()}"',
    }
    if headers["etag"] in call.request.headers.get("if-none-match", ""):
        return Reply(304, "", headers)
    return Reply(200, asset.text, {**headers, "content-type": asset.content_type})
