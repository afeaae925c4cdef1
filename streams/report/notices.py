"""A notice (提示函) of one breach, as a page to print. It is made from one fund and one row, and nothing else."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from html import escape

from processors.mandate.model import NoticeTerms
from processors.values.calendar import Calendar
from streams.errors import UserError
from streams.wording import phrases
from streams.wording.catalogue import say
from streams.wording.formatting import Row, to_the_second, visible

_STYLE = """
@page { size: A4; margin: 22mm }
body { font: 11.5pt/1.7 SimSun, "Songti SC", "Noto Serif CJK SC", serif; max-width: 166mm; margin: 2em auto;
  overflow-wrap: anywhere }
h1 { font-size: 20pt; text-align: center; margin: 0; padding-bottom: .4em; border-bottom: 2px solid #c00000 }
table { width: 100%; border-collapse: collapse }
th, td { border: 1px solid #777; padding: .2em .6em; text-align: left; vertical-align: top; white-space: pre-line }
th { width: 7em }
.right { text-align: right; break-inside: avoid; white-space: pre-line }
.caution { color: #c00000; font-weight: bold }
@media print { body { margin: 0 auto } }
"""


@dataclass(frozen=True)
class Notice:
    fund: Row
    row: Row
    reference: str
    dated: str
    clause: str | None
    reply_by: str | None
    provisional: bool


@dataclass(frozen=True)
class Notices:
    terms_of: Callable[[str], NoticeTerms]
    calendar: Calendar
    dated: date | None  # by default, the fund's business date

    def draft(self, fund: Row, row: Row) -> Notice:
        terms = self.terms_of(fund["mandate"])
        found = date.fromisoformat(fund["date"])
        dated = self.dated or found
        if not found <= dated <= found.replace(year=found.year + 1, month=12, day=31):
            raise UserError(f"--notice-date {dated} must be from the business date, {found}, to the next year's end")
        reply_by = self.calendar.add(dated, terms.reply) if terms.reply else None
        identity = json.dumps([fund["fund"], row["limit"], row["group"], row["since"]])
        return Notice(
            fund,
            row,
            reference=f"{found:%Y%m%d}-{hashlib.blake2b(identity.encode(), digest_size=5).hexdigest().upper()}",
            dated=dated.isoformat(),
            clause=terms.clause,
            reply_by=reply_by.isoformat() if reply_by else None,
            provisional=bool(reply_by and not (self.calendar.knows(dated) and self.calendar.knows(reply_by))),
        )


def page(notice: Notice, language: str) -> str:
    def element(tag: str, text: str, style: str = "") -> str:
        return f"<{tag}{f' class={style}' if style else ''}>{escape(visible(text))}</{tag}>"

    def labelled(label: str, text: str) -> str:
        return say("label", language, say(label, language), text)

    fund, title = notice.fund, say("notice_title", language)
    name = say("aside", language, fund["name"], fund["fund"]) if fund["name"] else fund["fund"]
    facts = [(say(label, language), text) for label, text in _facts(notice, language).items() if text]
    lines = [
        f'<!doctype html>\n<html lang="{language}">\n<meta charset="utf-8">',
        element("title", f"{title} {notice.reference}"),
        f"<style>{_STYLE}</style>",
        element("h1", title),
        element("p", labelled("reference", notice.reference), "right"),
        element("p", say("to", language, fund["manager"])),
        element("p", say("opening", language, name, fund["date"])),
        "<table>",
        *(f"<tr>{element('th', label)}{element('td', text)}</tr>" for label, text in facts),
        "</table>",
        *(element("p", labelled("data", say(doubt, language)), "caution") for doubt in fund["doubts"]),
        element("p", _request(notice, language)),
        # A house limit is no term of the agreement, and a watch need not be the manager's fault.
        element("p", say("consequence", language)) if _breaks_agreement(notice.row) else "",
        element("p", f"\n{fund['custodian']} {say('seal', language)}\n{notice.dated}", "right"),
        "</html>\n",
    ]
    return "\n".join(lines)


def _breaks_agreement(row: Row) -> bool:
    return not row["house"] and row["category"] != "watch"


def _request(notice: Notice, language: str) -> str:
    when = notice.reply_by
    if when and notice.provisional:
        when = say("aside", language, when, say("provisional", language))
    return say("reply_dated" if when else "reply_promptly", language, when) + say("reply_content", language)


def _facts(notice: Notice, language: str) -> dict[str, str | None]:
    """The custodian's own notes and assignments stay out."""
    row = notice.row
    running = say("running", language, row["days_running"]) if row["days_running"] else ""
    deadline = phrases.deadline(row, language)
    if row["cause"] and not row["overdue"] and row["deadline"] in (None, row["since"]):
        deadline += "\n" + say("at_once" if row["deadline"] else "do_freeze", language)
    figures = [phrases.figure(row, language), phrases.room(row, language), running]
    return {
        "supervised_limit": phrases.subject(row, language),
        "clause": phrases.clause(row, language),
        "figure": say("comma", language).join(filter(None, figures)),
        "largest": "\n".join(phrases.contributor(part, language) for part in row["contributors"]),
        "cause": phrases.cause(row, language),
        "since": row["since"],
        "deadline": deadline,
        "remark": row["note"] and row["note"][language],
        "as_of": to_the_second(notice.fund["as_of"]),
        "basis": notice.clause if not row["house"] else None,
    }
