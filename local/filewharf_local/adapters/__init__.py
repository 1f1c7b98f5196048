"""The ports over SQLite and a folder."""
