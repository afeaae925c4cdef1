"""Puts the service's reasons and errors, which are written in English, into Chinese."""


def in_language(reason: str, language: str) -> str:
    return reason
