"""MLLP: a message between 0x0B and 0x1C 0x0D, on a stream that splits anywhere."""

import socket

from ortui._feed.hl7.message import MAX_BYTES

_START, _END = b"\x0b", b"\x1c"
CHUNK = 65536


def framed(message: bytes) -> bytes:
    return _START + message + _END + b"\r"


class Frames:
    """Cuts a stream into messages. One past the size limit is cut a byte past it."""

    def __init__(self) -> None:
        self._open: bytearray | None = None

    def feed(self, data: bytes) -> list[bytes]:
        """The messages that these bytes complete."""
        messages = []
        for number, piece in enumerate(data.split(_END)):
            if number and self._open is not None:
                messages.append(bytes(self._open))
                self._open = None
            _, start, piece = piece.rpartition(_START)
            if start:  # a sender that gave up half way through starts again
                self._open = bytearray()
            if self._open is not None:
                self._open += piece[: MAX_BYTES + 1 - len(self._open)]
        return messages


def exchange(connection: socket.socket, message: bytes) -> bytes:
    """Send one message and wait for its reply."""
    connection.sendall(framed(message))
    frames = Frames()
    while data := connection.recv(CHUNK):
        if replies := frames.feed(data):
            return replies[0]
    raise ConnectionError("the connection closed before the reply")
