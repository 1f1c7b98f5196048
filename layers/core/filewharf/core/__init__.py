"""The rules: projects, files, uploads, folders, links, retention and quota. No HTTP, no dialect."""
