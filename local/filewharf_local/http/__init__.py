"""What API Gateway and S3 are to a client, on one port."""
