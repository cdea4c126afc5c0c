"""HTTP with timeouts, bounded retries and a size limit.

An address can hold a key, so no message here quotes an address or another library's exception.
"""

import logging
import os
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

import requests
import tenacity
import urllib3

from data.errors import DataError
from data.feeds.catalogue import FeedSettings
from data.feeds.series import SourceError

MAX_BYTES = 64 * 2**20
LONGEST_WAIT_SECONDS = 120
# A provider is left alone after four strikes in a row, so that an outage costs minutes, not hours.
_STRIKES = 4


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes

    @property
    def excerpt(self) -> str:
        """The status and the start of the body, safe to print."""
        text = "an HTML page" if is_html(self.body) else self.body[:300].decode(errors="replace")
        text = "".join(filter(str.isprintable, " ".join(text.split())))[:120]
        return f"HTTP {self.status}: {text}" if text else f"HTTP {self.status}"


class _Transient(SourceError):
    def __init__(self, reason: str, *, strikes: int = 1, retry_after: float = 0) -> None:
        super().__init__(reason)
        self.strikes, self.retry_after = strikes, retry_after


def origin(variable: str, default: str) -> str:
    """The scheme and host of a provider, unless the environment replaces them."""
    given = os.environ.get(variable, "").strip().rstrip("/")
    if given and not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", given):
        raise DataError(f"{variable} must be a scheme and a host, such as https://mirror:8443.")
    return given or default


def is_html(body: bytes) -> bool:
    return body.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")


def reply_text(body: bytes) -> str:
    """The text of a CSV reply, if it is one and is whole."""
    if not body.strip():
        raise SourceError("the reply is empty")
    if is_html(body):
        raise SourceError("the reply is an HTML page, not data")
    try:
        text = body.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise SourceError("the reply is not text") from None
    if not text.endswith("\n"):
        raise SourceError("the reply is cut off in the middle of a line")
    return text


def _hide_key(record: logging.LogRecord) -> bool:
    message = record.getMessage()
    if "api_key" in message:
        record.msg, record.args = re.sub(r"(api_key(=|%3D))[\w-]+", r"\1***", message), ()
    return True


# urllib3 logs addresses, and a logger's filter does not cover its children.
for _name in ("connection", "connectionpool", "poolmanager", "response", "util.retry"):
    logging.getLogger(f"urllib3.{_name}").addFilter(_hide_key)


class Transport:
    """The connection to one provider. Proxies and certificates come from the environment."""

    def __init__(
        self, settings: FeedSettings, *, headers: Mapping[str, str] | None = None, secret: str = ""
    ) -> None:
        self._settings, self._secret = settings, secret.encode()
        self._session = requests.Session()
        self._session.headers.update(headers or {})
        self._strikes, self._last_failure = 0, ""

    def close(self) -> None:
        self._session.close()

    def get(self, url: str) -> Reply:
        """A final answer, good or bad. Raises SourceError if none comes."""
        if self._strikes < _STRIKES:
            retrying = tenacity.Retrying(
                retry=tenacity.retry_if_exception(
                    lambda e: isinstance(e, _Transient) and e.retry_after <= LONGEST_WAIT_SECONDS
                ),
                stop=tenacity.stop_after_attempt(self._settings.attempts),
                wait=self._wait,
                sleep=_sleep,
                reraise=True,
            )
            try:
                reply = retrying(self._attempt, url)
            except _Transient as failure:
                self._strikes += failure.strikes
                self._last_failure = str(failure)
            else:
                self._strikes = 0
                return reply
        raise SourceError(self._last_failure)

    def _wait(self, state: tenacity.RetryCallState) -> float:
        failure = state.outcome.exception() if state.outcome else None
        floor = min(self._settings.pause * 2 ** (state.attempt_number - 1), LONGEST_WAIT_SECONDS)
        return max(floor, failure.retry_after if isinstance(failure, _Transient) else 0)

    def _attempt(self, url: str) -> Reply:
        host, problem = urlsplit(url).netloc, None
        try:
            with self._session.get(url, timeout=self._settings.timeout, stream=True) as response:
                reply = Reply(response.status_code, self._body(response))
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            problem = _diagnose(error, host, self._settings.timeout)
        if problem:
            raise problem  # out here, so that it carries no exception that quotes the address
        wait = _retry_after(response.headers.get("Retry-After", ""))
        if reply.status == 429 or (reply.status == 403 and b"exceeded the number" in reply.body):
            when = f"in {wait / 60:.0f} minutes" if wait > LONGEST_WAIT_SECONDS else "later"
            reason = f"{host} is limiting requests (HTTP {reply.status}); try again {when}"
            raise _Transient(reason, strikes=_STRIKES, retry_after=wait)
        challenged = reply.status == 403 and is_html(reply.body)
        if challenged or reply.status in (408, 423, 500, 502, 503, 504) or reply.status >= 520:
            raise _Transient(f"{host} answered {reply.excerpt}", retry_after=wait)
        return reply

    def _body(self, response: requests.Response) -> bytes:
        deadline = time.monotonic() + 10 * self._settings.timeout
        body = bytearray()
        # read1 returns what has come, so a reply that trickles in still meets the deadline.
        while chunk := response.raw.read1(2**16, decode_content=True):
            body += chunk
            if len(body) > MAX_BYTES:
                raise SourceError(f"the reply is larger than {MAX_BYTES / 2**20:.3g} MiB")
            if time.monotonic() > deadline:
                raise TimeoutError
        return bytes(body.replace(self._secret, b"***") if self._secret else body)


def _sleep(seconds: float) -> None:
    time.sleep(seconds)


def _diagnose(error: Exception, host: str, timeout: float) -> SourceError:
    match error:
        case requests.exceptions.ProxyError():
            return _Transient(f"the proxy did not connect to {host}; check HTTPS_PROXY", strikes=2)
        case requests.exceptions.SSLError():
            reason = f"no secure connection to {host}; behind a firewall, set REQUESTS_CA_BUNDLE"
            return _Transient(reason, strikes=2)
        case requests.Timeout() | TimeoutError() | urllib3.exceptions.TimeoutError():
            return _Transient(f"{host} timed out (timeout = {timeout:g} s)", strikes=2)
        case requests.ConnectionError():
            return _Transient(f"no connection to {host}", strikes=2)
        case urllib3.exceptions.HTTPError() if not isinstance(error, ValueError):
            return _Transient(f"the reply of {host} was cut off")
    return SourceError(f"the request to {host} failed ({type(error).__name__})")


def _retry_after(header: str) -> float:
    if header.strip().isdecimal():
        return float(header)
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0
