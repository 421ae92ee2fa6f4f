"""Stored messages a second, and the delay to an open board: python -m benchmarks.feed

One sender on loopback waits for each reply before the next message, as MLLP senders do.
Name day_after_day or one_day to run only that stream.
"""

import argparse
import datetime as dt
import os
import socket
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

from benchmarks.common import positive, print_setting, timed
from ortui._feed.hl7.day_to_messages import FEED_TABLE, messages
from ortui._feed.hl7.mllp import CHUNK, Frames, exchange, framed
from ortui._simulation.sample_days import sample_day
from ortui._storage.days.day_folder import day_store, days_in
from tests.builders import DATE
from tests.feed.senders import connect, listener_process, only, siu, verdict
from tests.terminal import ORTUI, Terminal

TOTAL, BATCH = 10_000, 1_000
TRIALS = 7


def day_after_day() -> Iterator[bytes]:
    for number in count():
        day = replace(sample_day(number % 27), date=DATE + dt.timedelta(days=number))
        yield from (cue.message for cue in messages(day, f"{number}/"))


def one_day() -> Iterator[bytes]:
    """Far more changes than any real day has: each is an entry in the same journal."""
    for k in count():
        case = k % 100
        if k == case:
            yield siu(case=case, room=f"OR{case % 20}", planned=f"{8 + case // 20 * 2}:00")
        else:
            yield only("S14", case, minutes=61 + k // 100 % 50)


def rates(port: int, stream: list[bytes]) -> list[float]:
    def send(batch: list[bytes]) -> None:
        for message in batch:
            assert verdict(exchange(connection, message)) == "AA"

    with connect(port) as connection:
        batches = (stream[k : k + BATCH] for k in range(0, len(stream), BATCH))
        return [len(batch) / timed(send, batch) for batch in batches]


def bare_rate(folder: Path, stream: list[bytes]) -> float:
    """The baseline: a server that only appends each message to a file and syncs it."""

    def serve() -> None:
        with server.accept()[0] as connection, (folder / "bare").open("ab", buffering=0) as file:
            frames = Frames()
            while data := connection.recv(CHUNK):
                for message in frames.feed(data):
                    file.write(message)
                    os.fsync(file.fileno())
                    connection.sendall(framed(b"MSH\rMSA|AA"))

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        return rates(server.getsockname()[1], stream[:BATCH])[0]


def delays(folder: Path, port: int) -> list[float]:
    """From sending a booking until the board names it."""
    seconds = []
    command = [*ORTUI, "live", folder / f"{DATE}.toml", "--at", "10:00"]
    with Terminal(command, size=(180, 50)) as terminal, connect(port) as connection:
        terminal.expect("? help")
        for trial in range(TRIALS):
            terminal.read(1 + trial / TRIALS)
            name, began = f"NEW{trial}", time.perf_counter()
            exchange(connection, siu(case=name, planned="11:00"))
            terminal.expect(name)
            seconds.append(time.perf_counter() - began)
    return seconds


STREAMS = {"day_after_day": day_after_day, "one_day": one_day}


def measure(scratch: Path, names: list[str], total: int) -> None:
    for name in names:
        folder, stream = scratch / name, list(islice(STREAMS[name](), total))
        folder.mkdir()
        (folder / "site.toml").write_text(FEED_TABLE)
        with listener_process(folder) as (_, port):
            each = rates(port, stream)
            entries = sum(len(day_store(folder, date).read().entries) for date in days_in(folder))
            print(f"{name}, {entries:,} entries; messages a second in each {BATCH:,}:")
            print(f"  {' '.join(f'{rate:.0f}' for rate in each)}")
            print(f"  a bare append and sync: {bare_rate(scratch, stream):.0f}")
            seen = delays(folder, port)
            print(f"  on the board: median {statistics.median(seen):.2f} s, most {max(seen):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("streams", nargs="*", default=list(STREAMS))
    parser.add_argument("--messages", type=positive, default=TOTAL, metavar="N")
    arguments = parser.parse_args()
    if not set(arguments.streams) <= set(STREAMS):
        parser.error(f"the streams are {', '.join(STREAMS)}")
    print_setting()
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), arguments.streams, arguments.messages)


if __name__ == "__main__":
    main()
