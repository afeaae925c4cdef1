"""Three funds of three managers, and a client that holds every answer against the OpenAPI description."""

import json
import re
from http.client import HTTPConnection
from importlib.resources import files

import yaml
from jsonschema import Draft202012Validator

from tests.processors.desk import Desk, J

DESCRIPTION = yaml.safe_load(files("streams.service.api").joinpath("openapi.yaml").read_bytes())
OPERATOR, WRITER, READER = "operator-0123456789", "writer-0123456789ab", "reader-0123456789ab"
TOKENS = [
    {"name": "合规专员", "token": WRITER, "rights": "write", "managers": ["M1"]},
    {"name": "auditor", "token": READER},
]


def opening_books():
    """F1 and F2 may each buy 100,000 of MTN. F3 holds too much of it."""
    desk = Desk()
    desk.instrument("CDB", "policy_bank")
    desk.instrument("MTN", "mtn", issuer="ACME", rating="AAA")
    for number, held in ((1, {}), (2, {}), (3, {"MTN": 110_000})):
        desk.fund(J, f"F{number}", manager=f"M{number}")
        desk.snapshot(18_000_000 - 100 * sum(held.values()), {"CDB": 820_000} | held, f"F{number}")
    return desk


def buy(quantity, fund="F1", **more):
    return {
        "type": "trade",
        "fund": fund,
        "instrument": "MTN",
        "side": "buy",
        "quantity": quantity,
        "price": 100,
    } | more


def call(worker, path, body=None, token=None, **headers):
    """The status and the JSON. A body makes it a POST."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {}) | headers
    method, data = "GET" if body is None else "POST", json.dumps(body) if isinstance(body, dict | list) else body
    connection = HTTPConnection(*worker.settings.http_address, timeout=30)
    try:
        connection.request(method, path, data, headers)
        response = connection.getresponse()
        answer = response.read()
    finally:
        connection.close()
    if response.headers.get_content_type() == "application/json":
        answer = json.loads(answer)
        _validate(method.lower(), path.partition("?")[0], response.status, answer)
    return response.status, answer


def _validate(method, path, status, answer):
    *_, operations = [v for k, v in DESCRIPTION["paths"].items() if re.fullmatch(re.sub(r"{\w+}", ".+", k), path)]
    responses = operations[method]["responses"]
    response = responses.get(str(status)) or responses["default"]
    if "$ref" in response:
        response = DESCRIPTION["components"]["responses"][response["$ref"].rpartition("/")[2]]
    schema = response["content"]["application/json"]["schema"]
    Draft202012Validator(schema | {"components": DESCRIPTION["components"]}).validate(answer)
