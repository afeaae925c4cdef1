"""The end of a quarter, in which a breach ends in each way that there is, and one lasts into April."""

from functools import cache

from tests.processors.desk import Desk, J, bundled

NOTE, LATE_NOTE, REASON = "内部意见", "四月补记", '=HYPERLINK("x")'


def mandate(name, cap="10%", clause="旧条款"):
    usual = bundled()[J].definition
    return {
        "format": "1",
        "id": name,
        "name": {"zh": "示例", "en": "Example"},
        "cure": "10 trading days",
        "notice": {"clause": clause, "reply": "1 working day"},
        "sets": usual["sets"],
        "limits": {"issuer_cap": usual["limits"]["issuer_cap"] | {"max": cap}},
    }


@cache
def march():
    """F1 and F3 are M1's, and F2 is M2's. Friday the 28th has no events, and only F1 has a sheet on the 31st."""
    desk = Desk("2025-03-26")
    for name in ("own", "other"):
        desk.send("mandate", definition=mandate(name))
    desk.instrument("CDB", "policy_bank")
    for name in ("CURED", "WAIVED", "UNDONE", "LASTS"):
        desk.instrument(name, "mtn", issuer=name)
    for fund, terms, manager in (("F1", "own", "M1"), ("F2", "other", "M2"), ("F3", "own", "M1")):
        desk.fund(terms, fund, manager=manager, name=f"基金{fund}")
    desk.snapshot(67_000_000, {"CURED": 110_000, "WAIVED": 110_000, "LASTS": 110_000})
    for fund in ("F2", "F3"):
        desk.snapshot(88_000_000, {"LASTS": 120_000}, fund)
    desk.sell("CURED", 60_000)
    desk.buy("UNDONE", 110_000, id="T1")
    desk.entry("cancel", ref="T1")
    desk.entry("action", action="note", by="合规专员", limit="issuer_cap", group="LASTS", text=NOTE)

    desk.on("2025-03-27").send("day_start")
    decided = {"by": "张三", "reason": REASON}
    desk.entry("waiver", limit="issuer_cap", group="WAIVED", until="2025-04-30", **decided)
    desk.send("mandate", definition=mandate("other", "15%"), by="李四", reason="协议修订")
    desk.send("fund", fund="F3", retired=True, by="王五", reason="已清算")

    desk.on("2025-03-31").snapshot(73_000_000, {"CURED": 50_000, "WAIVED": 110_000, "LASTS": 110_000})

    desk.on("2025-04-01").buy("LASTS", 90_000)
    desk.entry("action", action="note", by="合规专员", limit="issuer_cap", group="LASTS", text=LATE_NOTE)
    desk.send("mandate", definition=mandate("own", clause="新条款"), by="李四", reason="协议修订")
    desk.on("2025-04-02").sell("LASTS", 150_000)
    desk.buy("CURED", 60_000)
    return desk


class Until:
    """Its lines up to the end of a day."""

    def __init__(self, day, close=False):
        self.lines = [line for line in march().lines if line.partition(b'"ts": "')[2][:10].decode() <= day]
        self.lines += [b'{"type": "day_end", "ts": "%sT17:00:00"}' % day.encode()] * close
