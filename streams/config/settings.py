"""The service's settings. A YAML file is overridden by FUNDWATCH_* variables, and those by flags."""

import math
import os
import re
import socket
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields, replace
from datetime import time
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from processors.values.spelling import plain
from streams.errors import UserError
from streams.readers.text import read_secret, read_yaml

_ANY_HOST = ("0.0.0.0", "::")


@dataclass(frozen=True)
class Settings:
    kafka: str = "127.0.0.1:9092"
    redis: str = field(default="redis://127.0.0.1:6379/0", repr=False)
    http: str = "127.0.0.1:8600"
    webhook: str | None = field(default=None, repr=False)
    webhook_secret: str | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)
    tokens: Path | None = None  # a file of named tokens
    four_eyes: bool | None = None  # waivers and mandate changes wait for a second person
    data: Path | None = None  # a folder that holds the whole service, in place of `kafka` and `redis`
    archive: str | None = field(default=None, repr=False)  # a database's URL
    day_end: str = "17:00"  # in Shanghai, or "external" when the user sends day_end
    mandates: Path | None = None
    holidays: Path | None = None
    receivers: Path | None = None
    language: str = "zh"  # of messages to receivers
    console_url: str | None = None  # as people reach it; see `console_address`
    proxy: str | None = field(default=None, repr=False)  # for requests to receivers
    partitions: int = 4  # of the journal; fixed once it exists
    namespace: str = "fundwatch"  # prefixes topics, consumer groups and Redis keys
    checkpoint_seconds: float = 30.0
    fetch_wait_ms: int = 25
    batch_ms: int = 20  # the least time between the sequencer's batches
    max_ahead_seconds: float = 900.0  # how far an event's ts may be ahead of the clock
    journal_retention_days: float = 400.0  # also of alerts and rejections; infinite for "forever"
    input_retention_days: float = 14.0
    replicas: int | None = None
    min_insync_replicas: int | None = None
    kafka_tls: bool | None = None
    kafka_ca: Path | None = None
    kafka_cert: Path | None = None
    kafka_key: Path | None = None
    kafka_key_password: str | None = field(default=None, repr=False)
    kafka_sasl: str | None = None
    kafka_user: str | None = None
    kafka_password: str | None = field(default=None, repr=False)
    redis_user: str | None = None
    redis_password: str | None = field(default=None, repr=False)
    redis_ca: Path | None = None
    redis_cert: Path | None = None
    redis_key: Path | None = None
    redis_sentinels: str | None = None  # with these, the host and port in `redis` are not used
    redis_sentinel_name: str | None = None
    redis_sentinel_password: str | None = field(default=None, repr=False)
    # Not a setting: each secret that came from a file, with the file and what named it.
    secret_files: tuple[tuple[str, Path, str], ...] = field(default=(), compare=False)

    def topic(self, name: str) -> str:
        return f"{self.namespace}.{name}"

    def group(self, role: str) -> str:
        return f"{self.namespace}-{role}"

    def key(self, *parts: object) -> str:
        return ":".join([self.namespace, *map(str, parts)])

    @property
    def kafka_uses_tls(self) -> bool:
        return bool(self.kafka_tls or self.kafka_ca or self.kafka_cert)

    @property
    def redis_uses_tls(self) -> bool:
        return urlsplit(self.redis).scheme == "rediss"

    @property
    def http_address(self) -> tuple[str, int]:
        host, _, port = self.http.rpartition(":")
        return host.strip("[]"), int(port)

    @property
    def console_address(self) -> str:
        host, port = self.http_address
        return self.console_url or f"http://{f'{socket.gethostname()}:{port}' if host in _ANY_HOST else self.http}/"

    @property
    def day_end_time(self) -> time | None:
        return None if self.day_end == "external" else time.fromisoformat(self.day_end)


# Each can also be read from the file that `<name>_file` names.
SECRETS = tuple(setting.name for setting in fields(Settings) if not setting.repr)
_LARGEST_SECRET = 64 * 2**10


def load_settings(file: Path | None = None, **flags: object) -> Settings:
    """Merges the file (FUNDWATCH_CONFIG by default), the environment and the flags. A flag of None is not set."""
    if file is None and os.environ.get("FUNDWATCH_CONFIG"):
        file = Path(os.environ["FUNDWATCH_CONFIG"])
    given: dict[str, tuple[object, str]] = {}
    if file is not None:
        given |= _with_secrets({name: (value, f"{name} in {file}") for name, value in _read(file).items()})
    variables = {name: f"FUNDWATCH_{name.upper()}" for name in (*_PARSERS, *(f"{name}_file" for name in SECRETS))}
    given |= _with_secrets({name: (os.environ[key], key) for name, key in variables.items() if os.environ.get(key)})
    given |= {name: (value, f"--{name.replace('_', '-')}") for name, value in flags.items() if value is not None}

    values: dict[str, Any] = {}
    secret_files = []
    for name, (value, origin) in given.items():
        if name not in _PARSERS:
            raise UserError(f"unknown setting {origin}; the settings are {', '.join(_PARSERS)}")
        if isinstance(value, _SecretFile):
            secret_files.append((name, value.path, origin))
            values[name] = _secret_in(name, value.path, origin)
        elif not isinstance(value, str | int | float | Path):
            raise UserError(f"{origin} must be a single value")
        elif value != "":
            values[name] = _parsed(name, str(value), origin)
    settings = Settings(**values, secret_files=tuple(secret_files))
    _check_together(settings)
    return settings


def with_current_secrets(settings: Settings, names: Collection[str], files: list[Path]) -> Settings:
    """Reads again those of these secrets that came from files, and adds the files to the list."""
    wanted = [each for each in settings.secret_files if each[0] in names]
    files += [path for _, path, _ in wanted]
    return replace(settings, **{name: _secret_in(name, path, origin) for name, path, origin in wanted})


class _SecretFile(NamedTuple):
    path: Path


def _with_secrets(given: dict[str, tuple[object, str]]) -> dict[str, tuple[object, str]]:
    """Gives each `<secret>_file` under the name of its secret."""
    for name in SECRETS:
        path, origin = given.pop(f"{name}_file", ("", ""))
        if not path:
            continue
        if name in given and given[name][0]:
            raise UserError(f"{given[name][1]} and {origin} are both set; keep one")
        given[name] = (_SecretFile(Path(str(path))), f"the file named by {origin}")
    return given


def _secret_in(name: str, path: Path, origin: str) -> Any:
    # The path is left out of errors because the secret itself may have been put there by mistake.
    try:
        text = read_secret(path, _LARGEST_SECRET).rstrip("\r\n")
    except ValueError as error:
        raise UserError(f"cannot read {origin}: {error}") from None
    if not 0 < len(text) <= _LARGEST_SECRET:
        raise UserError(f"{origin} is empty or longer than 64 KiB")
    return _parsed(name, text, origin)


def _parsed(name: str, text: str, origin: str) -> object:
    parse, expected = _PARSERS[name]
    try:
        return parse(text if name.endswith("_password") else text.strip())
    except ValueError:
        # The value is left out because it may hold a password.
        raise UserError(f"{origin} must be {expected}") from None


def _check_together(settings: Settings) -> None:
    """Refuses half a security setup, which would otherwise connect with less protection than was meant."""
    for name, needed in _NEEDS:
        if getattr(settings, name) and not getattr(settings, needed):
            raise UserError(f"{name} is set, so {needed} must be set too")
    if settings.kafka_tls is False and settings.kafka_uses_tls:
        raise UserError("kafka_tls is false, but kafka_ca or kafka_cert is set")
    if (settings.redis_ca or settings.redis_cert) and not settings.redis_uses_tls:
        raise UserError("redis_ca and redis_cert need TLS, so the redis URL must start with rediss://")
    if settings.redis_password and urlsplit(settings.redis).password:
        raise UserError("redis_password is set and the redis URL holds a password too; keep one")


def _read(file: Path) -> dict[str, object]:
    content = read_yaml(file)
    if not isinstance(content, dict | None):
        raise UserError(f"{file} must hold one `name: value` per line")
    return {name: value for name, value in (content or {}).items() if value not in ("null", "~")}


def _require(holds: object) -> None:
    if not holds:
        raise ValueError


def _address(text: str) -> str:
    match = re.fullmatch(r"(?:[\w.-]+|\[[0-9a-fA-F:]+\]):(\d+)", text)
    _require(match and 0 < int(match[1]) < 65536)
    return text


def _addresses(text: str) -> str:
    return ",".join(_address(part.strip()) for part in text.split(","))


def _url(*schemes: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        url = urlsplit(text)
        _require(url.scheme in schemes and (url.hostname or url.scheme == "unix") and url.port != 0)
        return text

    return parse


def _redis_url(text: str) -> str:
    # A password with a bare / or # would be read as the host, and then be printed as one.
    url = urlsplit(text)
    _require("@" not in url.path + url.query + url.fragment or url.scheme == "unix")
    return _url("redis", "rediss", "unix")(text)


def _archive_url(text: str) -> str:
    url = urlsplit(text)
    if url.scheme == "sqlite":
        _require(not url.netloc and url.path.strip("/") not in ("", ":memory:"))
    else:
        _require(url.scheme in ("postgresql", "postgres", "postgresql+psycopg") and url.port != 0)
        _require("@" not in url.path + url.query + url.fragment)
    return text


def _proxy_url(text: str) -> str:
    url = urlsplit(text)
    _require(url.path in ("", "/") and not url.query and not url.fragment)
    _require(text.isprintable() and unquote(text).isascii())
    return _url("http")(text)


def _console_url(text: str) -> str:
    # It goes into messages as it is, so it may hold no password and nothing that is markup.
    _require(re.fullmatch(r"https?://(?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::\d+)?(?:/[\w.%/-]*)?", text, re.ASCII))
    _require(len(text) <= 200)
    return _url("http", "https")(text).rstrip("/") + "/"


def _token(text: str) -> str:
    # A blank one must not read as "no token", and one with a line break cannot travel in a header.
    _require(text and text.isprintable())
    return text


def _switch(text: str) -> bool:
    _require(text.lower() in ("true", "yes", "on", "1", "false", "no", "off", "0"))
    return text.lower() in ("true", "yes", "on", "1")


def _mechanism(text: str) -> str:
    _require(text.upper() in ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"))
    return text.upper()


def _days(text: str) -> float:
    return math.inf if text in ("forever", "inf") else _between(float, 1, 36500)(text)


def _day_end(text: str) -> str:
    _require(text == "external" or (time.fromisoformat(text).tzinfo is None and ":" in text))
    return text


def _directory(text: str) -> Path:
    _require(Path(text).is_dir())
    return Path(text)


def _file(text: str) -> Path:
    _require(Path(text).is_file())
    return Path(text)


def _language(text: str) -> str:
    language = plain(text).lower()
    _require(language in ("zh", "en"))
    return language


def _namespace(text: str) -> str:
    _require(re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}", text))
    return text


def _between(kind: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        _require(low <= kind(text) <= high)
        return kind(text)

    return parse


_NEEDS = (
    ("kafka_sasl", "kafka_user"),
    ("kafka_sasl", "kafka_password"),
    ("kafka_user", "kafka_sasl"),
    ("kafka_password", "kafka_sasl"),
    ("kafka_key", "kafka_cert"),
    ("kafka_key_password", "kafka_cert"),
    ("redis_key", "redis_cert"),
    ("redis_sentinels", "redis_sentinel_name"),
    ("redis_sentinel_name", "redis_sentinels"),
    ("redis_sentinel_password", "redis_sentinels"),
)

_PARSERS: dict[str, tuple[Callable[[str], object], str]] = {
    "kafka": (_addresses, "host:port, or several joined by commas"),
    "redis": (_redis_url, "a URL such as redis://127.0.0.1:6379/0, with any password percent-encoded"),
    "http": (_address, "host:port"),
    "webhook": (_url("http", "https"), "an http or https URL"),
    "webhook_secret": (str, "text"),
    "token": (_token, "printable text on one line"),
    "tokens": (_file, "a file that exists"),
    "four_eyes": (_switch, "true or false"),
    "data": (Path, "a folder"),
    "archive": (_archive_url, "a URL such as postgresql://user:password@host:5432/name or sqlite:////path/to/file"),
    "day_end": (_day_end, "a time in Shanghai such as 17:00, or external"),
    "mandates": (_directory, "a directory that exists"),
    "holidays": (_file, "a file that exists"),
    "receivers": (_file, "a file that exists"),
    "language": (_language, "zh or en"),
    "console_url": (_console_url, "a URL such as https://fundwatch.example.com/, in ASCII, with no user, ? or #"),
    "proxy": (
        _proxy_url,
        "a URL such as http://user:password@host:3128, in ASCII, with the password percent-encoded",
    ),
    "partitions": (_between(int, 1, 256), "a whole number from 1 to 256"),
    "namespace": (_namespace, "up to 100 letters, digits, dots, dashes and underscores"),
    "checkpoint_seconds": (_between(float, 0.1, 3600), "a number from 0.1 to 3600"),
    "batch_ms": (_between(int, 0, 200), "a whole number from 0 to 200"),
    "fetch_wait_ms": (_between(int, 1, 500), "a whole number from 1 to 500"),
    "max_ahead_seconds": (_between(float, 0, 1e10), "a number of seconds, zero or more"),
    "journal_retention_days": (_days, "a number of days from 1 to 36500, or forever"),
    "input_retention_days": (_days, "a number of days from 1 to 36500, or forever"),
    "replicas": (_between(int, 1, 32), "a whole number from 1 to 32"),
    "min_insync_replicas": (_between(int, 1, 32), "a whole number from 1 to 32"),
    "kafka_tls": (_switch, "true or false"),
    "kafka_sasl": (_mechanism, "PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512"),
    **dict.fromkeys(("kafka_ca", "kafka_cert", "kafka_key"), (_file, "a file that exists")),
    **dict.fromkeys(("redis_ca", "redis_cert", "redis_key"), (_file, "a file that exists")),
    **dict.fromkeys(("kafka_user", "kafka_password", "kafka_key_password"), (str, "text")),
    **dict.fromkeys(("redis_user", "redis_password", "redis_sentinel_name", "redis_sentinel_password"), (str, "text")),
    "redis_sentinels": (_addresses, "host:port, or several joined by commas"),
}
