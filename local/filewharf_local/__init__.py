"""The embedded server: the same functions over SQLite and a folder."""
