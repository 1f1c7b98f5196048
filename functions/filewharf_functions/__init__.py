"""One module per Lambda function, grouped by the API that it belongs to."""
