"""A fund that has opted in, with a sender and a bank balance."""

from processors import checkpoint
from tests.processors.desk import F, bond_fund


def custodied(mandate=F, day="2025-03-03", duties=True, **terms):
    desk = bond_fund(mandate, day, duties=duties, **terms)
    desk.entry("authority", id="A1", senders=[{"sender": "甲"}])
    desk.entry("balance", id="B1", cash=10_000_000)
    return desk


def order(desk, amount=100_000, **more):
    usual = {"sender": "甲", "purpose": f"bill {len(desk.lines)}", "payee_account": "6001"}
    return usual | {"amount": amount, "pay_date": desk.now.date().isoformat()} | more


def instruct(desk, name, amount=100_000, **more):
    return desk.entry("instruction", id=name, **order(desk, amount, **more))


def pay(desk, amount, **more):
    return desk.entry("payment", **{"direction": "out", "amount": amount} | more)


def verdicts(desk):
    return {it["group"]: (it["verdict"], *it["reasons"]) for it in desk.report()["instructions"]}


def restart(desk):
    desk.engine = checkpoint.load(checkpoint.dump(desk.engine))
