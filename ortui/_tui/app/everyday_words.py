"""What people call each action when they do not know its name. The palette finds it by these."""

_BY_ACTION = {
    "choose": "options, alternatives",
    "find": "search, look up, where, patient, ward",
    "move": "transfer, change room, theatre, swap",
    "conflicts": "clash, problems, rules",
    "undo": "mistake, oops, revert",
    "advice": "suggest, recommend, what next",
    "dismiss": "ignore, reject, refuse",
    "optimise": "optimize, replan, reschedule, best",
    "what_if": "delay, postpone, hold, put back, swap, reorder, bring forward, bump, try",
    "place": "urgent, add-on, emergency",
    "details": "info, note, allergy",
    "cases": "list, table, patients",
    "tell": "call, phone, ring, notify, inform",
    "figures": "statistics, overtime, utilization, beds, minutes lost",
    "export": "print, save, report, excel, spreadsheet",
    "theme": "colours, colors",
    "quit": "exit, leave",
    "start": "begin, in room, wheels in",
    "end": "finish, done, out of room, wheels out",
    "sent_for": "send, fetch, porter",
    "in_holding": "arrived, pre-op, reception",
    "closing": "suturing, nearly done",
    "more": "overrun, longer, running late, extend, delay",
    "cancel": "postpone, scratch, drop, reinstate",
    "not_ready": "delay, blocked, hold, consent, fasting, bloods, no bed",
    "ready": "unblock, cleared",
    "no_bed": "bed, recovery full, icu, stuck",
    "emergency": "urgent, add-on, trauma",
    "record": "late surgeon, staff, sick, broken, add, edit",
    "carry": "postpone, rebook, tomorrow, defer",
    "history": "log, audit, correct, who",
    "sooner": "earlier, bring forward",
    "delay": "later, postpone, hold, put back",
    "ahead": "swap, reorder",
    "behind": "swap, reorder",
    "pin": "fix, lock",
    "drop": "cancel, postpone",
}


def everyday_words(action: str) -> list[str]:
    """Return the other words for an action of `actions.py`, if it has any."""
    return _BY_ACTION[action].split(", ") if action in _BY_ACTION else []
