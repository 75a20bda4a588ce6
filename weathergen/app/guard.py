"""The checks that every request passes before it reaches the page, and the headers that keep the page to itself."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from weathergen.readers import limits

LOOPBACK = "127.0.0.1"
# The browser may load from this server alone, and runs no script that stands in the page's text. It therefore
# reports two of Shiny's own as blocked, for spinners and date pickers, which the page does not use.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    """Serves `page` under /TOKEN/, to requests that name this host and come from no other site.

    The token is in the path and not in a cookie, which a browser would also send to other ports of this machine.
    """

    page: ASGIApp
    port: int
    token: str

    @property
    def address(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/{self.token}/"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope)
        if refusal is None:
            await self.page({**scope, "root_path": f"/{self.token}"}, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await refusal(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> Response | None:
        """Return the answer to a request that may not pass, and None for one that may."""
        headers = Headers(scope=scope)
        token, slash, _ = scope["path"][1:].partition("/")
        if not (secrets.compare_digest(token.encode(), self.token.encode()) and self._is_own(headers, scope["type"])):
            return PlainTextResponse("Open the whole address that `weathergen app` printed when it started.", 403)
        if not slash:
            return RedirectResponse(f"/{self.token}/")
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its size.", 411)
        try:
            limits.check_bytes("Not uploaded", int(headers.get("content-length", 0)))
        except limits.LimitError as error:
            return PlainTextResponse(str(error), 413)
        return None

    def _is_own(self, headers: Headers, kind: str) -> bool:
        """Whether a request names this server, and comes from its own page. A websocket must say where it is from."""
        port = "" if self.port == 80 else f":{self.port}"
        host, origin = headers.get("host"), headers.get("origin")
        is_own_origin = origin == f"http://{host}" or (origin is None and kind == "http")
        return host in (f"{LOOPBACK}{port}", f"localhost{port}") and is_own_origin
