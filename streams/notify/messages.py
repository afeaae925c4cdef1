"""Chat messages: a few alerts in full, or many as a digest, within the room's size limit."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from streams.notify.alert import Alert
from streams.notify.damping import Change
from streams.wording import duty_phrases, phrases
from streams.wording.catalogue import say
from streams.wording.formatting import is_duty, is_unsafe, to_the_second

_IN_FULL = 3
_BARE_LINES = 25
_CODE = re.compile(r"[0-9A-Za-z_.-]{1,40}")
# The vendors share no way of escaping, and some have none. Full-width forms read the same and mean nothing to any.
_INERT = {ord(sign): ord(sign) + 0xFEE0 for sign in "<>@[]*`#~|&\\"}
_EMPHASIS = re.compile(r"(?<![0-9A-Za-z])_|_(?![0-9A-Za-z])")
_LINK = re.compile(r"(?i):(?=//)|(?<=www)\.")


class Paragraph(NamedTuple):
    heading: str
    lines: list[str]


class _Brief(NamedTuple):
    line: str
    advice: str  # A digest gives each piece once, after its lines.


def inert(text: str) -> str:
    """The text on one line, with no mention, link or markup left in it."""
    if not text.isprintable():
        text = "".join(" " if is_unsafe(c) else c for c in text)
    text = _LINK.sub(lambda found: chr(ord(found[0]) + 0xFEE0), text.translate(_INERT))
    return _EMPHASIS.sub("＿", text)


def compose(
    changes: Sequence[Change], language: str, fits: Callable[[list[Paragraph]], bool], link: Callable[[Alert], str]
) -> tuple[list[Paragraph], int]:
    """A message, and how many of the changes it holds, from the first."""
    if len(changes) <= _IN_FULL:
        message = [_in_full(change, language, link(change.latest)) for change in changes]
        message[-1].lines[-1] += " · fundwatch"  # A robot that asks for a keyword can be given this one.
        if fits(message):
            return message, len(changes)
    briefs = [_in_brief(changes[0], language, link(changes[0].latest))]
    for change in changes[1:]:
        longer = [*briefs, _in_brief(change, language, link(change.latest))]
        if not fits(_digest(longer, len(changes), language)):
            break
        briefs = longer
    return _digest(briefs, len(changes), language), len(briefs)


def compose_bare(changes: Sequence[Change], language: str) -> tuple[list[Paragraph], int]:
    """Stands in for refused messages, so it has nothing to object to: no name, no free text and no link."""
    counts: Counter[str] = Counter()
    for change in changes:
        alert = change.latest
        ids = " · ".join(code if _CODE.fullmatch(code) else "…" for code in (alert.limit, alert.fund))
        line = inert(say("headline", language, phrases.clipped(phrases.kind(alert.fields(), language)), ids))
        if line not in counts and len(counts) == _BARE_LINES:
            break
        counts[line] += 1
    lines = [line if count == 1 else f"{line} ×{count}" for line, count in counts.items()]
    return [Paragraph(say("bare", language, counts.total()), [*lines, say("do_bare", language)])], counts.total()


def stale_prices(alerts: Sequence[Alert], covered_minutes: int, language: str, link: str) -> list[Paragraph]:
    instruments, funds = {alert.group for alert in alerts}, {alert.fund: alert for alert in alerts}
    named = [phrases.fund(alert.fields(), language) for alert in list(funds.values())[:_IN_FULL]]
    lines = {
        "fund": say("comma", language).join(named + ["…"] * (len(funds) > _IN_FULL)),
        "action": say("do_feed", language, covered_minutes),
        "time": to_the_second(alerts[0].fields()["ts"]),
    }
    *labelled, time = (inert(say("label", language, say(label, language), text)) for label, text in lines.items())
    heading = say(
        "headline", language, say("warning", language), say("feed_stale", language, len(instruments), len(funds))
    )
    return [Paragraph(heading, [*labelled, link, f"{time} · fundwatch"])]


def fresh_prices(back: int, left: int, language: str, link: str) -> list[Paragraph]:
    heading = say("headline", language, say("resolved", language), say("feed_fresh", language))
    return [Paragraph(heading, [say("feed_counts", language, back, left) + " · fundwatch", link])]


def _digest(briefs: list[_Brief], total: int, language: str) -> list[Paragraph]:
    more = [say("more", language, total - len(briefs))] if total > len(briefs) else []
    lines = [*(brief.line for brief in briefs), *dict.fromkeys(brief.advice for brief in briefs), *more]
    return [Paragraph(say("digest", language, len(briefs)), lines)]


def _in_full(change: Change, language: str, link: str) -> Paragraph:
    fields = change.latest.fields()
    *lines, time = phrases.details(fields, language)
    lines += _remarks(change, language)
    return Paragraph(inert(phrases.headline(fields, language)), [*map(inert, lines), link, inert(time)])


def _in_brief(change: Change, language: str, link: str) -> _Brief:
    fields = change.latest.fields()
    if change.latest.outside and not is_duty(fields):
        label, advice = say("action", language), say("do_digest", language)
    else:
        word = duty_phrases.heading(fields) if is_duty(fields) else fields["kind"]
        about = phrases.clipped(fields["title"][language]) if fields["note"] else say(word, language)
        label, advice = say("aside", language, say("action", language), about), phrases.advice(fields, language)
    line = " · ".join([phrases.summary(fields, language), *_remarks(change, language)])
    return _Brief(f"{inert(line)} · {link}", inert(say("label", language, label, advice)))


def _remarks(change: Change, language: str) -> list[str]:
    remarks = [say("resent", language)] if change.latest.resent else []
    if len(change.alerts) > 1 and (change.worst.outside or change.worst is not change.latest):
        worst = change.worst.fields()
        cause = say("active", language) if worst["cause"] == "active" else ""
        state = " ".join(filter(None, [phrases.kind(worst, language), phrases.figure(worst, language), cause]))
        remarks.append(say("changes", language, len(change.alerts), state))
    return remarks
