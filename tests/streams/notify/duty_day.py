"""Three days of one fund's duties, whose alerts are the engine's own."""

from functools import cache

from tests.processors.desk import R, bond_fund

HOSTILE = "<!channel> @all [x](http://a.example)"


def instruct(desk, name, amount, **more):
    elements = {"sender": "ops", "purpose": name, "pay_date": "2025-03-03", "amount_words": None}
    elements |= dict.fromkeys(("payer", "payer_account", "payee", "payee_account"), "1")
    return desk.entry("instruction", id=name, amount=amount, **elements | more)


@cache
def duty_day():
    desk = bond_fund(R, duties=["instructions", "settlement", "distributions"])
    desk.entry("authority", senders=[{"sender": "ops"}])
    desk.entry("balance", cash=1_000_000)
    instruct(desk, "LATE", 1_000_000, amount_words="壹佰万元整", pay_time="14:00")
    instruct(desk, "HELD", 10_000, amount_words="壹万元整", pay_date="2025-03-20")
    instruct(desk, "BAD", 500, sender=HOSTILE)
    desk.entry("payment", direction="out", amount=400_000, instruction="LATE")
    desk.entry("flow", direction="redemption", amount=300_000, shares=300_000, settle_date="2025-03-06")
    desk.on("2025-03-03", "14:05:00").entry("payment", direction="out", amount=600_000, instruction="LATE")
    desk.entry("balance", cash=5_000_000)  # This clears HELD.
    plan = {"base_date": "2025-02-28", "pay_date": "2025-03-31", "per_share": "0.01", "nav_per_share": "1.2"}
    desk.entry("distribution", id="PLAN", total=900, undistributed=800, realised=800, **plan)
    desk.on("2025-03-04").send("day_start")
    desk.entry("payment", direction="out", amount=300_000, duty="net_payment", group="2025-03-06")
    desk.send("fund", fund="F1", duties=["instructions", "settlement"])
    return desk


def told(group, kind):
    (alert,) = (it for it in duty_day().alerts if (it["group"], it["kind"]) == (group, kind))
    return alert
