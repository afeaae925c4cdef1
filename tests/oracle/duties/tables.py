"""What the five documents ask, by their letters, and how their spans are counted."""

from datetime import timedelta

from ..days import DAY, add_months, is_trading_day, is_working_day, nth_day


def row(cells):
    """Cells in the order J, R, A, F, Y. An empty one is no such duty; `.` takes its date from what starts it."""
    return {letter: cell for letter, cell in zip("JRAFY", cells.split("|"), strict=True) if cell}


# By family and duty: the periods that start it, or `trigger`, and when it is due.
FAMILIES = {
    "instructions": {"execution": ("", ".|.|.|.|."), "authority_original": ("", "|7w|3w|3d|")},
    "settlement": {
        "funding": ("", "1t 12:00||1t 11:00|1t 10:00|"),
        "net_receipt": ("", ".|. 15:00|. 15:00|. 15:00|"),
        "net_payment": ("", ".|. 12:00|.|. 15:00|"),
        "pledge_cash": ("trigger", "||1t 11:00||"),
        "repo_default": ("trigger", "||1t 12:00||"),
        "futures_report": ("trigger", "||0d 17:00||"),
    },
    "reconciliation": {
        "cash_check": ("day", "|1t||1t|"),
        "position_check": ("day", "|1t||1t|"),
        "flow_data": ("day", "|1t 15:00|1t 15:00||"),
    },
    "fees": {"fee_payment": ("month", "5w|5w|5w|2w|5t")},
    "distributions": {"distribution_payment": ("", ".|.|.|.|.")},
    "nav": {"nav_review": ("day", "1t|1t|1t|1t|1t"), "nav_publication": ("published", "||||1d")},
    "reports": {
        "monthly_report": ("month", "|5w|5w|5w|5t"),
        "quarterly_report": ("quarter", "15w|15w|15w|15w|15t"),
        "interim_report": ("first", "2m|2m|2m|2m|2m"),
        "annual_report": ("year", "3m|3m|3m|3m|3m"),
        "report_draft": ("quarter first year", "|||.|"),
        "report_review": ("", "|||.|"),
        "holder_register": ("half trigger", "|||10w|"),
    },
    "notices": {
        "notice_reply": ("trigger", "|1w||1w|1t"),
        "custodian_reply": ("trigger", "||1w||"),
        "list_reply": ("trigger", "|2w||0d|"),
        "papers_reply": ("trigger", "|2w||1w|"),
        "placement_notice": ("trigger", "|2t|||"),
        "contract_original": ("trigger", "30d|30w|30w|5w|30t"),
        "prospectus_update": ("trigger", "3w|||3w|3t"),
        "deferral_notice": ("trigger", "||||3t"),
        "small_fund_report": ("trigger", "||||10t"),
    },
}
FAMILY = {duty: family for family, duties in FAMILIES.items() for duty in duties}
STARTS = {duty: starts.split() for duties in FAMILIES.values() for duty, (starts, _) in duties.items()}
DUE = {duty: row(cells) for duties in FAMILIES.values() for duty, (_, cells) in duties.items()}
WITH_AMOUNT = {"execution", "net_receipt", "net_payment", "fee_payment", "distribution_payment"}

FEES = {"management": row("0.3|0.6||0.7|0.3"), "custody": row("0.1|0.2|0.05|0.2|0.1")}
FEES["class_c_service"] = row("0.2|0.4||0.3|")
REQUIRED = ("amount", "purpose", "pay_date", "payee_account")
ALSO_REQUIRED = row("|payee payer_account payer amount_words|payee payer_account||")
CUT_OFFS = {"any": row("15:00|15:00|15:00||"), "t0": row("14:00|14:00|||")}
CUT_OFFS |= {"new_issue": row("|12:00|10:00||"), "flows": row("|09:30|||")}
AUTHORITY_NOTICE = row("1w||1t|1t|")
FLOW_LAGS = {"agency": row("|2t||2t|"), "direct": row("|1t||2t|"), "switch": row("|3t||3t|")}
FLOW_LAGS["redemption"] = row("|3t||3t|7t")


def draft_span(group):
    """For a draft or a review, by the form of its period's name."""
    return "7w" if "Q" in group else "1m" if "H" in group else "3w" if "-" in group else "1m+15d"


def after(day, span):
    for part in span.split("+"):
        count, unit = int(part[:-1]), part[-1]
        if unit == "m":
            day = add_months(day + DAY, count) - DAY if (day + DAY).day == 1 else add_months(day, count)
        elif unit == "d":
            day += count * DAY
        else:
            day = nth_day(day, count, is_working_day if unit == "w" else is_trading_day)
    return day


def days_from(first, until):
    return [first + offset * DAY for offset in range((until - first).days)]


def working_time(start, end):
    midnight, total = start.replace(hour=0, minute=0, second=0), timedelta()
    for day in days_from(midnight, end + DAY):
        for opens, shuts in ((9, 11.5), (13, 17)) * is_working_day(day.date()):
            overlap = min(end, day + timedelta(hours=shuts)) - max(start, day + timedelta(hours=opens))
            total += max(overlap, timedelta())
    return total
