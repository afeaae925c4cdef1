"""The receivers file. No error repeats a URL or a secret, even one written in the wrong place."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from processors.errors import MandateError
from processors.mandate.document import choice as quoting_choice
from processors.mandate.document import fail, filled, listed, mapping, read_document, text
from streams.config.settings import Settings
from streams.errors import UserError
from streams.notify.alert import SEVERITIES
from streams.notify.receivers import TYPES
from streams.notify.receivers.base import Receiver
from streams.notify.receivers.webhook import Webhook
from streams.notify.routing import Route
from streams.readers.text import read_secret, read_text
from streams.wording.catalogue import LANGUAGES

_MOST_RECEIVERS = 100
_SOURCES = ("", "_env", "_file")
_KEYS = ("type", "language", "routes", *(name + source for name in ("url", "secret") for source in _SOURCES))


def load_receivers(settings: Settings) -> list[Receiver]:
    """The `webhook` setting's receiver, then those of the file."""
    receivers: list[Receiver] = []
    if settings.webhook:
        receivers.append(Webhook("webhook", settings.webhook, settings.webhook_secret))
    if settings.receivers is None:
        return receivers
    source = read_text(settings.receivers)
    try:
        document = _keyed(read_document(source, str(settings.receivers)), ("receivers",), needs=("receivers",))
        for name, node in filled(mapping(document["receivers"])).items():
            receiver = _receiver(name, node, settings.receivers.parent, settings.language)
            for other in receivers:
                if other.name == receiver.name:
                    fail(name, "the `webhook` setting already has this name")
                if other.url == receiver.url:
                    fail(name, f"{other.name} has the same URL; make them one receiver with several routes")
            if len(receivers) == _MOST_RECEIVERS:
                fail(name, f"more than {_MOST_RECEIVERS} receivers")
            receivers.append(receiver)
    except MandateError as error:
        message = str(error).replace("a mandate file", "a receivers file").partition("; share a definition")[0]
        raise UserError(re.sub(r"\w+://\S+", "(a URL)", message)) from None
    return receivers


def _receiver(name: str, node: Any, directory: Path, language: str) -> Receiver:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}", name):
        fail(name, "a receiver's name is up to 40 letters, digits, dashes and underscores")
    fields = _keyed(node, _KEYS, needs=("type",))
    kind = TYPES[_choice(fields["type"], tuple(TYPES), "type")]
    url, secret = _private(fields, "url", directory), _private(fields, "secret", directory)
    if url is None:
        fail(name, "one of `url`, `url_env` and `url_file` is needed")
    if not _is_url(url[1]):
        fail(url[0], "expected an http or https URL")
    if secret and not kind.takes_secret:
        fail(secret[0], f"{kind.type} takes no secret; its key is part of the URL")
    if "language" in fields:
        language = _choice(fields["language"], LANGUAGES, "language")
    routes = tuple(map(_route, listed(filled(fields["routes"])))) if "routes" in fields else (Route(),)
    return kind(str(name), url[1], secret[1] if secret else None, language, routes)


def _route(node: Any) -> Route:
    fields = filled(_keyed(node, ("manager", "fund", "limit", "severity")))

    def names(key: str) -> frozenset[str]:
        return frozenset(str(text(name)) for name in listed(filled(fields[key]))) if key in fields else frozenset()

    severity = _choice(fields.get("severity", SEVERITIES[0]), SEVERITIES, "severity")
    return Route(names("manager"), names("fund"), names("limit"), severity)


def _private(fields: dict[str, Any], name: str, directory: Path) -> tuple[str, str] | None:
    """The key that gives it, for its place, and the value."""
    keys = [key for key in fields if key in (name + source for source in _SOURCES)]
    if not keys:
        return None
    if len(keys) > 1:
        fail(keys[1], f"`{keys[0]}` is already given")
    key, value = keys[0], str(text(fields[keys[0]]))
    if key.endswith("_env"):
        value = os.environ.get(value, "")
    elif key.endswith("_file"):
        try:
            value = read_secret(directory / value, 8192)
        except ValueError as error:
            fail(key, f"cannot read the file that `{key}` names: {error}")
    if not value.strip():
        fail(key, f"what `{key}` names is not set, or is empty")
    if not value.strip().isprintable():
        fail(key, f"`{key}` must give one line of text")
    return key, value.strip()


def _is_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0 and " " not in url
    except ValueError:
        return False


def _keyed(node: Any, keys: tuple[str, ...], needs: tuple[str, ...] = ()) -> dict[str, Any]:
    for key in mapping(node):
        _choice(key, keys, "key")
    return mapping(node, needs=needs)


def _choice(node: Any, choices: tuple[str, ...], what: str) -> str:
    """Quotes only what looks like a misspelt word: `secret:abc`, with no space, is a key to YAML."""
    if not re.fullmatch(r"[A-Za-z_-]{1,14}", text(node)):
        fail(node, f"unknown {what}; expected one of: {', '.join(sorted(choices))}")
    return quoting_choice(node, choices, what)
