from http.client import HTTPConnection

from streams.service.api.application import Api
from streams.service.api.tokens import Tokens
from streams.transport.publishing import publish
from tests.streams.service.api.office import DESCRIPTION, OPERATOR, call
from tests.streams.service.harness import eventually, line, read_topic

ROW = {"fund": "F3", "limit": "issuer_cap", "group": "ACME", "since": "2025-03-03"}


def test_the_description_lists_every_route(service):
    settings = service.settings
    api = Api(settings, Tokens(settings), None, dict)
    routes = api.application(None, None, None).router.routes()
    served = {(r.resource.canonical, r.method.lower()) for r in routes if r.method != "HEAD"}
    served = {(path, method) for path, method in served if path != "/" and not path.startswith("/console")}
    assert served == {(path, method) for path, operations in DESCRIPTION["paths"].items() for method in operations}
    assert call(service.owner, "/api/v1/openapi.json") == (200, DESCRIPTION)


def test_rows_that_need_action(service):
    def flagged(query, wanted):
        funds = call(service.owner, f"/api/v1/funds?{query}")[1]["funds"]
        return {f["fund"]: [(r["limit"], r["group"]) for r in f["limits"] if wanted(r["status"])] for f in funds}

    action = flagged("rows=action", bool)
    assert action == flagged("rows=all", lambda status: status not in ("ok", "exempt"))
    assert ("issuer_cap", "ACME") in action["F3"]
    assert call(service.owner, "/api/v1/funds?rows=some")[0] == 400


def test_an_unchanged_list_is_not_sent_again(service):
    def poll_twice():
        connection = HTTPConnection(*service.owner.settings.http_address)
        connection.request("HEAD", "/api/v1/funds?rows=action")
        tag = connection.getresponse().headers["ETag"]
        connection.close()
        return call(service.owner, "/api/v1/funds?rows=action", If_None_Match=tag)[0]

    eventually(poll_twice, 304)
    assert call(service.owner, "/api/v1/funds?rows=action", If_None_Match='"old"')[0] == 200


def test_alerts_by_date(service):
    assert call(service.owner, "/api/v1/alerts?date=2025-03-03")[1]["alerts"]
    assert call(service.owner, "/api/v1/alerts?date=2025-03-02")[1]["alerts"] == []
    assert call(service.owner, "/api/v1/alerts?date=2025-02-30")[0] == 400


def test_actions_go_through_the_events_topic_and_carry_the_token_s_name(service):
    def act(worker, **fields):
        return call(worker, "/api/v1/actions", ROW | {"action": "acknowledge", "by": "supervisor"} | fields, OPERATOR)

    def handling():
        rows = call(service.owner, "/api/v1/funds/F3?rows=action")[1]["limits"]
        (row,) = [row for row in rows if row["limit"] == "issuer_cap"]
        return row["acknowledged"], row["assignee"], [(action["id"], action["by"]) for action in row["actions"]]

    first, second = act(service.guarded), act(service.owner, action="assign", assignee="trader")
    assert (first[0], second[0]) == (202, 202)
    eventually(handling, (True, "trader", [(first[1]["id"], "operator"), (second[1]["id"], "supervisor")]))
    assert act(service.owner, fund="F1")[0] == act(service.owner, since="2025-02-28")[0] == 409
    assert act(service.owner, action="note") == (400, {"error": "a note needs `text`"})
    assert read_topic(service.settings, "rejected") == []


def test_the_curve_holds_the_business_day(service):
    """It moves the shared service to the next date, so it comes last."""

    def price(ts, price):
        publish(service.settings, [line(type="price", ts=ts, instrument="MTN", price=price)])
        eventually(lambda: curve()["points"][-1]["ts"], f"{ts}+08:00")
        return [(point["nav"], point["values"]["issuer_cap"]) for point in curve()["points"]]

    def curve():
        return call(service.owner, "/api/v1/curve?fund=F3")[1]

    first = price("2025-03-03T14:00:00", 110)
    assert (first[0], first[-1]) == (("100000000.00", 0.11), ("101100000.00", 12.1 / 101.1))
    assert price("2025-03-03T14:00:30", 100) == [*first[:-1], ("100000000.00", 0.11)]
    assert len(price("2025-03-04T09:31:00", 100)) == 1 and curve()["date"] == "2025-03-04"
