"""The service's settings. A YAML file is overridden by FUNDWATCH_* variables, and those by flags."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import time
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import yaml

from streams.errors import UserError


@dataclass(frozen=True)
class Settings:
    kafka: str = "127.0.0.1:9092"
    redis: str = field(default="redis://127.0.0.1:6379/0", repr=False)
    http: str = "127.0.0.1:8600"
    webhook: str | None = field(default=None, repr=False)
    webhook_secret: str | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)
    day_end: str = "17:00"  # in Shanghai, or "external" when the user sends day_end
    mandates: Path | None = None
    holidays: Path | None = None
    partitions: int = 4  # of the journal; fixed once it exists
    namespace: str = "fundwatch"  # prefixes topics, consumer groups and Redis keys
    checkpoint_seconds: float = 30.0
    fetch_wait_ms: int = 25
    max_ahead_seconds: float = 900.0  # how far an event's ts may be ahead of the clock

    def topic(self, name: str) -> str:
        return f"{self.namespace}.{name}"

    def group(self, role: str) -> str:
        return f"{self.namespace}-{role}"

    def key(self, *parts: object) -> str:
        return ":".join([self.namespace, *map(str, parts)])

    @property
    def http_address(self) -> tuple[str, int]:
        host, _, port = self.http.rpartition(":")
        return host.strip("[]"), int(port)

    @property
    def day_end_time(self) -> time | None:
        return None if self.day_end == "external" else time.fromisoformat(self.day_end)


def load_settings(file: Path | None = None, **flags: object) -> Settings:
    """Merges the file (FUNDWATCH_CONFIG by default), the environment and the flags. A flag of None is not set."""
    if file is None and os.environ.get("FUNDWATCH_CONFIG"):
        file = Path(os.environ["FUNDWATCH_CONFIG"])
    given: dict[str, tuple[object, str]] = {}
    if file is not None:
        given |= {name: (value, f"{name} in {file}") for name, value in _read(file).items()}
    for name in _PARSERS:
        if text := os.environ.get(variable := f"FUNDWATCH_{name.upper()}"):
            given[name] = (text, variable)
    given |= {name: (value, f"--{name.replace('_', '-')}") for name, value in flags.items() if value is not None}

    values: dict[str, Any] = {}
    for name, (value, origin) in given.items():
        if name not in _PARSERS:
            raise UserError(f"unknown setting {origin}; the settings are {', '.join(_PARSERS)}")
        if not isinstance(value, str | int | float | Path):
            raise UserError(f"{origin} must be a single value")
        if value == "":
            continue
        parse, expected = _PARSERS[name]
        try:
            values[name] = parse(str(value).strip())
        except ValueError:
            # The value is left out because it may hold a password.
            raise UserError(f"{origin} must be {expected}") from None
    return Settings(**values)


def _read(file: Path) -> dict[str, object]:
    try:
        # BaseLoader keeps scalars as text: YAML would otherwise read 17:00 as the number 1020.
        content = yaml.load(file.read_text(encoding="utf-8"), Loader=yaml.BaseLoader)
    except OSError as error:
        raise UserError(f"cannot read the settings file {file}: {error.strerror}") from None
    except (yaml.YAMLError, UnicodeDecodeError) as error:
        mark = getattr(error, "problem_mark", None)
        raise UserError(f"{file} is not valid YAML" + (f" (line {mark.line + 1})" if mark else "")) from None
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


def _day_end(text: str) -> str:
    _require(text == "external" or (time.fromisoformat(text).tzinfo is None and ":" in text))
    return text


def _directory(text: str) -> Path:
    _require(Path(text).is_dir())
    return Path(text)


def _file(text: str) -> Path:
    _require(Path(text).is_file())
    return Path(text)


def _namespace(text: str) -> str:
    _require(re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}", text))
    return text


def _between(kind: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        _require(low <= kind(text) <= high)
        return kind(text)

    return parse


_PARSERS: dict[str, tuple[Callable[[str], object], str]] = {
    "kafka": (_addresses, "host:port, or several joined by commas"),
    "redis": (_url("redis", "rediss", "unix"), "a URL such as redis://127.0.0.1:6379/0"),
    "http": (_address, "host:port"),
    "webhook": (_url("http", "https"), "an http or https URL"),
    "webhook_secret": (str, "text"),
    "token": (str, "text"),
    "day_end": (_day_end, "a time in Shanghai such as 17:00, or external"),
    "mandates": (_directory, "a directory that exists"),
    "holidays": (_file, "a file that exists"),
    "partitions": (_between(int, 1, 256), "a whole number from 1 to 256"),
    "namespace": (_namespace, "up to 100 letters, digits, dots, dashes and underscores"),
    "checkpoint_seconds": (_between(float, 0.1, 3600), "a number from 0.1 to 3600"),
    "fetch_wait_ms": (_between(int, 1, 500), "a whole number from 1 to 500"),
    "max_ahead_seconds": (_between(float, 0, 1e10), "a number of seconds, zero or more"),
}
