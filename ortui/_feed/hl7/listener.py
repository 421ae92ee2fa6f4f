"""The MLLP server. Each connection has a thread, and messages are stored one at a time."""

import logging
import socket
import socketserver
import ssl
import threading
import time
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ortui._domain.errors import InputError, OrtuiError
from ortui._domain.model.site import Site
from ortui._domain.upstream.feed_notices import Notice
from ortui._feed.hl7.listener_access import ListenerAccess
from ortui._feed.hl7.mllp import CHUNK, Frames, framed
from ortui._feed.hl7.receipt import Receipt, Verdict, acknowledgement
from ortui._feed.hl7.receiver import MessageReceiver
from ortui._feed.merge.day_writers import DatedEntry
from ortui._feed.merge.site_rooms import check_site_rooms

log = logging.getLogger("ortui.feed")

_HANDSHAKE_SECONDS = 10
_RETRY_SECONDS = 5
_SUMMARY_SECONDS = 3600
_TIDY_SECONDS = 86400


class Listener(socketserver.ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True
    block_on_close = False
    request_queue_size = 64

    def __init__(self, receiver: MessageReceiver, access: ListenerAccess) -> None:
        self.receiver, self.access = receiver, access
        self._lock = threading.Lock()
        self._free_connections = threading.BoundedSemaphore(access.max_connections)
        self._retry_at, self._tidy_at = 0.0, time.monotonic() + _TIDY_SECONDS
        self._closed = False
        self._site: Site | None = None
        """The site whose rooms were last checked."""
        self._last_error = ""
        self._warned: set[Notice] = set()
        self._summary_at = time.monotonic() + _SUMMARY_SECONDS
        self._faulted: bytes | None = None
        """The last message that met a fault of ours."""
        self.address_family = socket.AF_INET6 if ":" in access.host else socket.AF_INET
        try:
            super().__init__((access.host, access.port), socketserver.BaseRequestHandler)
        except OSError as error:
            raise InputError(
                f"Cannot listen on {access.host} port {access.port} ({error.strerror}). "
                "Is another listener running? Check --host and --port."
            ) from None

    @property
    def port(self) -> int:
        return int(self.server_address[1])

    def server_close(self) -> None:
        """Stop listening, once the message in hand is finished."""
        super().server_close()
        with self._lock:
            self._closed = True
            self._log_notices(with_summary=True)
            self.receiver.close()

    def service_actions(self) -> None:
        with self._lock:
            try:
                if (now := time.monotonic()) >= self._retry_at:
                    _log_changes(self.receiver.catch_up())
                    self._retry_at = time.monotonic() + _RETRY_SECONDS
                if (site := self.receiver.days.site) is not self._site:
                    self._site = site
                    check_site_rooms(self.receiver.days)
                if now >= self._tidy_at:
                    self._tidy_at = now + _TIDY_SECONDS
                    self.receiver.ledger.forget_old(self.receiver.days.clock())
            except OrtuiError as error:
                self._retry_at = now + 12 * _RETRY_SECONDS
                if error.message != self._last_error:
                    log.error(error.message)
                self._last_error = error.message
            self._log_notices(with_summary=now >= self._summary_at)
            self.receiver.days.write_status()

    def _log_notices(self, *, with_summary: bool) -> None:
        """Log at once what needs a person. The summary counts all since the one before."""
        notices = self.receiver.days.notices
        for notice in notices:
            if notice.needs_a_person and notice not in self._warned:
                self._warned.add(notice)
                log.warning(notice.words)
        if with_summary:
            for notice, times in notices.items():
                if times > 1 or not notice.needs_a_person:
                    log.warning(notice.counted(times))
            notices.clear()
            self._warned.clear()
            self._summary_at = time.monotonic() + _SUMMARY_SECONDS

    def _turn_away(self, peer: str, why: str) -> None:
        words = f"a connection from {peer}: {why}"
        log.warning(f"Refused {words}")
        with self._lock:
            self.receiver.days.note_refusal(words)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        peer = client_address[0]
        if not self.access.admits(peer):
            self._turn_away(peer, "it is not among the allowed senders.")
        elif not self._free_connections.acquire(blocking=False):
            self._turn_away(peer, f"{self.access.max_connections} are open already.")
        else:
            return True
        return False

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if not self.access.tls:
                self._converse(request)
                return
            request.settimeout(min(_HANDSHAKE_SECONDS, self.access.idle))
            with self.access.tls.wrap_socket(request, server_side=True) as secured:
                self._converse(secured)
        except ssl.SSLError as error:
            if not isinstance(error, ssl.SSLEOFError):
                self._turn_away(client_address[0], f"TLS failed ({error.reason}).")
        except OSError as error:
            log.info(f"Closed the connection from {client_address[0]}: {error.strerror or 'idle'}.")
        finally:
            self._free_connections.release()

    def _converse(self, connection: socket.socket) -> None:
        """Answer a connection's messages. Only a whole message restarts its idle time."""
        frames, deadline = Frames(), time.monotonic() + self.access.idle
        while (left := deadline - time.monotonic()) > 0:
            connection.settimeout(left)
            if not (data := connection.recv(CHUNK)):
                return
            for message in frames.feed(data):
                with self._lock:
                    if self._closed:
                        return
                    receipt = self._receive(message)
                connection.settimeout(self.access.idle)
                connection.sendall(framed(acknowledgement(receipt, self.receiver.zone)))
                deadline = time.monotonic() + self.access.idle

    def _receive(self, data: bytes) -> Receipt:
        try:
            receipt = self.receiver.receive(data)
        except Exception as error:  # its text might quote the message, so only its place is told
            where = traceback.extract_tb(error.__traceback__)[-1]
            fault = f"{type(error).__name__} at {Path(where.filename).name}:{where.lineno}"
            # It may have been chance, but a message that fails twice running would fail for ever.
            verdict = Verdict.ERROR if data == self._faulted else Verdict.REJECTED
            self._faulted = data
            problem = OrtuiError(f"ortui met a fault of its own ({fault}).")
            receipt = self.receiver.refuse(data, verdict, problem)
        if receipt.problem:
            log.warning(f"Refused {receipt.label}: {receipt.words}")
        else:
            log.info(f"Took {receipt.label}. {receipt.words}")
            _log_changes(receipt.changes)
        return receipt


def _log_changes(changes: Sequence[DatedEntry]) -> None:
    for date, entry in changes:
        log.info(f"{date}: {entry.words}")
