"""The report's own words. Those that it shares with alerts come from `streams.notify.words`."""

import unicodedata

from streams.notify import words as shared
from streams.wording.formatting import Row

_WORDS = {
    # Titles
    "report": ("投资监督日报", "Supervision report"),
    "notice": ("提示函", "Notice"),
    "summary": ("基金汇总", "Summary"),
    "findings": ("超限及待核事项", "Findings"),
    "alerts": ("当日告警", "Alerts"),
    "all_rows": ("全部指标", "All rows"),
    # Columns
    "fund_id": ("基金代码", "Fund id"),
    "fund_name": ("基金名称", "Fund"),
    "manager": ("管理人", "Manager"),
    "custodian": ("托管人", "Custodian"),
    "date": ("业务日期", "Date"),
    "as_of": ("数据截至", "As of"),
    "nav": ("资产净值（元）", "NAV (yuan)"),
    "total_assets": ("总资产（元）", "Total assets (yuan)"),
    "row_count": ("指标数", "Rows"),
    "cured": ("违规后恢复", "Breaches ended"),
    "data": ("数据状况", "Data"),
    "status": ("状态", "Status"),
    "kind": ("告警类型", "Alert"),
    "limit_id": ("指标代码", "Limit id"),
    "limit": ("监督指标", "Limit"),
    "group_id": ("对象代码", "Group id"),
    "group": ("对象", "Group"),
    "ratio": ("比例", "Ratio"),
    "limit_bound": ("限额", "Bound"),
    "numerator": ("数额", "Amount"),
    "denominator": ("基数", "Base"),
    "unit": ("单位", "Unit"),
    "room_left": ("剩余额度（元）", "Room (yuan)"),
    "to_put_right": ("需调整（元）", "To put right (yuan)"),
    "units_to_put_right": ("需调整（数量）", "To put right (units)"),
    "since": ("起始日", "Since"),
    "deadline_remark": ("期限说明", "On the deadline"),
    "acknowledged_by": ("确认人", "Acknowledged by"),
    "assignee": ("负责人", "Assigned to"),
    "record": ("处理记录", "Actions"),
    "reply_by": ("回函期限", "Reply by"),
    "reference": ("提示函编号", "Notice no."),
    "outcome": ("后续", "Outcome"),
    "remark": ("备注", "Remark"),
    # Cells
    "acknowledge": ("确认", "acknowledged"),
    "assign": ("指派", "assigned"),
    "note": ("备注", "noted"),
    "yes": ("是", "yes"),
    "ended_at": ("已于当日 {} 恢复", "Ended the same day at {}"),
    "nothing": ("无", "None"),
    "service": ("数据来源：运行中的监控服务", "Source: the running service"),
    "files": ("数据来源：事件文件回放，非实时数据", "Source: a replay of event files, not live data"),
    "scope": ("范围：{}", "Only: {}"),
    "signatures": ("经办：　　　　　　　　复核：", "Prepared by:                    Checked by:"),
    # Doubts
    "no_doubt": ("未见异常", "No known fault"),
    "doubted": ("注意：{1} 只基金{0}", "Caution, for {1} of the funds: {0}"),
    "catching_up": ("数据非实时：服务正在追赶，结果可能滞后", "not live: the service was catching up"),
    "stale": ("数据非实时：部分服务未运行，结果可能过时", "not live: part of the service was not running"),
    "incomplete": ("账簿不完整：有事件丢失，结果可能有误", "the book is incomplete: events were lost"),
    "no_snapshot": ("没有持仓快照，未作监督", "no snapshot, so nothing was judged"),
    "no_calendar": ("所在年度节假日未录入，期限为暂定", "the year's holidays are unknown, so dates are provisional"),
    "rejected": ("输入中有被拒绝或无法读取的内容，账簿可能不完整", "input was rejected, so the book may be incomplete"),
    # Notices
    "notice_title": ("投资监督提示函", "Notice of investment supervision"),
    "to": ("{}：", "To {}:"),
    "opening": (
        "我方作为{0}的基金托管人，在 {1} 的投资监督中发现以下事项，现予提示。",
        "As custodian of {0}, we give notice of the following, found in our supervision on {1}.",
    ),
    "basis": ("提示依据", "Notice under"),
    "reply_dated": ("请于 {} 前（含当日）核对并书面回函，", "Please check this and reply in writing by {}, "),
    "reply_promptly": ("请及时核对并书面回函，", "Please check this and reply promptly in writing, "),
    "reply_content": (
        "就上述事项作出解释或举证，说明原因及纠正期限。",
        "with your explanation or evidence, the cause, and when it will be put right.",
    ),
    "consequence": (
        "我方有权随时复查；未在限期内纠正的，我方将按协议约定报告中国证监会。",
        "We may check again at any time. If it is not put right in time, we will report it to the CSRC as the"
        " agreement provides.",
    ),
    "at_once": ("无调整期，应立即纠正", "no time to cure; put it right now"),
    "seal": ("（盖章）", "(seal)"),
}


def say(key: str, language: str, *values: object) -> str:
    if key in _WORDS:
        return _WORDS[key][shared.LANGUAGES.index(language)].format(*values)
    return shared.say(key, language, *values)


def doubts(fund: Row, rejected: int) -> list[str]:
    """Why a fund's results may not be relied on, as keys for `say`."""
    freshness = fund.get("freshness", "live")
    found = {
        "no_snapshot": fund["nav"] is None,
        freshness: freshness != "live",
        "incomplete": fund["incomplete"] or freshness == "incomplete",
        "rejected": rejected > 0,
        "no_calendar": not fund["calendar_known"],
    }
    return [doubt for doubt, holds in found.items() if holds]


def visible(text: str) -> str:
    """Escapes the characters that XML forbids, and those that hide or reverse the text around them."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c == "\n" or unicodedata.category(c) in ("Zs", "Co") else ascii(c)[1:-1] for c in text
    )
