"""The operator token and the signers, from Secrets Manager and the function's own role."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from filewharf.aws.clients import client, session
from filewharf.aws.resources import Resources
from filewharf.errors import Unavailable
from filewharf.sigv4 import Credentials, Signer

if TYPE_CHECKING:
    from aws_lambda_powertools.utilities.parameters import SecretsProvider

ROLE_SECONDS = 3600
"""A role's credentials promise no lifetime, so URLs signed with them claim only this much."""
USER_SECONDS = 36 * 3600
SECRET_CACHE_SECONDS = 60


@dataclass(frozen=True)
class SigningKey:
    """What the signer's secret holds, as JSON."""

    access_key_id: str
    secret_access_key: str = field(repr=False)


class AwsKeys:
    def __init__(self, resources: Resources) -> None:
        self._resources = resources

    def operator_token(self) -> str:
        return self._secret(self._resources.operator_secret).strip()

    def signer(self) -> Signer:
        role = session().get_credentials()
        if role is None:
            raise RuntimeError("the function has no AWS credentials")
        key = role.get_frozen_credentials()
        credentials = Credentials(str(key.access_key), str(key.secret_key), key.token)
        return self._signer(credentials, ROLE_SECONDS)

    def chunk_signer(self) -> Signer:
        if not self._resources.signer_secret:
            return self.signer()
        key = SigningKey(**json.loads(self._secret(self._resources.signer_secret)))
        credentials = Credentials(key.access_key_id, key.secret_access_key)
        return self._signer(credentials, USER_SECONDS)

    def _signer(self, credentials: Credentials, longest_seconds: int) -> Signer:
        resources = self._resources
        return Signer(resources.bucket_url, resources.region, credentials, longest_seconds)

    def _secret(self, name: str) -> str:
        from aws_lambda_powertools.utilities.parameters import GetParameterError

        try:
            return str(self._secrets.get(name, max_age=SECRET_CACHE_SECONDS))
        except GetParameterError as error:
            raise Unavailable(f"GetSecretValue: {error}") from error

    @cached_property
    def _secrets(self) -> "SecretsProvider":
        # Imported here because few functions read a secret, and all would pay for it at start-up.
        from aws_lambda_powertools.utilities.parameters import SecretsProvider

        return SecretsProvider(boto3_client=client("secretsmanager"))
