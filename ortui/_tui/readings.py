"""The pages that are only read."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ortui._advice.advice import RoomOutlook
from ortui._reports import pages, words
from ortui._reports.attention import attention
from ortui._reports.costs import Column, cost_table
from ortui._reports.figures import COLUMNS, tally
from ortui._reports.gantt import LEGEND
from ortui._reports.lines import Line, Span, fit, side_by_side, table, wrap
from ortui._scoring.score import Score
from ortui._tui import panels
from ortui._tui.actions import GROUPS, Keymap
from ortui._tui.page import Reading, rule

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp


class Note(Reading):
    """A few lines over the foot of the board."""

    overlay = True

    def __init__(self, app: "BoardApp", title: str, lines: list[Line]) -> None:
        super().__init__(app, title, lambda _: lines)

    def draw(self, width: int, height: int) -> list[Line]:
        _, *lines = super().draw(width, height - 2)
        hidden = len(self.write(width)) - self.top - len(lines)
        return [rule(self.title + f" ({hidden} more below)" * (hidden > 0), width), *lines, []]

    def hints(self) -> Sequence[tuple[str, str]]:
        return [("back", "close")]

    def typed(self, key: str) -> bool:
        """Any key that is not for this note closes it and acts on the board."""
        if not any(hasattr(self, f"do_{name}") for name in self.app.keymap.actions(key)):
            self.app.close(self)
            self.app.press(key)
            return True
        return False


def conflicts(score: Score, width: int) -> list[Line]:
    calls = [pages.alert(call.sentence, width) for call in attention(score)]
    rooms = pages.heading("Rooms that need a decision") * bool(calls)
    rooms += [line for call in calls for line in call]
    return [*pages.all_conflicts(score, width), *rooms, *pages.charges(score, width)]


def details(score: Score, name: str, outlooks: Mapping[str, RoomOutlook], width: int) -> list[Line]:
    if not (slot := score.view.slots.get(name)):
        return [[Span(f"{name} is no longer in this day.")]]
    lines = [[], *panels.case_lines(score, slot, outlooks.get(slot.case.room), width)]
    if broken := [each for each in score.violations if name in score.cases_in(each)]:
        lines += pages.heading("Rules it has a part in breaking") + pages.conflict_lines(
            score, broken, width
        )
    if charges := [each for each in score.charges if name in score.cases_in(each)]:
        lines += pages.heading("Penalties it has a part in")
    for item in charges:
        lead = f"{item.cost:7.2f}  {words.NAMES[item.stakeholder]:11}"
        lines += wrap(words.charge(score, item), width, lead=lead)
    return lines


def review(days: Mapping[str, Score], decisions: Sequence[str], width: int) -> list[Line]:
    order = [name for name in ("The list", "Your day", "What happened") if name in days]
    if "Your day" in days:
        gain = days["The list"].total - days["Your day"].total
        verdict = (
            f"Your day is {abs(gain):.2f} {'better' if gain > 0 else 'worse'} than"
            if abs(gain) >= 0.005
            else "Your day equals"
        )
        text = f"{verdict} following the list from your first decision. That is the fair comparison"
        text += ": simulation alone looks better than history." if "What happened" in days else "."
    else:
        text = "You made no decision. Step back and apply one to compare it with the list."
    lines = [
        *wrap(text, width, "heading"),
        [],
        *cost_table([Column(n, days[n]) for n in order], width),
        [],
    ]
    figures = [tally(days[name]).figures() for name in order]
    rows: list[list[object]] = [["Missed deadlines", *(days[n].counts["deadline"] for n in order)]]
    rows += [["Violations", *(len(days[name].violations) for name in order)]]
    rows += [[label, *(each[name] for each in figures)] for name, label in COLUMNS.items()]
    lines += table(["", *order], rows) + pages.heading("Decisions") * bool(decisions)
    return lines + [line for text in decisions for line in wrap(text, width)]


def help_lines(keymap: Keymap, mode: str, width: int) -> list[Line]:
    keys: list[Line] = []
    for title, actions in GROUPS.items():
        if title.lower() == mode or title not in ("Live", "Replay"):
            keys += pages.heading(title)
            keys += [
                [
                    Span(fit(" ".join(keymap.keys[n]), 12), "key"),
                    Span(fit(a.help, 53)),
                    Span(n, "dim"),
                ]
                for n, a in actions.items()
            ]
    legend = pages.heading("The chart")
    legend += [[Span(sample, role), Span(f"     {meaning}")] for sample, role, meaning in LEGEND]
    legend += [[Span("OR2 !       ", "warning"), Span("the room needs a decision")]]
    legend += [
        [Span("7  11!      ", "warning"), Span("patients in holding or recovery; ! is too many")]
    ]
    if width >= 140:
        return side_by_side((keys, 80), (legend, width - 80))
    return keys + legend
