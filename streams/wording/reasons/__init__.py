"""Puts the service's reasons and errors, which are written in English, into Chinese. table.py says how to add one."""


def in_language(reason: str, language: str) -> str:
    """A reason that the table lacks is kept whole, behind a Chinese lead-in."""
    if language != "zh":
        return reason
    from streams.wording.reasons.matching import in_chinese  # English does not wait for this import.

    return in_chinese(reason)
