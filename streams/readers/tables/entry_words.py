"""The headers and values of tables of instructions, payments and a fund's other entries. The earlier word wins."""

from streams.readers.tables.words import FUND_ID, table

_HEAD = {
    "type": "事件类型 记录类型 event_type",
    "fund": FUND_ID,
    "date": "日期 发生日期 业务日期",
    "time": "ts timestamp datetime 时间 发生时间",
}
_OWN_ID = _HEAD | {"id": "编号 流水号"}
_INSTRUCTION_ID = "指令编号 划款指令编号 指令流水号 指令号 指令单号 指令序号 指令id instruction_id instruction_no"
_AMOUNT = "划款金额 付款金额 支付金额 划付金额 指令金额 小写金额 金额小写 金额 人民币(小写)"
_DIRECTION = "收付方向 收付标志 收付标识 收付类型 收付款方向 收支方向 资金方向 划款方向 借贷标志 借贷方向 收付 方向"
_CURRENCY = "币种 货币 ccy"
_DUTY = "职责 职责代码 职责事项"
_GROUP = "对象 期间 所属期间"


def _accounts(*owners: str) -> str:
    return " ".join(
        owner + ending for ending in ("账号", "帐号", "银行账号", "账户号", "账户", "帐户") for owner in owners
    )


INSTRUCTION = table(
    type=_HEAD["type"],
    fund=FUND_ID,
    id=f"{_INSTRUCTION_ID} 划款编号 业务流水号 流水号 编号",
    date="接收日期 收到日期 指令接收日期 指令日期 发送日期 指令发送日期 日期 业务日期",
    time="ts 接收时间 收到时间 指令接收时间 送达时间 received_at 发送时间 指令发送时间 指令时间 时间"
    " timestamp datetime",
    sender="发送人 指令发送人 被授权人 授权人 签发人 经办人 经办",
    kind="指令类型 指令类别 指令种类 划款类型 业务类型 业务类别 业务种类 类型",
    amount=_AMOUNT,
    amount_words="大写金额 金额大写 金额(大写) 划款金额(大写) 付款金额(大写) 支付金额(大写) 人民币(大写) 人民币大写"
    " 大写 amount_in_words",
    unit="金额单位 单位",
    currency=_CURRENCY,
    purpose="用途 划款用途 付款用途 资金用途 款项用途 划款事由 付款事由 款项事由 事由 用途及备注 摘要 划款摘要 附言",
    pay_date="划款日期 支付日期 付款日期 划付日期 要求划款日期 划款日 支付日 付款日 执行日期 要求到账日期 到账日期"
    " payment_date value_date",
    pay_time="要求到账时间 最迟到账时间 最晚到账时间 到账时间 到账时点 到帐时间 要求划款时间 最迟划款时间 最晚划款时间"
    " 划款时间 支付时间 付款时间 payment_time",
    payer="付款户名 付款人户名 付款方户名 付款账户名称 付款账户名 付款人名称 付款方名称 付款人 付款方"
    " 付款单位 payer_name",
    payer_account=_accounts("付款", "付款人", "付款方"),
    payee="收款户名 收款人户名 收款方户名 收款账户名称 收款账户名 收款人名称 收款方名称 收款人 收款方"
    " 收款单位 payee_name",
    payee_account=_accounts("收款", "收款人", "收款方"),
    seal_matches="印鉴相符 印鉴是否相符 印鉴核对 印鉴核对结果 印鉴一致 印鉴是否一致 验印结果 验印 印鉴",
    deal="",
    direction=_DIRECTION,
    status="指令状态 处理状态 划款状态 状态",
)
ENTRIES = {
    "instruction": INSTRUCTION,
    "payment": table(
        type=_HEAD["type"],
        fund=FUND_ID,
        id="银行流水号 交易流水号 支付流水号 回单编号 payment_id 流水号 编号",
        date=f"交易日期 记账日期 划款日期 支付日期 付款日期 到账日期 {_HEAD['date']}",
        time=f"{_HEAD['time']} 交易时间 记账时间 划款时间 支付时间 付款时间 到账时间",
        direction=_DIRECTION,
        amount=f"实付金额 交易金额 发生金额 发生额 {_AMOUNT}",
        unit="金额单位 单位",
        currency=_CURRENCY,
        instruction=f"{_INSTRUCTION_ID} 对应指令 对应指令编号 关联指令编号",
        duty=_DUTY,
        group=_GROUP,
        status="交易状态 支付状态 划款状态 状态",
    ),
    "distribution": table(
        **_OWN_ID | {"id": "方案编号 编号", "date": "公告日期 方案日期 日期"},
        base_date="收益分配基准日 分配基准日 基准日",
        pay_date="现金红利发放日 红利发放日 派息日 发放日",
        per_share="每份分红 每份基金份额分红 单位分红",
        per_10_shares="每10份分红 每十份分红 每10份基金份额分红",
        total="分红总额 分配总额 收益分配总额",
        cash="现金分红总额 现金红利总额",
        nav_per_share="基准日份额净值 基准日基金份额净值 份额净值 单位净值",
        undistributed="未分配利润 基准日未分配利润",
        realised="已实现收益 未分配利润中已实现收益 已实现部分 realized",
    ),
    "step": table(**_OWN_ID, duty=_DUTY, group=_GROUP),
    "trigger": table(**_OWN_ID, duty=_DUTY),
    "balance": table(**_OWN_ID, cash="余额 账户余额 银行存款余额", closing="日终 是否日终"),
    "cancel": table(**_OWN_ID, ref="对应编号", ref_date="对应日期", ref_type="对应类型"),
    "flow": table(
        **_OWN_ID,
        direction="申赎方向 业务类型 方向",
        amount="确认金额 金额",
        shares="确认份额 份额",
        settle_date="交收日期 交收日",
        holder="持有人",
        applied_on="申请日期 申请日",
        reinvested="红利再投资",
        channel="渠道 销售渠道",
        **{"class": "份额类别"},
    ),
    "nav": table(
        **_HEAD | {"date": "净值日期 估值日期 日期"}, nav="资产净值 基金资产净值", nav_per_share="份额净值 单位净值"
    ),
}
# Besides a fund and a date. An instruction that lacks one of its own is read all the same, to be refused.
NEEDS = {
    "instruction": ("amount", "purpose", "pay_date", "payee_account"),
    "payment": ("direction", "amount"),
    "distribution": ("base_date", "pay_date", "total", "nav_per_share", "undistributed", "realised"),
    "step": ("duty", "group"),
    "trigger": ("duty",),
    "balance": ("cash",),
    "cancel": ("ref",),
    "flow": ("direction", "amount"),
    "nav": ("date", "nav"),
}

TYPES = table(
    instruction="划款指令 付款指令 指令",
    payment="收付款 资金收付 银行流水",
    distribution="收益分配",
    step="办结 已办结",
    trigger="触发",
    balance="余额 银行余额",
    cancel="撤销",
    flow="申赎",
    nav="净值",
)
DIRECTIONS = table(**{"in": "收 收款 收入 入账 转入 划入 流入 贷 贷方 credit"}) | table(
    out="付 付款 支 支出 出账 转出 划出 流出 借 借方 debit"
)
STATUSES = table(
    valid="正常 有效 已确认 confirmed",
    paid="已执行 已划款 已划付 已支付 已付款 已付 已完成 完成 已到账 成功 划款成功 支付成功 执行成功 交易成功"
    " 处理成功 executed done",
    unpaid="已发送 已提交 已接收 已受理 已录入 待接收 待处理 未处理 处理中 待审核 已审核 待复核 已复核 审核通过"
    " 复核通过 待执行 未执行 执行中 待划款 未划款 划款中 待支付 未支付 暂缓 暂缓执行 挂起 余额不足 退回 已退回 拒绝"
    " 已拒绝 失败 划款失败 支付失败 撤销中 撤销失败 new sent received pending held refused rejected failed",
    revoked="已撤销 撤销 撤销成功 已撤 已撤单 已撤回 撤回 已取消 取消 作废 已作废 废止 无效 cancelled canceled void",
    draft="草稿 暂存 未发送 待发送",
)
SEALS = table(
    yes="是 相符 符合 一致 通过 核对一致 核对相符 核对无误 验印通过 印鉴相符 y true t 1 √ ✓ 真",
    no="否 不符 不相符 不符合 不一致 不通过 未通过 核对不符 验印失败 印鉴不符 n false f 0 × 假",
    unchecked="未核对 待核对 未验印 待验印 不适用",
)
FLOWS = table(subscription="申购 认购 转换转入", redemption="赎回 转换转出")
CHANNELS = table(agency="代销", direct="直销", switch="转换 基金转换")
