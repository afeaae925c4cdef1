import json

import pytest

from processors import checkpoint
from processors.errors import Rejected
from processors.events import MAX_EVENT_BYTES, decode
from tests.processors.desk import bond_fund

TRADE = {"type": "trade", "ts": "2025-03-05T10:00:00", "id": "T", "fund": "F1", "instrument": "CDB"}
TRADE |= {"side": "buy", "quantity": 1, "price": 100}


def line(**changes):
    return json.dumps({name: value for name, value in (TRADE | changes).items() if value is not None}).encode()


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"{", "not JSON"),
        (b"[1]", "must be a JSON object"),
        (b'{"type": "price", "instrument": "\xff"}', "UTF-8"),
        (b'{"type": "day_end", "x": ' + b"[" * 100_000 + b"]" * 100_000 + b"}", "nested too deeply"),
        (b" " * (MAX_EVENT_BYTES + 1), "the limit is"),
        (line(type="swap"), "type: unknown value 'swap'"),
        (line(ts=None), "missing field `ts`"),
        (line(ts="0001-01-01T00:00:00Z"), "`ts` must be between"),
        (line(price="NaN"), "`price` must be a finite number"),
        (line(price="1e999999"), "`price` must be a finite number"),
        (line(price="0.000000001"), "`price` must be above zero"),
        (line(quantity=0), "`quantity` must be above zero"),
        (line(quantity=True), "quantity: "),
        (line(quantity="1.005"), "two decimal places"),
        (line(side="hold"), "side: unknown value 'hold'"),
        (line(fund="NOBODY"), "unknown fund 'NOBODY'"),
        (line(type="instrument", id="NEW"), "missing field `kind`"),
        (line(type="fund", fund="F2"), "missing field `manager`"),
        (line(type="fund", mandate="other"), "unknown mandate 'other'"),
        (line(type="cancel", ref="X", ref_date="2025-01-02"), "reaches back 10 trading days"),
        (line(type="deposit", bank="B", amount=1, rate="1.85", maturity="2025-04-01"), "`rate` must be a fraction"),
        (line(type="deposit", bank="B", amount=1, rate="0.01", maturity="2025-03-04"), "before the start"),
        (
            line(type="prices", quotes=[{"instrument": "CDB", "price": 50}, {"instrument": "CDB", "price": 0}]),
            "quotes[1]: `price` must be above zero",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_its_cause_and_changes_nothing(data, reason):
    desk = bond_fund()
    before = checkpoint.dump(desk.engine)
    with pytest.raises(Rejected) as refusal:
        desk.engine.apply(decode(data))
    assert reason in str(refusal.value)
    assert checkpoint.dump(desk.engine) == before


def test_a_json_number_never_passes_through_a_float():
    desk = bond_fund()
    desk.engine.apply(
        decode(b'{"type":"snapshot","ts":"2025-03-03T11:00:00","fund":"F1","prior_nav":1,"cash":900719925474099.37}')
    )
    assert desk.report()["cash"] == "900719925474099.37"


def test_the_date_is_shanghai_s():
    assert str(decode(line(ts="2025-03-03T16:00:00Z")).ts.date()) == "2025-03-04"
    assert decode(line(ts="2025-03-03T16:00:00")).ts == decode(line(ts="2025-03-03T08:00:00Z")).ts


def test_an_id_may_be_a_number():
    assert decode(line(id=7)) == decode(line(id="7"))


def test_an_attribute_may_have_decimals_and_a_feed_s_own_venue_is_no_error():
    event = decode(line(type="instrument", kind="stock", venue="SSE", attributes={"score": 7.5}))
    assert event.attributes == {"score": "7.5"}
