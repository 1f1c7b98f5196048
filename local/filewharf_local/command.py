"""`filewharf serve`. The service is imported only when it runs, so that `--help` is quick."""

import shlex
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from filewharf_local.server import Started


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 picks one."
)
@click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    default=".filewharf",
    show_default=True,
    help="The folder for files, records and the log.",
)
def serve(port: int, data: Path) -> None:
    """Run the whole service on this machine, on 127.0.0.1."""
    from filewharf.errors import StorageFull
    from filewharf.settings import SettingsError
    from filewharf_local import server
    from filewharf_local.adapters.database import DataFolderError

    try:
        listener = server.listen(port)
    except OSError as error:
        message = f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
        raise click.ClickException(message) from None
    try:
        with listener, suppress(KeyboardInterrupt):
            server.serve(listener, data, _announce)
    except (SettingsError, DataFolderError, StorageFull, OSError) as error:
        raise click.ClickException(str(error)) from None


def _announce(started: "Started") -> None:
    token = f"in {started.token_file}" if started.token_file else "from FILEWHARF_ADMIN_TOKEN"
    program = "filewharf" if shutil.which("filewharf") else shlex.quote(sys.argv[0])
    click.echo(
        f"filewharf is running at {started.url}\n\n"
        f"  Project key     {started.api_key}\n"
        f"  Operator token  {token}\n"
        f"  Console         {started.url}/console\n"
        f"  Log             {started.log}\n\n"
        "Send a file, from another terminal:\n\n"
        f"  FILEWHARF_URL={started.url} {program} send README.md\n"
    )
