"""The XFiles API: files attached to entities, with image variants."""
