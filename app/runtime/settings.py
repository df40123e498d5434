"""The service's settings, read from `AFP_*` environment variables."""

import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict
from sqlalchemy import URL

from app.runtime.database_url import parse_database_url

_CARRIER_KEY_FORM = "owner/carrier:secret"


class StartupError(Exception):
    """The program cannot start. `str(error)` says why, and holds no secret."""


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="AFP_", env_ignore_empty=True, hide_input_in_errors=True, allow_inf_nan=False
    )

    database_url: SecretStr = SecretStr("sqlite:///afp.db")
    api_keys: Annotated[dict[str, SecretStr], NoDecode] = {}
    carrier_keys: Annotated[dict[str, SecretStr], NoDecode] = {}
    api_key_file: Path | None = None
    allow_unauthenticated: bool = False
    allowed_hosts: Annotated[tuple[str, ...], NoDecode] = ()
    max_queued_jobs: int = Field(1000, ge=1)
    max_queued_jobs_per_key: int | None = Field(None, ge=1)
    max_time_limit_seconds: float | None = Field(None, gt=0)
    max_waiting_calls: int = Field(64, ge=1)
    helper_processes: int = Field(2, ge=1, le=64)
    helper_memory_mb: int | None = Field(None, ge=1)
    helper_seconds: float = Field(600, gt=0)
    search_seconds: float = Field(100, gt=0)
    max_attempts: int = Field(4, ge=1)
    solver_memory_mb: int | None = Field(None, ge=1)
    preload_solver: bool = True
    retention_days: float | None = Field(None, gt=0, le=36_500)
    worker_timeout_seconds: float = Field(10, ge=1, le=3600)
    drain_seconds: float = Field(5, ge=0, le=86_400)
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"
    navdata: Path | None = None
    cache_dir: Path | None = None
    root_path: str = ""
    database_retry_seconds: float = Field(300, ge=0, le=86_400)

    @property
    def url(self) -> URL:
        return parse_database_url(self.database_url.get_secret_value())

    @property
    def all_keys(self) -> dict[str, SecretStr]:
        return self.api_keys | self.carrier_keys

    @property
    def secrets(self) -> list[str]:
        keys = [secret.get_secret_value() for secret in self.all_keys.values()]
        passwords = (self.url.password, *self.url.normalized_query.get("password", ()))
        return [*keys, *filter(None, passwords)]

    @field_validator("database_url")
    @classmethod
    def _check_url(cls, value: SecretStr) -> SecretStr:
        parse_database_url(value.get_secret_value())
        return value

    @field_validator("api_keys", "carrier_keys", mode="before")
    @classmethod
    def _split_keys(cls, value: object, info: ValidationInfo) -> object:
        if not isinstance(value, str):
            return value
        form = "name:secret" if info.field_name == "api_keys" else _CARRIER_KEY_FORM
        keys: dict[str, str] = {}
        for number, entry in enumerate(value.strip().rstrip(",").split(","), 1):
            name, _, secret = (part.strip() for part in entry.partition(":"))
            if not name or not secret:
                raise ValueError(f"entry {number} is not of the form {form}")
            if name in keys or secret in keys.values():
                raise ValueError(f"entry {number} repeats an earlier name or secret")
            keys[name] = secret
        return keys

    @field_validator("carrier_keys")
    @classmethod
    def _check_carrier_keys(
        cls, value: dict[str, SecretStr], info: ValidationInfo
    ) -> dict[str, SecretStr]:
        """Errors give an entry's number: in a malformed entry, the name may be the secret."""
        if (api_keys := info.data.get("api_keys")) is None:  # It has its own error.
            return value
        keys: dict[str, SecretStr] = {}
        for number, (given_name, secret) in enumerate(value.items(), 1):
            owner, carrier = split_carrier_key_name(given_name)
            name = f"{owner}/{carrier}"
            if not owner or not carrier:
                raise ValueError(f"entry {number} is not of the form {_CARRIER_KEY_FORM}")
            if owner not in api_keys:
                raise ValueError(f"the owner in entry {number} is not a name in AFP_API_KEYS")
            if name in api_keys or secret in api_keys.values():
                raise ValueError(f"entry {number} repeats a name or secret in AFP_API_KEYS")
            if name.casefold() in map(str.casefold, keys):
                raise ValueError(f"entry {number} repeats an earlier name or secret")
            keys[name] = secret
        return keys

    @field_validator("allowed_hosts", mode="before")
    @classmethod
    def _split_hosts(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        return [host.strip().lower() for host in value.split(",") if host.strip()]

    @field_validator("root_path")
    @classmethod
    def _check_root_path(cls, value: str) -> str:
        steps = [step for step in value.strip().split("/") if step]
        if not all(re.fullmatch(r"[A-Za-z0-9._~-]+", step) and step.strip(".") for step in steps):
            raise ValueError("not a path such as /afp, made of letters, digits and . _ ~ -")
        return "".join(f"/{step}" for step in steps)

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _ignore_case(cls, value: object) -> object:
        return value.lower() if isinstance(value, str) else value


def split_carrier_key_name(name: str) -> tuple[str, str]:
    """Return the owner and the carrier in a name such as `faa/DL`."""
    owner, _, carrier = name.rpartition("/")
    return owner.strip(), carrier.strip()


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        faults = (
            f"AFP_{str(fault['loc'][0]).upper()}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        )
        raise StartupError("; ".join(faults)) from None
