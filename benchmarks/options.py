"""A room's three options, for every room with waiting cases: python -m benchmarks.options [DAY...]

With no day files, it uses the sample days.
"""

from statistics import median

from benchmarks.common import (
    SAMPLE_DAYS,
    day_files,
    load_view,
    parser_with_days,
    percentile,
    print_setting,
    timed,
)
from ortui._planning.one_room.options import room_options


def main() -> None:
    parser = parser_with_days(__doc__)
    parser.add_argument("paths", nargs="*", metavar="DAY")
    arguments = parser.parse_args()
    print_setting()
    paths = (arguments.paths or day_files(SAMPLE_DAYS))[: arguments.days]
    views = [load_view(path, at) for path in paths for at in ("10:00", "12:00", "14:00")]
    rooms = [(view, room) for view in views for room, queue in view.queues.items() if queue]
    proven = sum(room_options(*each).proven for each in rooms)
    took = [1000 * timed(room_options, *each) for each in rooms]
    print(
        f"{len(rooms)} rooms, {proven} proven: median {median(took):.0f} ms, "
        f"95th percentile {percentile(took, 0.95):.0f} ms, slowest {max(took):.0f} ms"
    )


if __name__ == "__main__":
    main()
