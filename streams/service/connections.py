"""Redis clients, and the errors that mean "try again"."""

from typing import Any

import redis
import redis.asyncio
from confluent_kafka import KafkaException

from streams.errors import Unreachable, UserError, without_secrets
from streams.settings import Settings

OUTAGES = (redis.RedisError, KafkaException, Unreachable)
_OPTIONS: dict[str, Any] = {"socket_connect_timeout": 2, "socket_timeout": 10}


class Fenced(Exception):
    """Redis refused a write, because the work has passed to another worker or Redis has lost its data."""


# The clients are typed Any because redis-py gives every reply a union of all the types that it might have.
def blocking_redis(settings: Settings) -> Any:
    return redis.Redis.from_url(settings.redis, **_OPTIONS)


def async_redis(settings: Settings) -> Any:
    return redis.asyncio.Redis.from_url(settings.redis, **_OPTIONS)


def check_redis(settings: Settings) -> None:
    address = without_secrets(settings.redis)
    try:
        with blocking_redis(settings) as client:
            client.ping()
    except redis.AuthenticationError:
        raise UserError(f"Redis at {address} refuses the user or password given") from None
    except redis.RedisError:
        raise Unreachable(
            f"cannot reach Redis at {address}; is it running? (--redis or FUNDWATCH_REDIS sets it)"
        ) from None
