"""The operator's base path."""

from filewharf.plumbing.endpoint import Api
from filewharf.plumbing.guards import OPERATOR

api = Api(base_path="/admin/v1", guard=OPERATOR)
