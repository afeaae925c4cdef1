"""The words of alerts, in Chinese and English."""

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
FACTS_IN_CHINESE = {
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
