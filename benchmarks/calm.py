"""How much of the board is an alarm, from 09:00 to 14:00: python -m benchmarks.calm [FOLDER]"""

from collections import Counter

from benchmarks.common import SAMPLE_DAYS, day_files, parser_with_days, print_setting
from ortui._reports.drawn_schedule import as_booked
from ortui._sessions.day_sources import open_days
from ortui._sessions.proposals.advice_report import report_advice
from ortui._sessions.replay.replay_session import ReplaySession

MOMENTS = range(9 * 60, 14 * 60 + 1, 30)


def look(replay: ReplaySession) -> dict[str, int]:
    picture, view = replay.drawn_schedule, replay.view
    waiting = {name for name, slot in view.slots.items() if not slot.fixed}
    flagged = {flag.room for flag in report_advice(replay.score, replay.advice_inputs).attention}
    late = [each.case for each in picture.conflicts if each.rule == "deadline"]
    return {
        "boards": 1,
        "rooms": len(view.day.rooms),
        "flagged": len(flagged),
        "waiting": len(waiting),
        "marked": len(waiting & picture.marked),
        "marked as booked": len(waiting & as_booked(replay.score).marked),
        "late": len(late),
        "late unflagged": sum(view.slots[name].case.room not in flagged for name in late),
    }


def main() -> None:
    parser = parser_with_days(__doc__)
    parser.add_argument("folder", nargs="?", default=SAMPLE_DAYS, help="by default, sample_days")
    arguments = parser.parse_args()
    print_setting()
    days = day_files(arguments.folder)[: arguments.days]
    total: Counter[str] = Counter()
    for source in open_days(days):
        replay = ReplaySession(source)
        for minute in MOMENTS:
            replay.go_to(minute)
            total.update(look(replay))
    print(f"{total['boards']} boards, {total['waiting']} waiting bars")
    print(f"waiting bars marked: {total['marked'] / total['waiting']:.1%}")
    print(f"  drawn as booked: {total['marked as booked'] / total['waiting']:.1%}")
    print(f"rooms flagged: {10 * total['flagged'] / total['rooms']:.2f} of 10")
    print(f"missed deadlines unflagged: {total['late unflagged']} of {total['late']}")


if __name__ == "__main__":
    main()
