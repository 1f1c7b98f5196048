"""Peak memory of the command and of the embedded server, for a small and a large file.

Run `python -m tests.benchmarks.memory [MIB ...]` from the project's root, on Linux. It needs four
times the largest size free in the temporary folder, and fails if a peak is over the limit.
"""

import filecmp
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from tests.servers import COMMAND, embedded_server

MIB = 1024 * 1024
SIZES_IN_MIB = (200, 2048)
LIMIT_IN_MB = 250


@dataclass
class Row:
    command: str
    size_in_mib: int
    seconds: float
    client_mb: float
    server_mb: float


class Session:
    """Commands against one new server, with a row of figures for each transfer."""

    def __init__(self, server, folder, size_in_mib):
        self.server, self.size_in_mib, self.rows = server, size_in_mib, []
        self.environment = os.environ | {
            "FILEWHARF_URL": server.url,
            "FILEWHARF_ADMIN_TOKEN": server.admin_token,
            "XDG_STATE_HOME": str(folder / "state"),
        }
        created = self.run("project", "create", "memory")
        self.environment["FILEWHARF_API_KEY"] = re.search(r"fw_live_\S+", created)[0]

    def run(self, *arguments):
        command = [COMMAND, *map(str, arguments)]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        return done.stdout.strip()

    def measure(self, *arguments):
        started = time.perf_counter()
        command = [COMMAND, *map(str, arguments)]
        with subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE) as process:
            printed = process.stdout.read().decode().strip()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"filewharf {arguments[0]} failed")
        seconds = time.perf_counter() - started
        client_mb = usage.ru_maxrss * 1024 / 1e6
        self.rows.append(Row(arguments[0], self.size_in_mib, seconds, client_mb, self.server_mb()))
        return printed

    def server_mb(self):
        """The most that the server has held since it started."""
        status = Path(f"/proc/{self.server.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) * 1024 / 1e6


def measure(size_in_mib):
    with tempfile.TemporaryDirectory() as name, embedded_server(Path(name, "data")) as server:
        folder = Path(name)
        original, copy = folder / "file.bin", folder / "out" / "file.bin"
        with original.open("wb") as file:
            file.writelines(os.urandom(MIB) for _ in range(size_in_mib))
        session = Session(server, folder, size_in_mib)

        link = session.measure("send", original)
        session.measure("receive", link, "-o", copy.parent)
        compare_and_remove(original, copy)
        session.run("unsend", link)

        link = session.run("link", session.measure("upload", original))
        session.measure("download", link, "-o", copy.parent)
        compare_and_remove(original, copy)
        return session.rows


def compare_and_remove(original, copy):
    if not filecmp.cmp(original, copy, shallow=False):
        sys.exit("the file did not come back as it was")
    copy.unlink()


def main(sizes_in_mib):
    rows = [row for size in sizes_in_mib for row in measure(size)]
    print("| Command | File | Client | Server | Time |\n| --- | --- | --- | --- | --- |")
    for row in rows:
        print(
            f"| `{row.command}` | {row.size_in_mib:,} MiB | {row.client_mb:.0f} MB"
            f" | {row.server_mb:.0f} MB | {row.seconds:.1f} s |"
        )
    if any(max(row.client_mb, row.server_mb) > LIMIT_IN_MB for row in rows):
        sys.exit(f"a peak is over {LIMIT_IN_MB} MB")


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or SIZES_IN_MIB)
