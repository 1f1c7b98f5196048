"""The pages' routes, whose refusals are a page for a person and JSON for a program."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Unpack

from filewharf.core.wiring import Core
from filewharf.plumbing.endpoint import Api, Endpoint, Handler, Options
from filewharf.plumbing.function import Context, Event
from filewharf.plumbing.guards import VISITOR
from filewharf.plumbing.reply import standard_error
from filewharf.plumbing.request import Request
from filewharf_functions.web.refusals import refusal_page

api = Api(base_path="", guard=VISITOR, render_error=refusal_page)
_FOR_PROGRAMS = replace(api, render_error=standard_error)


def wants_page(request: Request) -> bool:
    """Browsers name text/html when they navigate. Download tools send `*/*`, or nothing."""
    return "text/html" in request.headers.get("accept", "").lower()


@dataclass(frozen=True, kw_only=True)
class _Negotiating(Endpoint):
    def invoke(self, event: Event, context: Context, core: Core) -> Event:
        endpoint = self if wants_page(Request(event)) else replace(self, api=_FOR_PROGRAMS)
        return Endpoint.invoke(endpoint, event, context, core)


def readable(*paths: str) -> list[str]:
    return [f"{method} {path}" for path in paths for method in ("GET", "HEAD")]


def route(*routes: str, **options: Unpack[Options]) -> Callable[[Handler], Endpoint]:
    def declare(handler: Handler) -> Endpoint:
        plain = api.route(*routes, **options)(handler)
        return _Negotiating(**{field.name: getattr(plain, field.name) for field in fields(plain)})

    return declare
