"""4file's base path. Its error envelope is the standard one."""

from filewharf.plumbing.endpoint import Api
from filewharf.plumbing.guards import KEY
from filewharf.settings import BASE_PATHS

api = Api(title="The 4file API", base_path=BASE_PATHS["4file"], dialect="4file", guard=KEY)
