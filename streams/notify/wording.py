"""Rows and alerts in Chinese and English, as plain text. Whoever shows it escapes it for the medium."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

Row = Mapping[str, Any]
LANGUAGES = ("zh", "en")

_WORDS = {
    # Statuses and kinds of alert
    "ok": ("正常", "OK"),
    "exempt": ("豁免", "Exempt"),
    "warning": ("预警", "Warning"),
    "unknown": ("无法判断", "Unknown"),
    "at_risk": ("盘中超限", "At risk"),
    "breach": ("违规", "Breach"),
    "worsened": ("超限加重", "Worsened"),
    "reminder": ("期限临近", "Deadline near"),
    "overdue": ("逾期未纠正", "Overdue"),
    "escalated": ("升级", "Escalated"),
    "resolved": ("已恢复", "Resolved"),
    # Causes, units and events
    "active": ("主动（交易导致）", "active (caused by a deal)"),
    "passive": ("被动（非交易导致）", "passive (not caused by a deal)"),
    "yuan": ("{} 元", "{} yuan"),
    "quantity": ("{} 股/张", "{} units"),
    "shares": ("{} 份", "{} shares"),
    "count": ("{}", "{}"),
    "trade": ("交易", "trade"),
    "repo": ("回购", "repo"),
    "deposit": ("存款", "deposit"),
    "bid": ("新股申购", "bid"),
    "flow": ("申购赎回", "flow"),
    # Labels
    "fund": ("基金", "Fund"),
    "clause": ("条款", "Clause"),
    "figure": ("当前", "Now"),
    "cause": ("原因", "Cause"),
    "deadline": ("期限", "Deadline"),
    "largest": ("主要构成", "Largest"),
    "missing": ("缺少", "Missing"),
    "action": ("处理", "To do"),
    "time": ("时间", "Time"),
    "label": ("{}：{}", "{}: {}"),
    "aside": ("{}（{}）", "{} ({})"),
    "comma": ("，", ", "),
    "space": ("", " "),
    # Figures and dates
    "house": ("内部风控指标", "house limit"),
    "bound": ("限额 {}", "limit {}"),
    "excess": ("需调整 {}", "{} to put right"),
    "room": ("尚余 {}", "{} of room"),
    "running": ("已连续 {} 个交易日", "{} trading days running"),
    "no_deadline": ("无固定期限", "no fixed date"),
    "days_left": ("剩余 {} 个交易日", "trading days left: {}"),
    "past": ("已逾期", "overdue"),
    "provisional": ("暂定，节假日安排尚未录入", "provisional until the holidays are known"),
    # Advice
    "do_warning": ("尚未违规；下单前请核对剩余额度。", "No breach yet. Check the room before dealing."),
    "do_unknown": (
        "请补充缺少的数据；此前无法确认是否合规。",
        "Supply what is missing; it cannot be judged until then.",
    ),
    "do_at_risk": ("请在今日日终前调整到位，否则构成违规。", "Put it right before today's close, or it is a breach."),
    "do_active": ("请停止相关交易，立即纠正并报告合规部门。", "Stop such deals, put it right now and tell compliance."),
    "do_now": ("没有调整期，请立即纠正并报告合规部门。", "There is no time to cure. Put it right and tell compliance."),
    "do_passive": ("请在期限内调整到位，其间不得加重超限。", "Put it right by the deadline, and do not add to it."),
    "do_freeze": ("恢复合规前不得主动新增。", "Add nothing until it is back within the limit."),
    "do_overdue": (
        "已过调整期限，请立即纠正，并由合规部门按协议报告。",
        "The deadline has passed. Put it right now; compliance should report it as the agreement requires.",
    ),
    "do_escalated": ("本月已多次发生，请立即上报合规部门。", "It has recurred this month. Take it to compliance now."),
    "do_resolved": ("无需调整，请留存处理记录。", "Nothing to put right. Keep a record of what was done."),
    "do_exempt": ("该限制现已豁免或不适用，无需调整。", "The limit is now waived or not in force."),
    # Messages
    "digest": ("fundwatch 告警汇总：{} 项，按严重程度排列", "fundwatch digest of {}, worst first"),
    "more": ("另有 {} 项随后发送。", "{} more to follow."),
    "do_digest": (
        "处理：主动违规和逾期的请立即纠正，其余请在期限内调整。",
        "To do: put active and overdue breaches right now, and the rest by their deadlines.",
    ),
    "changes": ("其间变动 {} 次，最严重时：{}", "{} changes meanwhile; at worst: {}"),
    "resent": ("补发，状态可能已变化", "sent again; it may have changed since"),
}
_FACTS_IN_CHINESE = {
    "issuer": "发行人",
    "originator": "原始权益人",
    "rating": "评级",
    "rating_date": "评级日期",
    "maturity": "到期日",
    "kind": "证券类别",
    "issue_size": "发行规模",
    "float_shares": "流通股本",
    "abs_outstanding": "资产支持证券存续规模",
    "margin_rate": "保证金比例",
    "conversion_rate": "折算率",
    "counterparty": "交易对手",
    "counterparties": "交易对手名单",
    "deposit_banks": "存款银行名单",
    "holder_count": "持有人数",
    "shares": "份额",
}


def say(key: str, language: str, *values: object) -> str:
    """The word for a status, kind, cause or label. One that a later version has added is shown as it is."""
    return _WORDS[key][LANGUAGES.index(language)].format(*values) if key in _WORDS else key


def percent(row: Row) -> str:
    """The ratio, with as many places as it takes to tell it from a bound that it is not equal to."""
    ratio = row["value"]
    near = [bound for bound in (row["min"], row["max"]) if bound is not None and bound != ratio]
    places = 2
    while places < 10 and any(f"{ratio:.{places}%}" == f"{bound:.{places}%}" for bound in near):
        places += 1
    return f"{ratio:.{places}%}"


def amount(number: str | Decimal, unit: str, language: str) -> str:
    digits = f"{Decimal(number):,f}"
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
    elif row["denominator"] is None and Decimal(row["numerator"] or 0):
        now = amount(row["numerator"], row["unit"], language)
    else:
        now = ""
    bound = say("bound", language, clipped(row["bound"])) if row["bound"] else ""
    return _aside(now, bound, language)


def room(row: Row, language: str) -> str:
    if row["room_in_unit"] is None or not row["bound"]:
        return ""
    left = Decimal(row["room_in_unit"])
    return say("excess" if left < 0 else "room", language, amount(abs(left), row["unit"], language))


def cause(row: Row, language: str) -> str:
    if not row["cause"]:
        return ""
    parts, event = [say(row["cause"], language)], row["event"] or {}
    if event.get("type") in ("trade", "repo", "deposit", "bid", "flow"):
        names = [clipped(event[name]) for name in ("id", "instrument") if event.get(name)]
        parts.append(" ".join([say(event["type"], language), *names]))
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
    facts = [clipped(_in_chinese(fact) if language == "zh" else fact, 100) for fact in row["missing"][:3]]
    return say("comma", language).join(facts + ["…"] * (len(row["missing"]) > 3))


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
    kind = say(alert["kind"], language)
    return f"【{kind}】{subject(alert, language)}" if language == "zh" else f"{kind}: {subject(alert, language)}"


def details(alert: Row, language: str) -> list[str]:
    """Labelled lines: fund, clause, figure and bound, cause, deadline, what to do."""
    comma, ended = say("comma", language), alert["kind"] == "resolved"
    running = say("running", language, alert["days_running"]) if alert["days_running"] else ""
    parts = alert["contributors"][:3] if alert["value"] is not None and not ended else []
    lines = {
        "fund": fund(alert, language),
        "clause": clause(alert, language),
        "figure": comma.join(filter(None, [figure(alert, language), room(alert, language), running])),
        "missing": missing(alert, language),
        "cause": "" if ended else cause(alert, language),
        "deadline": "" if ended else deadline(alert, language),
        "largest": comma.join(clipped(part["name"] or part["id"], 30) for part in parts),
        "action": advice(alert, language),
        "time": alert["ts"][:19].replace("T", " "),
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


def _in_chinese(fact: str) -> str:
    if found := re.fullmatch(r"the fund's (\w+)", fact):
        return f"基金的{_FACTS_IN_CHINESE.get(found[1], found[1])}"
    if found := re.fullmatch(r"a snapshot of (.{19}) or later (.*)", fact):
        return f"{found[1]} 或之后的持仓快照 {found[2]}"
    if found := re.fullmatch(r"(\w+) of (.+)", fact):
        return f"{found[2]} 的{_FACTS_IN_CHINESE.get(found[1], found[1])}"
    return "新的持仓快照" if fact == "a new snapshot" else fact
