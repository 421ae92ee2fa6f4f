"""What the benchmarks share."""

import argparse
import json
import math
import os
import platform
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ortui._domain.schedule.view import View, parse_at, view_of
from ortui._storage.days.day_file import read_day
from ortui._version import VERSION

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "benchmarks" / "results"
SAMPLE_DAYS = ROOT / "sample_days"
"""Synthetic days, generated from a fixed seed."""


def day_files(folder: str | Path) -> list[Path]:
    paths = sorted(Path(folder).glob("day*.toml")) or sorted(Path(folder).glob("2*.toml"))
    return paths or sys.exit(f"{folder} holds no day files.")


def positive(text: str) -> int:
    """An argparse type for a count."""
    if (number := int(text)) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return number


def parser_with_days(description: str | None) -> argparse.ArgumentParser:
    """A command line with `--days N`, which is None when every day is wanted."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--days", type=positive, metavar="N", help="only each set's first N days")
    return parser


def load_view(path: str | Path, at: str, step: int = 5) -> View:
    return view_of(read_day(Path(path)).with_site(timing={"step": step}), parse_at(at))


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs))


def percentile(values: Iterable[float], share: float) -> float:
    ordered = sorted(values)
    return ordered[math.ceil(share * len(ordered)) - 1]


def machine() -> str:
    return (
        f"{platform.machine()}, {os.cpu_count()} logical cores, Python {platform.python_version()}"
    )


def print_setting() -> None:
    """Name the machine and the checkout, so that two runs can be told apart."""
    print(f"{machine()}; ortui {VERSION} in {ROOT}")


def keep(name: str, row: dict[str, Any]) -> None:
    """Append one measurement to a results file, so that an interrupted run leaves its rows."""
    RESULTS.mkdir(exist_ok=True)
    with (RESULTS / f"{name}.jsonl").open("a") as file:
        print(json.dumps(row), file=file)


def timed(action: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - began


def megabytes(pid: int) -> float:
    """A running process's peak resident memory, on Linux."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024
