"""Say which APIs are on, and where."""

from filewharf.plumbing.call import Call
from filewharf.plumbing.reply import View
from filewharf.settings import BASE_PATHS
from filewharf_functions.admin.api import api


class Service(View):
    url: str
    cdn_url: str
    apis: dict[str, str]
    anonymous: bool


@api.route("GET /service")
def handler(call: Call) -> Service:
    settings, urls = call.core.settings, call.urls
    apis = {str(name): urls.service + BASE_PATHS[name] for name in settings.apis}
    return Service(url=urls.service, cdn_url=urls.cdn, apis=apis, anonymous=settings.anonymous)
