"""Local servers that hold messages to each vendor's published rules for size, rate and signature."""

import base64
import hashlib
import hmac
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

KEY, SECRET = "k3y-in-the-url", "s3cret-for-signing"
CHATS = ("wecom", "dingtalk", "feishu", "slack")
LINK = re.compile(r"(?: · |\n+)(?:\[(?:详情|Details)\]\(http://[^\s)]+\)|(?:详情|Details) http://\S+)")
_CONTENT_CODES = {"wecom": 40058, "dingtalk": 430104, "feishu": 9499, "slack": 400, "json": 422, "alertmanager": 400}


def _signed(key, message):
    return base64.b64encode(hmac.new(key.encode(), message.encode(), hashlib.sha256).digest()).decode()


class Vendor(ThreadingHTTPServer):
    def __init__(self, kind, clock, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.kind, self.clock, self.secret = kind, clock, SECRET
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}/send?key={KEY}"
        self.messages, self.times, self.bodies, self.refusals = [], [], [], []
        self.scripted = []  # answers to give first: status, body and headers
        self.forbidden = None  # a pattern for which it refuses a message
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    @property
    def text(self):
        """What a person reads, without the addresses of the links."""
        return LINK.sub("", "\n".join(self.messages))

    @property
    def links(self):
        return [url for message in self.messages for url in re.findall(r"http://[^\s)]+", message)]

    def answer(self, query, raw):
        if self.scripted:
            return self.scripted.pop(0)
        self.bodies.append(body := json.loads(raw))
        assert query["key"] == [KEY]
        message, refusal = getattr(self, f"_{self.kind}")(query, body, raw)
        if self.forbidden and re.search(self.forbidden, json.dumps(body, ensure_ascii=False)):
            refusal = _CONTENT_CODES[self.kind]
        if refusal:
            self.refusals.append(refusal)
        else:
            self.messages.append(message)
            self.times.append(self.clock())
        if self.kind in ("slack", "json", "alertmanager"):
            return refusal or 200, "ok", {}
        return 200, json.dumps({"code" if self.kind == "feishu" else "errcode": refusal, "errmsg": self.url}), {}

    def _over(self, count, seconds):
        return sum(at >= self.clock() - seconds for at in self.times) >= count

    def _wecom(self, query, body, raw):
        text = body[body["msgtype"]]["content"]
        return text, 40058 if len(text.encode()) > 4096 else 45009 if self._over(20, 60) else 0

    def _dingtalk(self, query, body, raw):
        text, stamp = body["markdown"]["text"], query["timestamp"][0]
        assert body["markdown"]["title"]
        if (
            query["sign"] != [_signed(self.secret, f"{stamp}\n{self.secret}")]
            or abs(int(stamp) / 1000 - self.clock()) > 3600
        ):
            return text, 310000
        return text, 460101 if len(raw) > 20_000 else 130101 if self._over(20, 60) else 0

    def _feishu(self, query, body, raw):
        text, stamp = body["content"]["text"], body["timestamp"]
        if body["sign"] != _signed(stamp + "\n" + self.secret, "") or abs(int(stamp) - self.clock()) > 3600:
            return text, 19021
        return text, 9499 if len(raw) > 20_000 else 11232 if self._over(100, 60) or self._over(5, 1) else 0

    def _slack(self, query, body, raw):
        return body["text"], 400 if len(body["text"]) > 4000 else 429 if self._over(1, 1) else 0

    def _json(self, query, body, raw):
        return " ".join(alert["id"] for alert in body["alerts"]), 0

    def _alertmanager(self, query, body, raw):
        return " ".join(alert["annotations"]["id"] for alert in body), 0


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        raw = self.rfile.read(int(self.headers["Content-Length"]))
        status, body, headers = self.server.answer(parse_qs(urlsplit(self.path).query), raw)
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass
