"""List a shared folder, a page at a time."""

from urllib.parse import urlencode

from filewharf.core.files.model import File
from filewharf.core.folders.model import Visibility
from filewharf.core.layout import Space
from filewharf.plumbing.call import Call
from filewharf.plumbing.needs import queries, reads
from filewharf.plumbing.reply import RawReply
from filewharf.ports.table import Index
from filewharf_functions.web.api import readable, route
from filewharf_functions.web.carried import carried
from filewharf_functions.web.rendering import page

PAGE_SIZE = 100


@route(
    *readable("/folder/{handle}"),
    needs=reads(Space.PROJECT, Space.FOLDER) | queries(Index.CHILDREN),
)
def handler(call: Call, handle: str) -> RawReply:
    request = call.request
    lineage = call.core.exposure.folder(handle, request.query.get("pass", ""))
    folder, cursor = lineage.folder, request.query.get("cursor") or None
    contents = call.core.folders.contents(folder.project_id, folder.id, PAGE_SIZE, cursor)
    return page(
        call,
        "folder",
        folder=folder,
        public=lineage.visibility == Visibility.PUBLIC,
        ancestors=lineage.folders[:-1],
        # A listing gives out URLs, so it holds nothing that is less exposed than itself.
        folders=[one for one in contents.folders if one.visibility >= lineage.visibility],
        files=[(file, _url(call, file)) for file in contents.files if not file.restricted],
        folder_pass=carried(request, "pass"),
        is_first=cursor is None,
        next_page=contents.cursor and carried(request, "pass", cursor=contents.cursor),
    )


def _url(call: Call, file: File) -> str:
    url = call.urls.file_page(file)
    if folder_pass := call.request.query.get("pass"):
        url += ("&" if "?" in url else "?") + urlencode({"pass": folder_pass})
    return url
