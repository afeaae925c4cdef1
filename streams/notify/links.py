"""The address of an alert's row in the console."""

import re

from streams.notify.alert import Alert

_LONGEST_PLACE = 500
# More than a URL needs: a room could read `_` or `~` as markup, and leave a last `.` out of the link.
_ESCAPED = re.compile(rb"[^0-9A-Za-z._-]|(?<![0-9A-Za-z])[._-]|[._-](?![0-9A-Za-z])")


def row_link(console: str, alert: Alert) -> str:
    """Ids too long for a message give the fund's page, or else the first screen."""
    ids = {"fund": alert.fund, "limit": alert.limit, "group": alert.group}
    parts = [f"{name}={_escaped(value)}" for name, value in ids.items() if value]
    places = ("&".join(parts), *parts[:1])
    return next((f"{console}#{place}" for place in places if alert.fund and len(place) <= _LONGEST_PLACE), console)


def _escaped(text: str) -> str:
    return _ESCAPED.sub(lambda found: b"%%%02X" % found[0][0], text.encode()).decode()
