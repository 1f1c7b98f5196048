"""The functions behind the CDN: image variants and public files."""
