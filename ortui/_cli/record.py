"""record and history."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from ortui._cli.boards import journalled
from ortui._cli.common_flags import DayPath, JsonFlag, SiteFlag
from ortui._cli.day_arguments import open_day_arguments, single_day
from ortui._cli.output import show, show_json, terminal_width
from ortui._domain.errors import InputError
from ortui._domain.events.journal_entries import undone
from ortui._domain.events.kinds.journal_notes import AcceptFileEdit
from ortui._reports.styled_text import Span, wrap
from ortui._sessions.forms.form_input import YES
from ortui._storage.days.event_json import to_stored
from ortui._storage.file_io import notes

if TYPE_CHECKING:
    from ortui._sessions.live.entry_preview import EntryPreview

_Text = Annotated[str | None, Option(show_default=False)]
_Time = Annotated[str | None, Option(metavar="HH:MM")]
_NOT_ANSWERS = ("day", "event", "subject", "value", "who", "site", "json", "dry_run")


def record(
    context: Context,
    day: DayPath,
    event: Annotated[str, Argument(metavar="EVENT")],
    subject: Annotated[
        str | None, Argument(metavar="[SUBJECT]", help="A case, room, name or entry.")
    ] = None,
    value: Annotated[
        str | None, Argument(metavar="[VALUE]", help="Stands for the event's first option.")
    ] = None,
    at: Annotated[
        str | None, Option(metavar="HH:MM", help="When it happened; now by default.")
    ] = None,
    minutes: _Text = None,
    until: _Time = None,
    from_: Annotated[str | None, Option("--from", metavar="HH:MM")] = None,
    name: _Text = None,
    count: _Text = None,
    urgency: Annotated[str | None, Option(metavar="immediate|urgent|soon")] = None,
    deadline: _Time = None,
    unplaced: Annotated[
        bool | None, Option("--unplaced", help="An emergency with no room yet.")
    ] = None,
    not_before: _Time = None,
    room: _Text = None,
    rooms: Annotated[
        str | None, Option(metavar="OR1,OR4", help="Where an emergency may go.")
    ] = None,
    procedure: _Text = None,
    surgeon: _Text = None,
    anaesthetist: _Text = None,
    ward: _Text = None,
    note: _Text = None,
    needs: Annotated[str | None, Option(metavar="ITEM,ITEM", help="A case's equipment.")] = None,
    reason: Annotated[str | None, Option(help="Why a case is cancelled or held up.")] = None,
    group: _Text = None,
    to: Annotated[str | None, Option(metavar="CASE", help="The copy to join to.")] = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The day to carry to.")] = None,
    planned: _Time = None,
    open_: Annotated[str | None, Option("--open", metavar="HH:MM")] = None,
    close: _Time = None,
    xray: bool | None = None,
    tissue: bool | None = None,
    complex_: Annotated[bool | None, Option("--complex/--no-complex")] = None,
    skip_holding: bool | None = None,
    no_emergencies: Annotated[bool | None, Option("--no-emergencies/--emergencies")] = None,
    all_: Annotated[
        bool | None, Option("--all", help="Every waiting case of the same surgeon.")
    ] = None,
    who: Annotated[
        str, Option(metavar="NAME", help="Who reports it, beside the account's name.")
    ] = "",
    dry_run: Annotated[
        bool, Option("--dry-run", help="Say what it would do, and record nothing.")
    ] = False,
    site: SiteFlag = None,
    json: JsonFlag = False,
) -> None:
    """Record one event in a day's journal.

    \b
    start|end|reinstate CASE              more CASE --minutes N
    sent-for|in-holding|closing CASE      cancel CASE [--reason TEXT]
    not-ready CASE [--until T] [--reason TEXT]          ready CASE
    back-to-ward CASE                     set-aside CASE
    no-bed CASE [--reason TEXT]           surgeon CASE --name S [--all]
    emergency ... --unplaced [--not-before T]           place CASE --room R
    handover-note TEXT                    open ROOM [--from T]
    emergency [ID] --minutes N [--urgency U | --deadline T] [--room R] ...
    close ROOM --until T                  out-of-use ROOM --until T [--from T]
    anaesthetist ROOM --name A            surgeon-late|anaesthetist-late NAME --until T
    staff holding|recovery|radiology --count N [--from T]
    item-out ITEM [--until T] [--from T] [--count N]
    stay-on TEAM --until T [--from T] [--count N]
    add-case|edit-case|remove-case CASE   add-room|edit-room|remove-room ROOM
    join CASE --to COPY                   carry CASE [--date D] [--room R] [--planned T]
    correct ENTRY [the options to change] undo [ENTRY]     accept
    """
    from ortui._sessions.forms.form_table import form_named
    from ortui._sessions.live.live_session import LiveSession

    typed = {
        key.rstrip("_").replace("_", "-"): _answer(given)
        for key, given in context.params.items()
        if key not in _NOT_ANSWERS and given is not None
    }
    session = LiveSession(journalled(day, site), who=who)
    cautions: list[str] = []
    if dry_run and event in ("accept", "undo", "correct"):
        raise InputError(f"--dry-run is for a new event, not for {event}.")
    if event == "accept":
        if session.snapshot.edited and session.snapshot.changes is None:
            notes.warning("This journal holds no copy of the day, so the edit cannot be checked.")
        entry = session.accept()
    elif event == "undo":
        entry = session.undo_entry(_number(subject)) if subject else session.undo_last()[0]
    elif event == "correct":
        before = session.typed_for(_number(subject))
        answers = before | typed
        if "urgency" in typed and "deadline" not in typed:
            answers.pop("deadline", None)
        entry = session.record(before["form"], answers, _number(subject), opened_with=before)
    else:
        form = form_named(event, "correct", "undo", "accept")
        first = next((field for field in form.fields if field != form.subject), "value")
        given = {form.subject: subject, first: value}
        typed |= {key: text for key, text in given.items() if text}
        filled = session.with_room(event, typed)
        if dry_run:
            _show_preview(session.preview(event, filled), json=json)
            return
        cautions = session.cautions(event, filled)
        entry = session.record(event, filled)
    subject, is_own = to_stored(entry.event).subject, session.last_journal == session.date
    changes = entry.event.changes if isinstance(entry.event, AcceptFileEdit) else ()
    if json:
        told = {"entry": entry.number, "subject": subject, "words": entry.words}
        if not is_own:
            told["date"] = str(session.last_journal)
        show_json({**told, "changes": changes} if event == "accept" else told)
    elif changes:
        heading = f"Entry {entry.number}: accept the edited day file"
        show([[Span(text)] for text in (heading, *(f"  {change}" for change in changes))])
    else:
        where = "" if is_own else f" of {session.last_journal}"
        show([[Span(f"Entry {entry.number}{where}: {entry.words}")]])
    for caution in cautions:
        notes.warning(caution)
    if is_own and session.today and entry.event.at > session.now:
        notes.warning("That time is still to come; the board will show it then.")
    elif event == "emergency" and not (json or unplaced):
        from ortui._sessions.proposals.advice_report import report_advice
        from ortui._sessions.proposals.comparison_layout import comparison
        from ortui._sessions.proposals.plan_choices import for_emergency

        session.now = session.now if session.today else entry.event.at
        seen = report_advice(session.score, session.advice_inputs)
        placements = for_emergency(seen, subject)
        alarms = placements.alarm(placements.recommended)
        missed = [line for sentence in alarms for line in wrap(sentence, terminal_width())]
        show([*missed, [], *comparison(placements, [], terminal_width())])


def _show_preview(preview: "EntryPreview", *, json: bool) -> None:
    words, effect, cautions = preview.entry.words, preview.effect, preview.cautions
    if json:
        show_json({"words": words, "effect": effect, "cautions": cautions})
    else:
        said = [f"Not recorded: {words}", *cautions, effect]
        show([line for text in said for line in wrap(text, terminal_width())])


def _answer(given: str | bool) -> str:
    if isinstance(given, str):
        return given
    return YES if given else ""


def _number(text: str | None) -> int:
    if not (text and text.isascii() and text.isdigit() and len(text) < 12):
        raise InputError("Give the entry's number; ortui history lists them.")
    return int(text)


def history(day: DayPath, site: SiteFlag = None, json: JsonFlag = False) -> None:
    """List a day's journal: who recorded what, and when."""
    from ortui._reports.pages.journal_history import history_lines

    snapshot = single_day(open_day_arguments([day], site), day).read()
    if not json:
        show(history_lines(snapshot.entries) or [[Span("Nothing has been recorded.")]])
        return
    void = undone(snapshot.entries)
    entries = [
        {
            "entry": entry.number,
            "when": entry.when,
            "who": entry.who,
            "kind": stored.kind,
            "subject": stored.subject,
            "words": entry.words,
            "target": stored.undoes or entry.corrects,
            "totals": entry.totals,
            "feed": entry.from_feed,
            "undone": entry.number in void,
        }
        for entry in snapshot.entries
        for stored in [to_stored(entry.event)]
    ]
    show_json({"entries": entries})
