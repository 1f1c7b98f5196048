"""The YetiShare v2 API: accounts, folders, the trash and imports."""
