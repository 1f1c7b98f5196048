"""OpenAPI 3.1 documents, generated from the endpoints' declarations."""
