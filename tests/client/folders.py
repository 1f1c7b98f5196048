"""What a folder holds, in forms that compare well."""

from pathlib import Path


def entries(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def tree(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}
