"""Reads the parts that limits and duties have in common."""

import re

from processors.errors import quoted
from processors.mandate import document as doc
from processors.mandate.model import Cure, Words
from processors.values.calendar import Span

NAME = re.compile(r"\w[\w.-]{0,79}")


def read_name(node: object) -> str:
    if not NAME.fullmatch(doc.text(node)):
        doc.fail(node, f"{quoted(node)} cannot be an id: use up to 80 letters, digits, `_`, `-` and `.`")
    return str(node)


def read_words(node: object) -> Words:
    if not isinstance(node, dict):
        return Words(str(doc.text(node)), str(doc.text(node)))
    doc.mapping(node, Words._fields, needs=Words._fields)
    return Words(str(doc.text(node["zh"])), str(doc.text(node["en"])))


def read_cure(node: object) -> Cure:
    if isinstance(node, dict):
        doc.mapping(node, ("after_rating_date",), needs=("after_rating_date",))
        return Cure(doc.span(node["after_rating_date"]), from_rating_date=True)
    if node == "freeze":
        return Cure(None)
    return Cure(Span(0, "day") if node == "none" else doc.span(node))
