"""Why a report cannot be made. The route gives each its own status."""

from streams.errors import UserError


class BadOrder(UserError):
    """What was asked for makes no sense, or lies in the future."""


class NothingToReport(UserError):
    """The fund, the day or the period is not in the record."""


class NoArchive(UserError):
    """The service keeps no past."""
