"""Each form in which the service names a missing fact, with its Chinese."""

MISSING_FACTS = {
    "the fund's holder_count": "基金的持有人数",
    "rating of N1": "N1 的评级",
    "issuer of Bank of {0}": "Bank of {0} 的发行人",
    "colour of N1": "N1 的colour",
    "a snapshot of 2025-03-03 10:00:00 or later (lost)": "2025-03-03 10:00:00 或之后的持仓快照 (lost)",
    "a new snapshot": "新的持仓快照",
    "something else": "something else",
}
