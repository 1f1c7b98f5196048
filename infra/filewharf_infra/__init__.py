"""filewharf as a CDK construct. `python -m filewharf_infra` is an app that holds only that."""

from importlib.util import find_spec

if find_spec("aws_cdk") is None:
    raise ModuleNotFoundError("Deploying needs CDK: install filewharf with its `deploy` extra")

from filewharf_infra.deployment import Filewharf
from filewharf_infra.settings import DeploymentSettings

__all__ = ["DeploymentSettings", "Filewharf"]
