"""The Python client and the `filewharf` command."""
