"""End-to-end encrypted folders. The service sees their sizes and titles, and never a key."""
