"""The 4file API: resumable uploads, and links with passwords, limits and policies."""
