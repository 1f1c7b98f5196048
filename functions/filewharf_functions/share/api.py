"""The recipients' base path."""

from filewharf.plumbing.endpoint import Api
from filewharf.plumbing.guards import VISITOR

api = Api(base_path="/share/v1", guard=VISITOR)
