"""One module per Lambda function, grouped by the API that it belongs to."""

import gc
import os

if "AWS_LAMBDA_FUNCTION_NAME" in os.environ:
    # What importing makes stays for good. The function's declaration turns collecting on again.
    gc.disable()
