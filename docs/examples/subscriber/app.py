"""A deployment of filewharf, and a Lambda of your own that is given each uploaded file."""

from pathlib import Path

from aws_cdk import App, Stack
from aws_cdk import aws_events as events
from aws_cdk import aws_events_targets as targets
from aws_cdk import aws_lambda as lambda_
from aws_cdk import aws_s3 as s3
from constructs import Construct

from filewharf_infra import Filewharf


class Subscriber(Stack):
    def __init__(self, scope: Construct, name: str, bus: events.IEventBus, bucket: str) -> None:
        super().__init__(scope, name)
        function = lambda_.Function(
            self,
            "CountLines",
            runtime=lambda_.Runtime.PYTHON_3_13,
            code=lambda_.Code.from_asset(str(Path(__file__).with_name("handler"))),
            handler="count_lines.handler",
        )
        s3.Bucket.from_bucket_name(self, "Files", bucket).grant_read(function, "files/originals/*")
        events.Rule(
            self,
            "Uploads",
            event_bus=bus,
            event_pattern=events.EventPattern(source=["filewharf"], detail_type=["file.uploaded"]),
            targets=[targets.LambdaFunction(function)],
        )


if __name__ == "__main__":
    app = App()
    wharf = Filewharf(app, "Filewharf")
    Subscriber(app, "Subscriber", wharf.service.bus, wharf.storage.data.bucket_name)
    app.synth()
