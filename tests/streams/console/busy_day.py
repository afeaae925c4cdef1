"""Two funds with every sort of duty on Wednesday 9 October 2024."""

TODAY = "2024-10-09"
INSTRUCTIONS = f"""指令编号,产品代码,指令日期,经办人,金额（小写）,摘要,划款日期,收款人,收款账号
1005,000001,{TODAY},甲,500,汇划费,{TODAY},某银行,
"""
MARKUP = "<img src=x onerror=alert(1)>"
_ORDER = {"type": "instruction", "sender": "甲", "pay_date": TODAY, "payee": "某证券公司", "payee_account": "6222 01"}


def busy_day():
    terms = {"type": "fund", "manager": "丙基金", "custodian": "丁银行", "effective_date": "2020-01-06", "duties": True}
    held = [{"instrument": "DEMO03.IB", "quantity": 900_000, "price": "100.60"}]
    book = {"type": "snapshot", "prior_nav": "100540000", "cash": "10000000", "positions": held}
    flow = {"type": "flow", "direction": "redemption", "applied_on": TODAY}
    of_first = [
        terms | {"name": "稳健一号", "mandate": "taikang-fengying"},
        book,
        {"type": "authority", "id": "授权1", "senders": [{"sender": "甲", "max_amount": "20000000"}]},
        {"type": "balance", "id": "B1", "cash": "10000000"},
        _ORDER | {"id": "1001", "amount": "6000000", "purpose": "债券交收", "pay_time": "14:00"},
        _ORDER | {"id": "1002", "amount": "5000000", "purpose": MARKUP},
        _ORDER | {"id": "1003", "amount": "80000.50", "purpose": "审计费", "sender": "乙", "payee_account": None},
        _ORDER | {"id": "1004", "amount": "300000", "purpose": "赎回款"},
        {"type": "payment", "id": "P1", "direction": "out", "amount": "100000", "instruction": "1004"},
        flow | {"id": "赎回1", "amount": "12000000", "shares": "12000000", "settle_date": "2024-10-11"},
        {"type": "trigger", "id": "函12", "duty": "notice_reply", "date": "2024-09-27"},
        {"type": "trigger", "id": "合同7", "duty": "contract_original"},
    ]
    of_second = [
        terms | {"name": "稳健二号", "mandate": "swsmu-ruixuan", "manager": "戊基金"},
        book,
        flow | {"id": "申购1", "direction": "subscription", "amount": "2000000", "settle_date": "2024-10-10"},
        {"type": "balance", "id": "B1", "cash": "9999000", "closing": True},
    ]
    return [it | {"fund": "000001"} for it in of_first] + [it | {"fund": "000002"} for it in of_second]
