"""Two days of duties at the end of March, and what April makes of them. F2 has not opted in."""

from functools import cache

from tests.processors.desk import Desk, F, R

ACCOUNT, FORMULA = "0062220000111122223333", '=HYPERLINK("x")'


def instruct(desk, id, amount, **more):
    usual = {"sender": "张三", "purpose": f"用途{id}", "pay_date": str(desk.now.date()), "payee": FORMULA}
    return desk.entry("instruction", id=id, amount=amount, **usual | {"payee_account": ACCOUNT} | more)


@cache
def quarter_end():
    """Each fund has one breach of a limit. N7 and 004 wait from Monday the 31st, and are late only in April."""
    desk = Desk("2025-03-31")
    desk.instrument("CDB", "policy_bank")
    desk.instrument("N1", "mtn")
    desk.fund(F, duties=["instructions", "settlement", "notices", "reconciliation"])
    desk.fund(R, "F2", manager="M2")
    for fund in ("F1", "F2"):
        desk.snapshot(10_000_000, {"CDB": 780_000, "N1": 120_000}, fund)
    desk.entry("authority", senders=[{"sender": "张三"}])
    desk.entry("balance", cash="10000000")
    instruct(desk, "001", "1234567.89", pay_time="14:00")
    desk.entry("payment", direction="out", amount="234567.88", instruction="001")
    instruct(desk, "002", "5000.01", sender="李四", purpose=None)
    instruct(desk, "003", "20000000")
    instruct(desk, "004", "100", pay_date="2025-04-01")
    instruct(desk, "005", "200", pay_date="2025-04-07")
    desk.entry("trigger", id="N7", duty="notice_reply")
    desk.entry("trigger", id="L1", duty="list_reply")
    desk.entry("flow", direction="subscription", amount="300000.03", shares="300000", settle_date="2025-04-02")
    desk.on("2025-03-31", "14:30:00").entry("balance", cash="9999000.00", closing=True)

    desk.on("2025-04-01").entry("payment", direction="out", amount="1000000.01", instruction="001")
    desk.on("2025-04-02").send("day_start")
    return desk
