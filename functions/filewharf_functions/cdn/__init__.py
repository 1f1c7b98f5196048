"""Files and image variants, under the paths that CloudFront caches."""
