"""Failures that the user can put right. The command line prints them as one line and exits with status 2."""

import re


class UserError(Exception):
    """One clear line for the user."""


class Unreachable(UserError):
    """A server does not answer, or turns us away. The message names its address, never a password."""


def without_secrets(url: str) -> str:
    """An address that is safe to print: no user, password or query."""
    return re.sub(r"(^|(?<=://))(?!\w+://).*@", "", url).partition("?")[0]
