"""The receivers file. No error repeats a URL or a secret, even one written in the wrong place."""

import os
import re
import ssl
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args
from urllib.parse import urlsplit

from processors.errors import MandateError
from processors.events import Family
from processors.mandate.document import choice as quoting_choice
from processors.mandate.document import fail, filled, listed, mapping, read_document, text
from streams.config.settings import Settings, with_current_secrets
from streams.errors import UserError
from streams.notify.alert import LIMITS, SEVERITIES
from streams.notify.receivers import TYPES
from streams.notify.receivers.base import Receiver, trusting
from streams.notify.receivers.mail import NO_TLS, Mail
from streams.notify.receivers.webhook import Webhook
from streams.notify.routing import Route
from streams.readers.text import read_secret, read_text
from streams.wording.catalogue import LANGUAGES

_MOST_RECEIVERS = 100
_SOURCES = ("", "_env", "_file")
_KEYS = ("type", "language", "routes", "ca_file", *(name + source for name in ("url", "secret") for source in _SOURCES))
_HTTP_KEYS, _MAIL_KEYS = ("proxy",), ("from", "to", "user")
_ADDRESS = re.compile(r"[\w+'-]+(\.[\w+'-]+)*@[\w-]+(\.[\w-]+)*", re.ASCII)
_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----[\s\w+/=]*-----END CERTIFICATE-----", re.ASCII)

_Read = Callable[[str, str], str]  # What a file holds, from the key that names it and the name.


def load_receivers(settings: Settings, files: list[Path] | None = None) -> list[Receiver]:
    """The `webhook` setting's receiver, then those of the file. Each file that it reads is added to `files`."""
    files = [] if files is None else files
    settings = with_current_secrets(settings, ("webhook", "webhook_secret", "proxy"), files)
    receivers: list[Receiver] = []
    if settings.webhook:
        console, proxy = settings.console_address, settings.proxy
        receivers.append(Webhook("webhook", settings.webhook, settings.webhook_secret, console=console, proxy=proxy))
    if settings.receivers is None:
        return receivers
    files.append(settings.receivers)
    source, directory = read_text(settings.receivers), settings.receivers.parent

    def read(key: str, name: str) -> str:
        files.append(directory / name)
        try:
            return read_secret(directory / name, 2**20 if key == "ca_file" else 8192)
        except ValueError as error:
            fail(key, f"cannot read the file that `{key}` names: {error}")

    try:
        document = _keyed(read_document(source, str(settings.receivers)), ("receivers",), needs=("receivers",))
        for name, node in filled(mapping(document["receivers"])).items():
            receiver = _receiver(name, node, settings, read)
            for other in receivers:
                if other.name == receiver.name:
                    fail(name, "the `webhook` setting already has this name")
                if other.destination == receiver.destination:
                    same = "server and recipients" if isinstance(receiver, Mail) else "URL"
                    fail(name, f"{other.name} has the same {same}; make them one receiver with several routes")
            if len(receivers) == _MOST_RECEIVERS:
                fail(name, f"more than {_MOST_RECEIVERS} receivers")
            receivers.append(receiver)
    except MandateError as error:
        message = str(error).replace("a mandate file", "a receivers file").partition("; share a definition")[0]
        raise UserError(re.sub(r"\w+://\S+", "(a URL)", message)) from None
    return receivers


def _receiver(name: str, node: Any, settings: Settings, read: _Read) -> Receiver:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}", name):
        fail(name, "a receiver's name is up to 40 letters, digits, dashes and underscores")
    fields = _keyed(node, (*_KEYS, *_HTTP_KEYS, *_MAIL_KEYS), needs=("type",))
    kind = TYPES[_choice(fields["type"], tuple(TYPES), "type")]
    for key in fields:
        if key in (_HTTP_KEYS if kind is Mail else _MAIL_KEYS):
            fail(key, f"{kind.type} takes no `{key}`")
    url, secret = _private(fields, "url", read), _private(fields, "secret", read)
    if url is None:
        fail(name, "one of `url`, `url_env` and `url_file` is needed")
    if not _is_url(url[1], kind.schemes):
        fail(url[0], f"expected an {' or '.join(kind.schemes)} URL")
    if secret and not kind.takes_secret:
        fail(secret[0], f"{kind.type} takes no secret; its key is part of the URL")
    language = _choice(fields.get("language", settings.language), LANGUAGES, "language")
    routes = tuple(map(_route, listed(filled(fields["routes"])))) if "routes" in fields else (Route(),)
    own: dict[str, Any] = _mailing(fields, url, secret) if kind is Mail else {"proxy": _proxy(fields, settings)}
    own |= {"console": settings.console_address, "authorities": _authorities(fields, read)}
    return kind(str(name), url[1], secret[1] if secret else None, language, routes, **own)


def _proxy(fields: dict[str, Any], settings: Settings) -> str | None:
    if "proxy" not in fields:
        return settings.proxy
    answer = text(fields["proxy"]).lower()
    if answer not in ("true", "false"):
        fail(fields["proxy"], "`proxy` is true or false here; its URL is the setting `proxy`")
    if answer == "true" and not settings.proxy:
        fail(fields["proxy"], "`proxy` is true, but the setting `proxy` is not set")
    return settings.proxy if answer == "true" else None


def _authorities(fields: dict[str, Any], read: _Read) -> str | None:
    key = next((key for key in fields if key == "ca_file"), None)  # This one knows its place.
    if key is None:
        return None
    certificates = "\n".join(_CERTIFICATE.findall(read(key, text(fields[key]))))
    try:
        trusting(certificates or "none")  # Given nothing, it would trust the system's.
    except ssl.SSLError:
        fail(key, "the file that `ca_file` names must hold PEM certificates")
    return certificates


def _mailing(fields: dict[str, Any], url: tuple[str, str], secret: tuple[str, str] | None) -> dict[str, Any]:
    mapping(fields, needs=("from", "to"))
    if "@" in url[1]:
        fail(url[0], "give the login as `user` and `secret`, not in the URL")
    if bool(secret) != ("user" in fields):
        fail(secret[0] if secret else fields["user"], "a login needs both `user` and a secret")
    if secret and urlsplit(url[1]).scheme == NO_TLS:
        fail(url[0], f"{NO_TLS} would send the password in the clear; use smtp or smtps")
    return {
        "sender": _address(fields["from"]),
        "recipients": tuple(dict.fromkeys(map(_address, listed(filled(fields["to"]))))),
        "user": str(text(fields["user"])) if secret else None,
    }


def _address(node: Any) -> str:
    if not _ADDRESS.fullmatch(text(node)):
        fail(node, "expected one address such as name@example.com; several go in a list, as [a, b]")
    return str(node)


def _route(node: Any) -> Route:
    fields = filled(_keyed(node, ("manager", "fund", "limit", "family", "severity")))

    def names(key: str) -> frozenset[str]:
        return frozenset(str(text(name)) for name in listed(filled(fields[key]))) if key in fields else frozenset()

    severity = _choice(fields.get("severity", SEVERITIES[0]), SEVERITIES, "severity")
    for name in listed(fields["family"]) if "family" in fields else ():
        _choice(name, (LIMITS, *get_args(Family)), "family")
    return Route(names("manager"), names("fund"), names("limit"), severity, names("family"))


def _private(fields: dict[str, Any], name: str, read: _Read) -> tuple[str, str] | None:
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
        value = read(key, value)
    if not value.strip():
        fail(key, f"what `{key}` names is not set, or is empty")
    if not value.strip().isprintable():
        fail(key, f"`{key}` must give one line of text")
    return key, value.strip()


def _is_url(url: str, schemes: tuple[str, ...]) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in schemes and bool(parts.hostname) and parts.port != 0 and " " not in url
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
