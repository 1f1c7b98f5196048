"""A project's tree of folders."""
