"""The core's two refusals."""


class Rejected(ValueError):
    """An event that is refused whole. Nothing has changed when this is raised."""


class MandateError(ValueError):
    """A mistake in a mandate. The message names the file and line where they are known."""


def quoted(text: object, longest: int = 60) -> str:
    """A user's value, shortened and escaped for a one-line message."""
    whole = str(text)
    return repr(whole if len(whole) <= longest else whole[:longest] + "…")
