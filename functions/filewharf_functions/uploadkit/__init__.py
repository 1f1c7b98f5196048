"""The UploadKit API: uploads by route, and files by key."""
