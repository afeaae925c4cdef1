"""Each form in which the service names a missing fact, with its Chinese."""

MISSING_FACTS = {
    "the fund's holder_count": "基金的持有人数",
    "rating of N1": "N1 的评级",
    "issuer of Bank of {0}": "Bank of {0} 的发行人",
    "multiplier of IF2503": "IF2503 的合约乘数",
    "fx rate of HKD": "HKD 的人民币汇率",
    "price of N1": "N1 的价格",
    "a usable rating of N1": "N1 的有效评级",
    "coupon_frequency of N1": "N1 的付息频率",
    "interest_start of N1": "N1 的起息日",
    "attributes.industry of N1": "N1 的attributes.industry",
    "colour of N1": "N1 的colour",
    "a snapshot of 2025-03-03 10:00:00 or later (中断)": "2025-03-03 10:00:00 或之后的持仓快照（中断）",
    "a new snapshot": "新的持仓快照",
    "something else": "something else",
}
