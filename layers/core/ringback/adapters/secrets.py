"""Secrets, in Secrets Manager."""

from contextlib import suppress

from ringback.adapters.aws import LazyClient


class ManagedSecrets:
    def __init__(self, kms_key: str | None = None) -> None:
        self._encryption = {"KmsKeyId": kms_key} if kms_key else {}
        self._manager = LazyClient("secretsmanager")

    def read(self, name: str) -> str:
        with self._manager() as manager:
            return str(manager.get_secret_value(SecretId=name)["SecretString"])

    def create(self, name: str, value: str) -> None:
        with self._manager() as manager:
            manager.create_secret(Name=name, SecretString=value, **self._encryption)

    def delete(self, name: str) -> None:
        with self._manager() as manager, suppress(manager.exceptions.ResourceNotFoundException):
            manager.delete_secret(SecretId=name, ForceDeleteWithoutRecovery=True)
