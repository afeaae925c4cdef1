"""The columns of the sheets that only funds with duties have."""

from streams.report.columns import decision, duty_facts, field, kind_of_row, trail
from streams.report.record_columns import outcome
from streams.report.sheet import Column
from streams.wording import phrases
from streams.wording.catalogue import say
from streams.wording.duty_phrases import is_clock, reason, unpaid
from streams.wording.formatting import Row

_URGENCY_WORDS = {
    "overdue": "duty_late", "today": "due_today", "this_week": "due_this_week", "later": "due_later", None: "exempt",
}  # fmt: skip
CASH_PARTS = ("trades", "subscriptions", "redemptions", "repos", "deposits", "payouts", "fees", "distributions")


def instructions(language: str) -> list[Column]:
    return [
        *_whose(),
        field("instruction_id", "text", 14, "id"),
        Column("instruction_verdict", "status", 12, lambda row: f"verdict_{row['verdict']}"),
        Column("instruction_fault", "text", 48, lambda row: "\n".join(reason(why, language) for why in row["why"])),
        field("order_amount", "amount", 19, "amount"),
        field("instruction_paid", "amount", 19, "paid"),
        field("instruction_pay_date", "date", 12, "pay_date"),
        field("instruction_pay_time", "text", 8, "pay_time"),
        field("instruction_payee", "text", 24, "payee"),
        field("instruction_account", "text", 24, "payee_account"),
        field("instruction_purpose", "text", 24, "purpose"),
        Column("instruction_kind", "text", 12, lambda row: say(f"instruction_kind_{row['kind']}", language)),
        field("instruction_sender", "text", 12, "sender"),
        field("rejected_at", "time", 20, "ts"),
        field("manager", "text", 18),
    ]


def due(language: str) -> list[Column]:
    def remark(row: Row) -> str:
        return "\n".join(filter(None, [row["waiver"], row["provisional"] and say("provisional", language)]))

    return [
        *_duty(language),
        Column("status", "status", 12, lambda row: _URGENCY_WORDS[row["urgency"]]),
        field("deadline", "date", 12),
        field("due_hour", "text", 8, "due_time"),
        Column("trading_days_left", "count", 7, lambda row: None if row["overdue"] else row["days_left"]),
        field("order_amount", "amount", 19, "denominator"),
        field("instruction_paid", "amount", 19, "numerator"),
        Column("still_to_pay", "amount", 19, unpaid),
        field("since", "date", 12),
        field("assignee", "text", 12),
        Column("remark", "text", 28, remark),
        field("manager", "text", 18),
    ]


def cash_ahead(language: str) -> list[Column]:
    def part(name: str) -> Column:
        return Column(f"cash_part_{name}", "amount", 18, lambda row: row["parts"].get(name))

    return [
        *_whose(),
        field("cash_date", "date", 12, "date"),
        field("cash_in", "amount", 19, "in"),
        field("cash_out", "amount", 19, "out"),
        field("cash_projected", "amount", 19, "cash"),
        field("cash_instructed", "amount", 19, "instructed"),
        *map(part, CASH_PARTS),
    ]


def episodes(language: str) -> list[Column]:
    def amount(episode: Row) -> str | None:
        worst = episode["worst"] or {}
        if is_clock(episode):
            return worst.get("denominator")
        return worst.get("numerator") if worst.get("value") is None else None

    def remark(episode: Row) -> str:
        """Its worst gap need not be that between the figures that were last compared."""
        no_gap = dict.fromkeys(("numerator", "denominator", "value"))
        return "\n".join(duty_facts({**episode, **no_gap}, language))

    return [
        *_duty(language),
        Column("ended_as", "status", 16, outcome),
        field("deadline", "date", 12),
        field("due_hour", "text", 8, "due_time"),
        field("outside_from", "time", 20, "began_at"),
        field("outside_until", "time", 20, "ended_at"),
        Column("numerator", "amount", 21, amount),
        Column("unit", "text", 7, lambda row: amount(row) and say(row["unit"], language, "").strip()),
        Column("remark", "text", 44, remark),
        *decision(lambda row: row["decision"]),
        Column("trail", "text", 44, lambda row: trail(row, language)),
        field("manager", "text", 18),
        field("limit_id", "text", 26, "limit"),
    ]


def _whose() -> list[Column]:
    return [field("fund_id", "text", 12, "fund"), field("fund_name", "text", 22)]


def _duty(language: str) -> list[Column]:
    return [
        *_whose(),
        Column("duty_title", "text", 28, lambda row: row["title"][language]),
        field("group", "text", 20),
        Column("clause", "text", 16, lambda row: phrases.clause(row, language)),
        kind_of_row(language),
    ]
