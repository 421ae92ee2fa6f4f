"""Who may send to the listener, and within what limits."""

import ipaddress
import ssl
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ortui._domain.errors import InputError

Network = ipaddress.IPv4Network | ipaddress.IPv6Network


@dataclass(frozen=True)
class ListenerAccess:
    host: str = "127.0.0.1"
    port: int = 2575
    allowed: tuple[Network, ...] = ()
    """Empty only on a loopback address."""
    tls: ssl.SSLContext | None = None
    max_connections: int = 16
    idle: float = 900
    """Seconds that a connection may go without completing a message."""

    def __post_init__(self) -> None:
        try:
            is_loopback = ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            raise InputError(
                f"--host {self.host}: give one of this machine's IP addresses."
            ) from None
        if not (is_loopback or self.allowed):
            raise InputError(
                f"{self.host} can be reached from other machines, and anyone who can send can "
                "change the board. Name each sender with --allow ADDRESS."
            )

    def admits(self, peer: str) -> bool:
        address = ipaddress.ip_address(peer)
        address = getattr(address, "ipv4_mapped", None) or address
        return not self.allowed or any(address in network for network in self.allowed)


def networks(texts: Iterable[str]) -> tuple[Network, ...]:
    ranges = []
    for text in (part.strip() for each in texts for part in each.split(",")):
        try:
            ranges.append(ipaddress.ip_network(text, strict=False))
        except ValueError:
            raise InputError(f"--allow {text}: give an IP address, or a range with a /.") from None
        if not ranges[-1].prefixlen:
            raise InputError(f"--allow {text} would let anyone in. Name the senders.")
    return tuple(ranges)


def tls_context(
    cert: Path | None, key: Path | None, client_ca: Path | None
) -> ssl.SSLContext | None:
    if not cert:
        if key or client_ca:
            raise InputError("TLS needs this server's own certificate. Add --cert FILE.")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(cert, key, password="")
    except OSError:
        raise InputError(
            f"{cert}: no certificate and matching key could be read. "
            "Give PEM files with no passphrase, and the key with --key if it is apart."
        ) from None
    if client_ca:
        try:
            context.load_verify_locations(client_ca)
        except OSError:
            raise InputError(f"{client_ca}: no PEM certificate could be read from it.") from None
        context.verify_mode = ssl.CERT_REQUIRED
    return context
