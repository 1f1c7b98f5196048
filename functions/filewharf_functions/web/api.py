"""The pages' routes, whose refusals are a page for a person and JSON for a program."""

from filewharf.plumbing.endpoint import Api
from filewharf.plumbing.guards import VISITOR
from filewharf_functions.web.refusals import refusal_page

api = Api(base_path="", guard=VISITOR, error_page=refusal_page)


def readable(*paths: str) -> list[str]:
    return [f"{method} {path}" for path in paths for method in ("GET", "HEAD")]
