"""The CDK app: one deployment, with its settings taken from the context."""

import sys

from aws_cdk import App

from filewharf.settings import SettingsError
from filewharf_infra.cloud import AWS, Cloud
from filewharf_infra.deployment import Filewharf
from filewharf_infra.packaging import BuildError
from filewharf_infra.settings import DeploymentSettings


def main(cloud: Cloud = AWS) -> None:
    app = App()
    try:
        settings = DeploymentSettings.from_context(app.node.get_all_context())
        Filewharf(app, "Filewharf", settings=settings, cloud=cloud)
    except SettingsError as error:
        sys.exit(f"The CDK context holds a wrong setting.\n{error}")
    except BuildError as error:
        sys.exit(str(error))
    app.synth()
