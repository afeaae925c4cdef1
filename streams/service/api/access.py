"""Decides whether a request may reach its route. A route that is not named here needs a token."""

from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from streams.config.settings import Settings
from streams.service.api.messages import Refusal
from streams.service.api.tokens import Caller, Tokens, is_loopback

_CALLER = "fundwatch.caller"
_PROBES = ("/healthz", "/readyz")
_ACROSS_MANAGERS = ("/metrics", "/api/v1/receivers")
_POSTS_THAT_ONLY_READ = ("/api/v1/check",)


def caller(request: web.Request) -> Caller:
    found: Caller = request[_CALLER]
    return found


class Access:
    def __init__(self, settings: Settings, tokens: Tokens) -> None:
        self._tokens = tokens
        self._own_names = ("localhost", settings.http_address[0].lower())

    @web.middleware
    async def admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        # The route that matched, so that no spelling of a path can borrow another route's rules.
        resource = request.match_info.route.resource
        route = resource.canonical if resource else ""
        if route in _PROBES:
            return await handler(request)
        writes = bool(route) and request.method not in ("GET", "HEAD") and route not in _POSTS_THAT_ONLY_READ
        if not self._tokens.required:
            self._keep_other_sites_out(request, writes)
            request[_CALLER] = Caller(None, "write")
        elif route not in ("/", "/console") and not route.startswith("/console/"):
            holder = request[_CALLER] = self._holder(request)
            if writes and holder.rights != "write":
                raise Refusal(403, "this token may only read")
            if holder.managers is not None and route.startswith(_ACROSS_MANAGERS):
                raise Refusal(403, "this route covers every manager, and this token is limited to some")
        return await handler(request)

    def _holder(self, request: web.Request) -> Caller:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        holder = self._tokens.holder(token.strip()) if scheme.lower() == "bearer" else None
        if holder is None:
            raise Refusal(401, "a valid token is needed, as `Authorization: Bearer …`")
        return holder

    def _keep_other_sites_out(self, request: web.Request, writes: bool) -> None:
        """With no token to withhold, any page open in the user's browser can send requests to loopback."""
        try:
            name = urlsplit(f"//{request.host}").hostname or ""
        except ValueError:
            name = ""
        if name not in self._own_names and not is_loopback(name):
            raise Refusal(403, "without tokens the service answers only to localhost or a loopback address")
        if request.headers.get("Origin") not in (None, f"http://{request.host}"):
            raise Refusal(403, "requests from other sites are refused")
        if writes and request.content_type != "application/json":
            raise Refusal(415, "Content-Type must be application/json")
