"""Redis clients, and the errors that mean "try again"."""

import asyncio
from contextlib import suppress
from typing import Any

import redis
import redis.asyncio
from confluent_kafka import KafkaException
from redis.asyncio.sentinel import MasterNotFoundError as AsyncMasterNotFoundError
from redis.sentinel import MasterNotFoundError

from streams.config.settings import Settings
from streams.errors import Unreachable, without_secrets
from streams.transport import security

OUTAGES = (redis.RedisError, KafkaException, Unreachable)
_OPTIONS: dict[str, Any] = {"socket_connect_timeout": 2, "socket_timeout": 10}
_SENTINEL_OPTIONS: dict[str, Any] = {"socket_connect_timeout": 1, "socket_timeout": 1, "retry": None}
_PROBE_SECONDS = 0.5


class Fenced(Exception):
    """Redis refused a write, because the work has passed to another worker or Redis has lost its data."""


# The clients are typed Any because redis-py gives every reply a union of all the types that it might have.
def blocking_redis(settings: Settings) -> Any:
    return _client(settings, redis)


def async_redis(settings: Settings) -> Any:
    return _client(settings, redis.asyncio)


def _client(settings: Settings, library: Any) -> Any:
    options = _OPTIONS | security.redis_options(settings)
    if not settings.redis_sentinels:
        return library.Redis.from_url(settings.redis, **options)
    # The URL still gives the database, the user and password, and TLS. The sentinels share only its TLS.
    given = redis.connection.parse_url(settings.redis)  # type: ignore[no-untyped-call]
    options |= {name: given[name] for name in ("db", "username", "password") if name in given}
    options |= {"ssl": True} if settings.redis_uses_tls else {}
    asking = {name: value for name, value in options.items() if name.startswith("ssl")} | _SENTINEL_OPTIONS
    parts = [address.rpartition(":") for address in settings.redis_sentinels.split(",")]
    addresses = [(host.strip("[]"), int(port)) for host, _, port in parts]
    sentinels = library.Sentinel(addresses, sentinel_kwargs=asking | {"password": settings.redis_sentinel_password})
    return sentinels.master_for(settings.redis_sentinel_name, **options)


async def follow_primary(settings: Settings, client: Any) -> None:
    """redis-py keeps its connections to a former primary, and a worker that only reads would never notice."""
    while True:
        with suppress(redis.RedisError):
            if settings.redis_sentinels:  # The old one takes writes for some seconds more, and then loses them.
                await client.connection_pool.get_master_address()
            else:
                await _leave_unless_writable(client, settings.key("writable"))
        await asyncio.sleep(_PROBE_SECONDS)


async def _leave_unless_writable(client: Any, key: str) -> None:
    try:
        await client.set(key, 1, px=1)
    except redis.RedisError:
        await client.connection_pool.disconnect(inuse_connections=False)


def check_redis(settings: Settings) -> list[str]:
    """Raises Unreachable, or returns warnings."""
    try:
        with blocking_redis(settings) as client:
            client.ping()
            policy = None
            with suppress(redis.ResponseError):  # This user may not ask.
                policy = client.info("memory").get("maxmemory_policy")
    except redis.RedisError as error:
        raise redis_failure(settings, error) from None
    if policy == "noeviction":
        return []
    found = f"has maxmemory-policy {policy}" if policy else "does not tell its maxmemory-policy"
    return [f"Redis {found}; unless it is noeviction, checkpoints and queues can be dropped without a word"]


def redis_failure(settings: Settings, error: Exception) -> Unreachable:
    """Why Redis did not answer, in one line that holds no password."""
    if settings.data:
        return Unreachable(f"the embedded Redis in {settings.data} fails: {error}")
    if isinstance(error, (MasterNotFoundError, AsyncMasterNotFoundError)):
        return Unreachable(
            f"no sentinel at {settings.redis_sentinels} names a primary for {settings.redis_sentinel_name}; "
            "check redis_sentinels, redis_sentinel_name and redis_sentinel_password"
        )
    address, words = settings.redis_sentinel_name or without_secrets(settings.redis), str(error).lower()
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
