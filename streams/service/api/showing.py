"""Stored JSON as one caller sees it. Nearly all of it passes through without being parsed."""

import re
from typing import Any

import msgspec
from aiohttp import web

from streams.service.api.messages import language
from streams.wording.phrases import SENTENCES, missing_fact
from streams.wording.reasons import in_language

SHOWN_AUTHORS = "fundwatch.shown_authors"  # of a request: whose notes it may see, if not everyone's
_TEXT = rb'"(?:[^"\\]|\\.)*+"'
_TEXTS = rb"(\[(?:%s,?)++\])" % _TEXT
_MISSING = re.compile(rb'"missing":' + _TEXTS)
# Why an instruction's deal could not be judged. Its `detail` is the first list in the object.
_DOUBTS = re.compile(rb'(\{"reason":"limit_unknown",(?:%s|[^"\[])*+)' % _TEXT + _TEXTS)


def as_shown(request: web.Request, body: bytes) -> bytes:
    """JSON in its caller's language. A token that is limited to managers gets none of the custodian's notes."""
    if language(request) == "zh":
        body = _DOUBTS.sub(_doubts_in_chinese, _MISSING.sub(_in_chinese, body))
    if SHOWN_AUTHORS not in request or b'"actions":[{' not in body:
        return body
    return msgspec.json.encode(_without_notes(msgspec.json.decode(body), request[SHOWN_AUTHORS]))


def _in_chinese(found: re.Match[bytes]) -> bytes:
    facts = msgspec.json.decode(found[1])
    return b'"missing":' + msgspec.json.encode(
        [missing_fact(it, "zh") if it.startswith(SENTENCES) else it for it in facts]
    )


def _doubts_in_chinese(found: re.Match[bytes]) -> bytes:
    return found[1] + msgspec.json.encode([in_language(it, "zh") for it in msgspec.json.decode(found[2])])


def _without_notes(value: Any, authors: set[str]) -> Any:
    if isinstance(value, list):
        return [_without_notes(each, authors) for each in value]
    if not isinstance(value, dict):
        return value
    if not isinstance(value.get("actions"), list):
        return {name: _without_notes(each, authors) for name, each in value.items()}
    kept = [it for it in value["actions"] if it["by"] in authors or it["action"] != "note"]
    return value | {"actions": [it if it["by"] in authors else it | {"text": None} for it in kept]}
