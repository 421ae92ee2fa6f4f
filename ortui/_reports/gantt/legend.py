"""The marks on the board and in reports. Each has one meaning."""

from typing import NamedTuple

EMERGENCY = "!"
BROKEN = "#"
DECIDE = "?"
RECOMMENDED = "*"
PINNED = "^"
BLOCKED = "%"
WITHOUT_BED = "@"
CUT = "…"
CURSOR = ">"


class Sample(NamedTuple):
    text: str
    role: str
    meaning: str


LEGEND = (
    Sample("·C01···", "done", "done"),
    Sample("»C02» ]", "running", "running"),
    Sample("+C03+++", "overrunning", "running over its time"),
    Sample(f"{WITHOUT_BED}C11{WITHOUT_BED * 3}", "overrunning", "no bed: cannot leave the room"),
    Sample("[C04  ]", "waiting", "waiting"),
    Sample("(C05  ]", "waiting", "sent for, or in holding"),
    Sample(f"[{EMERGENCY}E06 ]", "emergency", "emergency"),
    Sample(f"[C07{BROKEN} ]", "conflict", "breaks a rule"),
    Sample(f"[C08{PINNED} ]", "waiting", "pinned"),
    Sample("[C09==]", "overtime", "in overtime"),
    Sample("xC10xxx", "cancelled", "cancelled"),
    Sample(f"{BLOCKED}C12", "warning", "blocked: listed under the chart"),
    Sample("└C13──┘", "ghost", "where it was planned"),
    Sample(f"{CUT}0412", "waiting", "cut short to fit"),
    Sample("   │", "now", "now"),
    Sample("   :", "dim", "closing time"),
    Sample("///////", "dim", "room out of use"),
    Sample(f"OR2 {DECIDE}", "warning", "the room needs a decision"),
    Sample(f"   {RECOMMENDED}", "heading", "the recommended choice"),
    Sample("3 5 4 2", "dim", "beds or items in use"),
)
