"""The command: runs the checks side by side in a project of its own, and deletes that."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Literal

import click

from filewharf_client.api import Api, Model
from filewharf_client.commands import options
from filewharf_client.commands.output import counted, print_json, say
from filewharf_client.doctor.checks import CHECKS, Check
from filewharf_client.doctor.examination import Examination, Service, Skipped
from filewharf_client.errors import FilewharfError
from filewharf_client.network import Network

# A new AWS account may run only ten functions at once, and the workers need some of them.
_AT_ONCE = 4


class Finding(Model):
    name: str
    check: str
    result: Literal["ok", "skipped", "failed"]
    remark: str | None


@click.command()
@options.admin_token
@click.option("--origin", metavar="URL", help="An origin whose pages must be allowed to call.")
@click.option(
    "--wait",
    type=click.IntRange(1, 3600),
    default=25,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait for each piece of background work.",
)
@options.as_json
def doctor(admin_token: str | None, origin: str | None, wait: int, as_json: bool) -> None:
    """Check the deployment at FILEWHARF_URL from outside.

    It works in a project of its own, which it deletes at the end.
    """
    client = options.connect(admin_token)
    service = client.admin_api().call("GET", "/admin/v1/service", Service)
    origin = origin and origin.strip().lower().rstrip("/")
    created = client.projects.create(
        "filewharf doctor", rate_limit_per_minute=6000, quota_bytes=None
    )
    findings = []
    try:
        with closing(Network()) as network, ThreadPoolExecutor(_AT_ONCE) as pool:
            project = Api(network, client.url, created.api_key)
            exam = Examination(service, project, created.api_key, network, origin, wait)
            for finding in pool.map(lambda check: _run(check, exam), CHECKS):
                findings.append(finding)
                if not as_json:
                    remark = f": {finding.remark}" if finding.remark else ""
                    say(f"{finding.result:8}{finding.check}{remark}")
    finally:
        client.projects.delete(created.project.id)
    if as_json:
        print_json(findings)
    if failed := sum(finding.result == "failed" for finding in findings):
        raise FilewharfError(f"{counted(failed, 'check')} failed")


def _run(check: Check, exam: Examination) -> Finding:
    result: Literal["ok", "skipped", "failed"]
    try:
        result, remark = "ok", check(exam)
    except Skipped as reason:
        result, remark = "skipped", str(reason)
    except FilewharfError as error:
        result, remark = "failed", str(error)
    return Finding(name=check.__name__, check=check.__doc__ or "", result=result, remark=remark)
