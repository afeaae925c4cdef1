"""Redis clients, and the errors that mean "try again"."""

from typing import Any

import redis
import redis.asyncio
from confluent_kafka import KafkaException

from streams.config.settings import Settings
from streams.errors import Unreachable, without_secrets
from streams.transport import security

OUTAGES = (redis.RedisError, KafkaException, Unreachable)
_OPTIONS: dict[str, Any] = {"socket_connect_timeout": 2, "socket_timeout": 10}


class Fenced(Exception):
    """Redis refused a write, because the work has passed to another worker or Redis has lost its data."""


# The clients are typed Any because redis-py gives every reply a union of all the types that it might have.
def blocking_redis(settings: Settings) -> Any:
    return redis.Redis.from_url(settings.redis, **_OPTIONS, **security.redis_options(settings))


def async_redis(settings: Settings) -> Any:
    return redis.asyncio.Redis.from_url(settings.redis, **_OPTIONS, **security.redis_options(settings))


def check_redis(settings: Settings) -> None:
    try:
        with blocking_redis(settings) as client:
            client.ping()
    except redis.RedisError as error:
        raise redis_failure(settings, error) from None


def redis_failure(settings: Settings, error: Exception) -> Unreachable:
    """Why Redis did not answer, in one line that holds no password."""
    address, words = without_secrets(settings.redis), str(error).lower()
    reason = security.tls_refusal("redis", words)
    if isinstance(error, redis.AuthenticationError):
        reason = "refuses the user or password given, or wants one; check redis_user and redis_password"
    elif isinstance(error, redis.exceptions.NoPermissionError):
        reason = f"does not let this user run the service's commands on {settings.key('*')}"
    elif reason is None and any(word in words for word in ("reset by peer", "closed by server", "ssl", "broken pipe")):
        reason = "takes the connection and then drops it; check redis:// against rediss://, and redis_cert"
    if reason is not None:
        return Unreachable(f"Redis at {address} {reason}")
    return Unreachable(f"cannot reach Redis at {address}; is it running? (--redis or FUNDWATCH_REDIS sets it)")
