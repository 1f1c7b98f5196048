"""The keys of the IAM user that signs chunk URLs. Only a deployment on AWS has these."""
