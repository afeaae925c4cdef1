"""Who holds which token. No error or repr shows a token."""

import hashlib
import hmac
import ipaddress
import re
import socket
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from streams.config.settings import Settings
from streams.errors import UserError
from streams.readers.text import read_yaml

_FIELDS = ("name", "token", "rights", "managers")
_NAMED_TOKEN = re.compile(r"[!-~]{16,512}")
_Name = Annotated[str, msgspec.Meta(pattern=r"^\S(.{0,62}\S)?\Z")]


class Caller(msgspec.Struct, frozen=True):
    name: _Name | None
    rights: Literal["read", "write"] = "read"
    managers: Annotated[tuple[str, ...], msgspec.Meta(min_length=1)] | None = None  # None is all of them


class Tokens:
    def __init__(self, settings: Settings) -> None:
        held = _read(settings.tokens) if settings.tokens else []
        if settings.token:
            held.append((settings.token, Caller("operator", "write")))
        self._callers = [(_digest(token), caller) for token, caller in held]
        if len(dict(self._callers)) < len(held) or len({caller.name for _, caller in held}) < len(held):
            raise UserError(f"{settings.tokens}: each name and token may appear once, counting `token` as operator's")
        if not held and not _only_loopback(settings.http_address[0]):
            raise UserError(
                f"refusing to listen on {settings.http} without a token; "
                "set FUNDWATCH_TOKEN or FUNDWATCH_TOKENS, or listen on 127.0.0.1"
            )

    @property
    def required(self) -> bool:
        return bool(self._callers)

    def holder(self, token: str) -> Caller | None:
        """Compares digests, and all of them, so that the time taken says nothing of any token."""
        offered = _digest(token)
        matches = [caller for digest, caller in self._callers if hmac.compare_digest(digest, offered)]
        return matches[0] if matches else None


def is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False


def _only_loopback(host: str) -> bool:
    try:
        return all(is_loopback(str(found[4][0])) for found in socket.getaddrinfo(host, None))
    except (OSError, UnicodeError):
        raise UserError(f"cannot listen on {host}: no such host (--http or FUNDWATCH_HTTP sets it)") from None


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="surrogateescape")).digest()


def _read(file: Path) -> list[tuple[str, Caller]]:
    content = read_yaml(file)
    if not isinstance(content, list) or not content:
        raise UserError(f"{file} must hold a list of one or more entries, each with a `name` and a `token`")
    return [_entry(entry, f"{file}, entry {number}") for number, entry in enumerate(content, 1)]


def _entry(entry: object, place: str) -> tuple[str, Caller]:
    # A misspelt `managers` must not give a token every manager.
    if not isinstance(entry, dict) or entry.keys() - set(_FIELDS):
        raise UserError(f"{place}: the only fields are {', '.join(_FIELDS)}")
    token = entry.get("token")
    if not isinstance(token, str) or not _NAMED_TOKEN.fullmatch(token):
        raise UserError(f"{place}: `token` must be 16 to 512 ASCII characters, without spaces")
    try:
        return token, msgspec.convert(entry, Caller)
    except msgspec.ValidationError:
        raise UserError(
            f"{place}: needs a `name` of up to 64 characters; `rights` is read or write; `managers` is a list of names"
        ) from None
