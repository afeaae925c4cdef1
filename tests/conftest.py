"""A broker and a Redis for the whole run: embedded ones, unless FUNDWATCH_KAFKA or FUNDWATCH_REDIS names your own."""

import os
import uuid
from collections.abc import Iterator
from contextlib import nullcontext

import pytest

from streams.config.settings import SECRETS, Settings
from streams.transport.embedded import embedded_broker, embedded_redis

pytest.register_assert_rewrite("tests.streams.service.harness")  # Several packages of tests share it.

# Read before any test changes the environment.
_OWN_KAFKA, _OWN_REDIS = os.environ.get("FUNDWATCH_KAFKA"), os.environ.get("FUNDWATCH_REDIS")


@pytest.fixture(autouse=True, scope="session")
def _no_settings_from_the_shell() -> Iterator[None]:
    """A developer's own FUNDWATCH_WEBHOOK must not receive the tests' alerts."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("CONFIG", *Settings.__dataclass_fields__, *(f"{secret}_file" for secret in SECRETS)):
            patch.delenv(f"FUNDWATCH_{name.upper()}", raising=False)
        yield


@pytest.fixture(scope="session")
def broker() -> Iterator[str]:
    with nullcontext(_OWN_KAFKA) if _OWN_KAFKA else embedded_broker() as address:
        yield address


@pytest.fixture(scope="session")
def redis_url() -> Iterator[str]:
    with nullcontext(_OWN_REDIS) if _OWN_REDIS else embedded_redis() as url:
        yield url


@pytest.fixture
def settings(broker: str, redis_url: str) -> Settings:
    """Topics, groups and keys that no other test shares."""
    return Settings(kafka=broker, redis=redis_url, namespace=f"test-{uuid.uuid4().hex[:12]}", day_end="external")
