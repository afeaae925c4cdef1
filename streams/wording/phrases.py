"""Rows and alerts in Chinese and English, as plain text. Whoever shows it escapes it for the medium."""

import re
from decimal import Decimal

from streams.wording.catalogue import WORDS, say, term
from streams.wording.formatting import Row, grouped, offending_amount, percent, to_the_second
from streams.wording.reasons import in_language

# The events that are worth naming beside a cause.
# The missing facts that are more than a field and whose it is.
SENTENCES = ("a snapshot of ", "offset of trade ", "a trade in place of ")
_NAMED_EVENTS = ("trade", "repo", "deposit", "bid", "convert", "flow", "corporate_action", "fx")


def amount(number: str | Decimal, unit: str, language: str) -> str:
    digits = grouped(number)
    return say(unit, language, digits if unit == "yuan" else digits.removesuffix(".00"))


def fund(row: Row, language: str) -> str:
    return _named(row["fund_name"], row["fund"], language)


def subject(row: Row, language: str) -> str:
    """The limit, and the issuer or instrument if it has one."""
    title = clipped(row["title"][language])
    return f"{title} · {_named(row['group_name'], row['group'], language)}" if row["group"] else title


def clause(row: Row, language: str) -> str:
    return say("house", language) if row["clause"] == "house" else clipped(row["clause"] or "")


def figure(row: Row, language: str) -> str:
    """The ratio or the amount that offends, with its bound."""
    if row["value"] is not None:
        now = percent(row)
    elif offending := offending_amount(row):
        now = amount(offending, row["unit"], language)
    else:
        now = ""
    bound = say("bound", language, clipped(row["bound"])) if row["bound"] else ""
    return _aside(now, bound or meaning(row, language), language)


def meaning(row: Row, language: str) -> str:
    key = f"amount_of_{row['limit']}"
    return say(key, language) if key in WORDS else ""


def contributor(part: Row, language: str) -> str:
    """A holding, a deal or a fund by its name, or an account or figure of the book."""
    return part["name"] or term(part["id"], language)


def room(row: Row, language: str) -> str:
    if row["room_in_unit"] is None or not row["bound"]:
        return ""
    left = Decimal(row["room_in_unit"])
    return say("excess" if left < 0 else "room", language, amount(abs(left), row["unit"], language))


def cause(row: Row, language: str) -> str:
    if not row["cause"]:
        return ""
    parts, event = [say(row["cause"], language)], row["event"] or {}
    if event.get("type") in _NAMED_EVENTS:
        names = [clipped(event[name]) for name in ("id", "instrument") if event.get(name)]
        parts.append(" ".join([term(event["type"], language), *names]))
    return say("comma", language).join(parts)


def deadline(row: Row, language: str) -> str:
    if row["deadline"] is None:
        return say("no_deadline", language) if row["cause"] else ""
    if row["overdue"]:
        remarks = [say("past", language)]
    else:
        remarks = [say("days_left", language, row["days_left"])] if row["days_left"] else []
    if row["provisional"]:
        remarks.append(say("provisional", language))
    return _aside(row["deadline"], say("comma", language).join(remarks), language)


def missing(row: Row, language: str) -> str:
    facts = [clipped(missing_fact(fact, language), 100) for fact in row["missing"][:3]]
    return say("comma", language).join(facts + ["…"] * (len(row["missing"]) > 3))


def missing_fact(fact: str, language: str) -> str:
    """The service names a missing fact in English, by the field that must be sent."""
    if language == "en":
        return fact
    if found := re.fullmatch(r"the fund's (\w+)", fact):
        return say("fact_of_fund", language, term(found[1], language))
    if fact.startswith(SENTENCES):
        return in_language(f"missing: {fact}", language).partition("：")[2]
    if found := re.fullmatch(r"(.+?) of (.+)", fact):
        return say("fact_of", language, term(found[1], language), found[2])
    return term(fact, language)


def advice(row: Row, language: str) -> str:
    """What to do, then whatever the agreement itself asks for."""
    status = row["status"]
    if row.get("kind") == "resolved":
        return say("do_exempt" if status == "exempt" else "do_resolved", language)
    if status in ("ok", "exempt"):
        return ""
    note = clipped(row["note"][language], 200) if row["note"] else ""
    if status == "warning" and note and row["category"] == "watch":
        return note
    if status != "breach":
        case = status
    elif row.get("kind") == "escalated":
        case = "escalated"
    elif row["overdue"] or row["cause"] == "active":
        case = "overdue" if row["overdue"] else "active"
    else:
        case = "freeze" if row["deadline"] is None else "now" if row["deadline"] == row["since"] else "passive"
    return say("space", language).join(filter(None, [say(f"do_{case}", language), note]))


def headline(alert: Row, language: str) -> str:
    return say("headline", language, kind(alert, language), subject(alert, language))


def kind(alert: Row, language: str) -> str:
    """An episode that resumes past its deadline gets no second `overdue`, so its other alerts must say it."""
    late = alert["overdue"] and alert["kind"] not in ("overdue", "resolved")
    word = alert["kind"] if alert.get("outcome") in (None, "cured") else f"outcome_{alert['outcome']}"
    return _aside(say(word, language), say("past", language) if late else "", language)


def details(alert: Row, language: str) -> list[str]:
    """Labelled lines: fund, clause, figure and bound, cause, deadline, what to do."""
    comma, ended = say("comma", language), alert["kind"] == "resolved"
    running = say("running", language, alert["days_running"]) if alert["days_running"] else ""
    parts = alert["contributors"][:3] if alert["value"] is not None and not ended else []
    decision = {name: clipped(text, 200) for name, text in (alert.get("decision") or {}).items() if text}
    lines = {
        "fund": fund(alert, language),
        "clause": clause(alert, language),
        "figure": comma.join(filter(None, [figure(alert, language), room(alert, language), running])),
        "missing": missing(alert, language),
        "cause": "" if ended else cause(alert, language),
        "since": alert["since"] if not ended and alert["since"] != alert["date"] else "",
        "deadline": "" if ended else deadline(alert, language),
        "largest": comma.join(clipped(contributor(part, language), 30) for part in parts),
        "change_author": decision.get("by"),
        "change_approver": decision.get("approved_by"),
        "change_reason": decision.get("reason"),
        "action": advice(alert, language),
        "time": to_the_second(alert["ts"]),
    }
    return [say("label", language, say(label, language), text) for label, text in lines.items() if text]


def summary(alert: Row, language: str) -> str:
    """One line, for a digest."""
    parts = [headline(alert, language), fund(alert, language), clause(alert, language), figure(alert, language)]
    if alert["missing"]:
        parts.append(f"{say('missing', language)} {missing(alert, language)}")
    if alert["cause"] and alert["kind"] != "resolved":
        parts.append(re.split(r"（| \(", say(alert["cause"], language))[0])
        parts.append(f"{say('deadline', language)} {deadline(alert, language)}")
    return " · ".join(filter(None, parts))


def clipped(text: str, characters: int = 60) -> str:
    """Loses the middle, as names and ids that are alike tend to differ at the end."""
    return text if len(text) <= characters else f"{text[: characters - 16]}…{text[-15:]}"


def _named(name: str | None, code: str, language: str) -> str:
    return _aside(clipped(name) if name and name != code else "", clipped(code), language)


def _aside(main: str, remark: str, language: str) -> str:
    return say("aside", language, main, remark) if main and remark else main or remark
