"""Who holds which token. No error or repr shows a token."""

import hashlib
import hmac
import ipaddress
import re
import socket
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from streams.config.reloading import Reloading
from streams.config.settings import Settings, with_current_secrets
from streams.errors import UserError
from streams.readers.text import read_yaml

_FIELDS = ("name", "token", "rights", "managers")
_NAMED_TOKEN = re.compile(r"[!-~]{16,512}")
_Name = Annotated[str, msgspec.Meta(pattern=r"^\S(.{0,62}\S)?\Z")]


class Caller(msgspec.Struct, frozen=True):
    name: _Name | None
    rights: Literal["read", "write", "approve"] = "read"
    managers: Annotated[tuple[str, ...], msgspec.Meta(min_length=1)] | None = None  # None is all of them


class Tokens:
    def __init__(self, settings: Settings) -> None:
        self.callers = Reloading("tokens", lambda files: _callers(settings, files))
        # Settled at the start, so that no edit can open the API.
        self.required = bool(settings.token or settings.tokens)
        if not self.required and not _only_loopback(settings.http_address[0]):
            raise UserError(
                f"refusing to listen on {settings.http} without a token; "
                "set FUNDWATCH_TOKEN or FUNDWATCH_TOKENS, or listen on 127.0.0.1"
            )

    def any_may_approve(self) -> bool:
        return any(caller.rights == "approve" for _, caller in self.callers.value)

    def of_managers(self) -> set[str | None]:
        """The names of the tokens that are limited to some managers."""
        return {caller.name for _, caller in self.callers.value if caller.managers}

    def holder(self, token: str) -> Caller | None:
        """Compares digests, and all of them, so that the time taken says nothing of any token."""
        offered = _digest(token)
        matches = [caller for digest, caller in self.callers.value if hmac.compare_digest(digest, offered)]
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


def _callers(settings: Settings, files: list[Path]) -> list[tuple[bytes, Caller]]:
    files += [settings.tokens] if settings.tokens else []
    held = _read(settings.tokens) if settings.tokens else []
    if operator := with_current_secrets(settings, ["token"], files).token:
        held.append((operator, Caller("operator", "write")))
    if len(dict(held)) < len(held) or len({caller.name for _, caller in held}) < len(held):
        raise UserError(f"{settings.tokens}: each name and token may appear once, counting `token` as operator's")
    return [(_digest(token), caller) for token, caller in held]


def _read(file: Path) -> list[tuple[str, Caller]]:
    content = read_yaml(file)
    if not isinstance(content, list):
        raise UserError(f"{file} must hold a list of entries, each with a `name` and a `token`, or [] for none")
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
            f"{place}: needs a `name` of up to 64 characters; `rights` is read, write or approve; "
            "`managers` is a list of names"
        ) from None
