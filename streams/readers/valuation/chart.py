"""What a first-level account is for. Charts of accounts give one number to different things, so its name leads."""

import re
from typing import Literal

Role = Literal[
    "cash", "settlement_reserve", "margin_deposit", "lending", "borrowing", "stocks", "bonds", "abs", "funds",
    "interest", "subscriptions", "receivables", "payables", "clearing", "equity", "other",
]  # fmt: skip
# The roles under which securities and contracts stand.
INVESTED: frozenset[Role] = frozenset({"stocks", "bonds", "abs", "funds", "other"})

# By the first digit, which is the class in every chart. The first match wins.
_BY_NAME: dict[str, dict[Role, str]] = {
    "1": {
        "interest": "应[收计].*利息",
        "lending": "返售|逆回购|融券回购",
        "subscriptions": "应收(基金)?申购",
        "receivables": "应收|预付|待摊|坏账|递延|待抵扣|清算款",
        "settlement_reserve": "备付金",
        "margin_deposit": "保证金",
        "cash": "(银行|活期|定期|通知|协议|专户)存款|^(库存)?现金$|^货币资金",
        "other": "互换|期权|理财|私募|信托|资管|资产管理|贷款|拆出|其他货币|衍生",
        "abs": "资产支持|资产证券化",
        "funds": "基金",
        "stocks": "股票",
        "bonds": "债券",
    },
    "2": {
        "borrowing": "回购(?!.*(利息|费))",
        "other": "^(?!应付).*(借款|融[资券入]|拆入|金融负债)",
        "payables": "应[付交缴]|预[提收]|暂估|待转|清算款|税|费|报酬",
    },
    "3": {"clearing": "清算", "equity": "实收|平准金|利润|公积|收益分配"},
}
_ANY_INVESTMENT = re.compile("金融资产|(其他|股权|债权|到期)投资")
# The chart for securities investment funds.
_BY_NUMBER: dict[str, Role] = {
    "1002": "cash", "1021": "settlement_reserve", "1031": "margin_deposit", "1102": "stocks", "1103": "bonds",
    "1104": "abs", "1105": "funds", "1202": "lending", "1203": "receivables", "1204": "interest",
    "1207": "subscriptions", "1221": "receivables", "2202": "borrowing", "3003": "clearing",
}  # fmt: skip
_NAMELESS: dict[str, Role] = {"12": "receivables", "22": "payables"}


def role_of(number: str, name: str) -> Role:
    if number[0] not in _BY_NAME:
        return "equity"
    for role, pattern in _BY_NAME[number[0]].items():
        if re.search(pattern, name):
            return role
    if _ANY_INVESTMENT.search(name) and number not in ("1202", "2202"):
        return "other"
    if number in _BY_NUMBER:
        return _BY_NUMBER[number]
    is_nameless = not re.search("[\u4e00-\u9fff]", name)
    return _NAMELESS.get(number[:2], "other") if is_nameless else "other"
