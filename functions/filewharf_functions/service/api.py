"""The root of the service."""

from filewharf.plumbing.endpoint import Api
from filewharf.plumbing.guards import OPEN

api = Api(base_path="", guard=OPEN)
