"""The words that only reports and notices use. `catalogue` gathers them."""

WORDS = {
    # The workbook
    "report": ("投资监督日报", "Supervision report"),
    "summary": ("基金汇总", "Summary"),
    "findings": ("超限及待核事项", "Findings"),
    "alerts": ("当日告警", "Alerts"),
    "all_rows": ("全部指标", "All rows"),
    "supervised_limit": ("监督指标", "Limit"),
    "row_count": ("指标数", "Rows"),
    "cured": ("违规后恢复", "Breaches ended"),
    "data": ("数据状况", "Data"),
    "yes": ("是", "yes"),
    "nothing": ("无", "None"),
    "source_service": ("数据来源：运行中的监控服务", "Source: the running service"),
    "source_files": ("数据来源：事件文件回放，非实时数据", "Source: a replay of event files, not live data"),
    "scope": ("范围：{}", "Only: {}"),
    "signatures": ("经办：　　　　　　　　复核：", "Prepared by:                    Checked by:"),
    # Notices
    "notice": ("提示函", "Notice"),
    "notice_title": ("投资监督提示函", "Notice of investment supervision"),
    "reference": ("提示函编号", "Notice no."),
    "reply_by": ("回函期限", "Reply by"),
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
