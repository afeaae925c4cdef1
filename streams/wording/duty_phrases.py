"""What a duty's row or alert says that a limit's does not. phrases.py calls on it, so most readers need only that."""

import re
from decimal import Decimal

from processors.mandate.duties import VERDICTS
from streams.wording.catalogue import WORDS, say
from streams.wording.formatting import Row, grouped, is_duty
from streams.wording.pieces import amount, aside, clipped, listed
from streams.wording.reasons import in_language
from streams.wording.reasons.words import FIELDS

_VERDICT_OF_STATUS = {"breach": "refuse", "warning": "hold"}
# The checks whose `expected` is a bound, and not the one right figure.
_BOUNDS = (
    "authority_notice", "distribution_delay", "distribution_par", "distribution_profit", "flow_lag", "open_period",
    "wrong_payment",
)  # fmt: skip
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DETAILS_SHOWN = 7  # An instruction may lack this many elements.


def is_clock(row: Row) -> bool:
    return is_duty(row) and row["category"] == "clock"


def is_instruction(row: Row) -> bool:
    return is_duty(row) and (bool(row.get("why")) or row["limit"] == "instruction")


def unpaid(row: Row) -> Decimal | None:
    """Of a clock. None if it has no amount, or that is not known."""
    return Decimal(row["denominator"]) - Decimal(row["numerator"] or 0) if row["denominator"] else None


def verdict(row: Row) -> str:
    """Of the instruction that a row stands for."""
    given = {why["verdict"] for why in row["why"]}
    return next((it for it in VERDICTS if it in given), _VERDICT_OF_STATUS.get(row["status"], "unknown"))


def figure(row: Row, language: str) -> str:
    """What a clock has unpaid, an instruction's amount, or what a check expected and found."""
    if is_clock(row):
        return _owed(row, language)
    if row.get("found") is None:
        return amount(row["numerator"], row["unit"], language) if Decimal(row["numerator"] or 0) else ""
    return _compared(row, language)


def level(row: Row, language: str) -> str:
    """A mandate may name levels of its own."""
    name = row.get("level") or ""
    return say(key, language) if (key := f"level_{name}") in WORDS else clipped(name)


def clause(cited: Row, language: str) -> str:
    return say("house_rule", language) if cited["clause"] == "house" else clipped(cited["clause"] or "")


def reason(why: Row, language: str, with_detail: bool = True) -> str:
    """One of an instruction's `why`, with its clause."""
    text = clipped(why["title"][language])
    if with_detail and why["detail"]:
        parts = [clipped(_detail(why["reason"], it, language), 100) for it in why["detail"][:_DETAILS_SHOWN]]
        text = aside(text, listed(parts + ["…"] * (len(why["detail"]) > _DETAILS_SHOWN), language), language)
    cited = clause(why, language)
    return listed([text, cited if why["clause"] == "house" else say("under_clause", language, cited)], language)


def heading(alert: Row) -> str:
    """The key of the word for an alert's kind."""
    kind = alert["kind"]
    if kind == "resolved":
        outcome = alert.get("outcome") or "cured"
        # An error may only have fallen below its levels.
        ended = "duty_done" if is_clock(alert) else "duty_corrected" if alert["status"] == "ok" else "duty_lessened"
        words = {"cured": ended, "cancelled": "duty_cancelled", "limit_changed": "duty_changed"}
        return words.get(outcome, f"outcome_{outcome}")
    if is_instruction(alert):
        return f"verdict_{verdict(alert)}"
    if is_clock(alert) and alert["status"] == "breach":
        return "duty_late"
    return "duty_worsened" if kind == "worsened" else str(kind)


def advice(row: Row) -> str | None:
    """The key of what to do."""
    status = row["status"]
    if row.get("kind") == "resolved" and (word := heading(row)) != "duty_lessened":
        if word == "outcome_closed":
            return "do_instruction_closed" if is_instruction(row) else "do_duty_closed"
        return f"do_{word}" if word in ("duty_done", "duty_corrected", "duty_cancelled") else "do_duty_changed"
    if status == "exempt":
        return None
    if is_clock(row):
        return "do_duty_late" if status == "breach" else "do_duty_waiting"
    if is_instruction(row):
        return f"do_instruction_{verdict(row)}"
    return {"ok": None, "unknown": "do_unknown"}.get(status, "do_duty_check")


def _owed(row: Row, language: str) -> str:
    left = unpaid(row)
    if left is None:
        is_open = row["numerator"] is not None and row.get("ended_by") == "payment"
        return say("unpaid_unknown", language) if is_open else ""
    if left == Decimal(row["denominator"]):
        return say("unpaid_all", language, amount(left, "yuan", language))
    return say("unpaid_part", language, amount(left, "yuan", language), amount(row["denominator"], "yuan", language))


def _compared(row: Row, language: str) -> str:
    expected, found, gap = row["expected"], row["found"], row["numerator"]
    is_date = bool(_DATE.fullmatch(found))

    def shown(text: str) -> str:
        if is_date:
            return text
        if row["limit"] == "open_period":
            return say("many_trading_day", language, text)
        # Only figures per share have a ratio, or no gap beside what was expected.
        is_per_share = row["value"] is not None or (expected is not None and gap is None)
        return grouped(text) if is_per_share else amount(text, row["unit"], language)

    parts = [say("is_found", language, shown(found))]
    if expected is None:
        return parts[0]
    bound = ""
    if row["limit"] in _BOUNDS and is_date:
        bound = "_by" if found > expected else "_from"
    elif row["limit"] in _BOUNDS and Decimal(expected):
        bound = "_at_most" if Decimal(found) > Decimal(expected) else "_at_least"
    parts.insert(0, say(f"is_expected{bound}", language, shown(expected)))
    if row["value"]:
        parts.append(say("is_apart", language, f"{row['value']:.4%}"))
    elif Decimal(gap or 0) and not is_date:
        parts.append(say("is_apart", language, shown(gap)))
    return listed(parts, language)


def _detail(code: str, text: str, language: str) -> str:
    if code in ("incomplete", "mismatch"):
        return FIELDS.get(text, text) if language == "zh" else text
    if code == "limit_unknown":
        return in_language(text, language)
    if code == "powers" and (key := f"instruction_kind_{text}") in WORDS:
        return say("detail_kind", language, say(key, language))
    return say(f"detail_{code}", language, amount(text, "yuan", language)) if code in ("powers", "cash") else text
