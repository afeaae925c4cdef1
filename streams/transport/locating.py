"""Finds the service that a command means: the one in a data folder, or the one on Kafka."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path

from streams.config.settings import Settings
from streams.errors import Unreachable, UserError
from streams.transport import api_client
from streams.transport.folder import layout

log = logging.getLogger("fundwatch.folder")

_SERVER_SETTINGS = [each.name for each in fields(Settings) if each.name.startswith(("kafka", "redis"))]


def located(settings: Settings) -> Settings:
    """For a command that speaks HTTP. With `data`, `http` becomes the address of that folder's running service."""
    if settings.data is None:
        return settings
    label = layout.label(settings.data)
    if not layout.is_occupied(settings.data):
        raise Unreachable(f"no service is running on {settings.data}; start one with `fundwatch run --data`")
    return in_folder(settings, label)


def with_topics(settings: Settings) -> Settings:
    """For a command that reads topics or the archive. A folder's service need not be running, if `data` is given."""
    if settings.data is None and serves_folder(settings):
        folder = api_client.get(settings, "/api/v1/service").get("data")
        if not isinstance(folder, str) or not Path(folder).is_dir() or not layout.is_occupied(Path(folder)):
            raise UserError(
                f"the service at {settings.http} keeps its data in a folder, which this command must open; "
                "run it on that machine, with --data"
            )
        settings = replace(settings, data=Path(folder))
    return settings if settings.data is None else in_folder(settings, layout.label(settings.data))


@contextmanager
def with_redis(settings: Settings) -> Iterator[Settings]:
    """As `with_topics`, and with a folder's Redis too, which is started for the while if the service is down."""
    if settings.data is not None or not is_given(settings, "redis"):
        settings = with_topics(settings)
    if settings.data is None:
        yield settings
        return
    from streams.transport.folder.valkey import redis_in  # Commands that only speak HTTP load no Redis client.

    with redis_in(settings.data, for_service=False) as url:
        yield replace(settings, redis=url)


def serves_folder(settings: Settings) -> bool:
    """Where neither `data` nor `kafka` says, the service at `http` is asked."""
    if settings.data is not None or is_given(settings, "kafka"):
        return settings.data is not None
    try:
        health = json.loads(api_client.request(settings, "/healthz")[1])
    except (Unreachable, ValueError):
        return False
    return isinstance(health, dict) and health.get("folder") is True


def in_folder(settings: Settings, label: layout.Label) -> Settings:
    """The folder's own settings, in the place of those that it overrules."""
    assert settings.data is not None
    folder = settings.data.resolve()
    ignored = [name for name in _SERVER_SETTINGS if is_given(settings, name)]
    ignored += [name for name in ("namespace", "http") if _contradicts(settings, name, getattr(label, name))]
    if ignored:
        log.warning("ignoring %s, as the data folder %s has its own", ", ".join(ignored), folder)
    defaults = {name: getattr(Settings, name) for name in _SERVER_SETTINGS}
    archive = settings.archive or layout.archive_url(folder)
    return replace(settings, **defaults, data=folder, archive=archive, namespace=label.namespace, http=label.http)


def is_given(settings: Settings, name: str) -> bool:
    """By identity, so that a value which was typed counts even where it equals the default."""
    return getattr(settings, name) is not getattr(Settings, name)


def _contradicts(settings: Settings, name: str, value: str) -> bool:
    return is_given(settings, name) and getattr(settings, name) != value
