"""The file.kiwi API: end-to-end encrypted WebFolders."""
