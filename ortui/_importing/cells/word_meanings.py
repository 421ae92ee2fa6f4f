"""What the words in a cell mean: nothing, yes or no, an urgency or a status."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from ortui._importing.cells.normalised_text import plain, tokens

_NOTHING = frozenset(
    {"", "null", "(null)", "none", "nan", "nat", "n/a", "#n/a", "na", "<na>", "n.v.t.", "nvt"}
    | {"-", "--", "---", "\u2013", "\u2014", ".", "?", "\\n", "(blank)", "0000-00-00", ":", "--:--"}
    | {
        f"{date} 00:00{seconds}"  # how databases write a time that they do not have
        for date in ("0000-00-00", "0001-01-01", "1753-01-01", "1900-01-01", "1970-01-01")
        for seconds in ("", ":00", ":00.000")
    }
)
_ERROR = re.compile(r"#[^\W\d][\w/¡¿]*[!?]|#[¡¿][\w/]+[!?]|#N[/.]?[ABDV]|#{3,}|Err:\d+")
_WHOLE = re.compile(r"(\d+)[.,]0+")
_YES = frozenset(
    {"yes", "y", "true", "t", "1", "x", "ja", "j", "waar", "wahr", "oui", "o", "vrai", "si", "s"}
    | {"verdadero", "sim", "vero", "tak", "evet", "да", "是"}
)
_NO = frozenset(
    {"no", "n", "false", "f", "0", "nee", "onwaar", "nein", "falsch", "non", "faux", "falso"}
    | {"nao", "nej", "nei", "nie", "hayir", "нет", "否"}
)
_NOBODY = re.compile(r"tb[acd]|unknown|unassigned|notassigned|nn|onbekend|unbekannt|inconnu")

# Each pattern is matched at the start of a word, so that "surgery" is not "urgent".
_NOT = "not|non|no|un|on|niet|geen|nicht|kein|keine|pas|nao|ej|ikke|nie|не"
_URGENCIES = {
    "elective": "ele[ck]t|elec$|el$|elet|elez|plan|geplan|sch$|sched|routin|program|regul|normal"
    "|low$|agendad|ordinari|план|择期|予定|定時",
    "emergency": "emerg|emer$|emg$|em$|urg|spoed|acu+t|akut|notf|dring|immediat|inmediat|addon"
    "|trauma|stat$|cito$|nagl|piln|acil|paivyst|экстрен|срочн|急|緊急",
}
_STATUSES = {
    "cancelled": "canc(?!er)|cxl|cx$|annul|anulad|geannul|afgez|afgelast|vervall|abges(?!chl)"
    "|absage|ausgefall|entfall|storn|suspen|sospes|noshow|dna$|didnotattend|postpon|defer|abort"
    "|calledoff|abandon|void|delet"
    "|uitgesteld|reporte$|reportee$|deprogramm|aplazad|adiad|rinviat|installd|struken|strok|avlys"
    "|aflys|peruu?t|odwol|iptal|отмен|取消|中止",
    "done": "complet|done|finish|perform|closed|ended|operated|fulfil|uitgevoerd|afgerond|gereed"
    "|voltooid|klaar|durchgef|abgeschl|beendet|erledigt|fertig|termin(e|ee|ad.|at.)$|reali[sz]"
    "|effectu|finaliz|conclu|eseguit|effettuat|utford|utfort|udfort|genomford|wykonan|tamam"
    "|выполн|заверш|完成|已完成|完了",
    "running": "inprogress|running|overrunning|started|ongoing|underway|inroom|intheatre|bezig"
    "|gestart|lauf|encours|encurso|emandamento|incorso|pagar",
    "booked": "book|sched|plan|geplan|confirm|pending|waiting|listed|active|open$|upcoming"
    "|ingepland|bevestigd|bestatigt|program|prevu|previst|agendad|pendiente|bokad|zaplan|заплан",
}
_OPPOSITES = {
    "elective": "emergency",
    "emergency": "elective",
    "cancelled": "booked",
    "done": "cancelled",
    "running": "booked",
}


def tidy(cell: str, *, prose: bool = False) -> str:
    """Normalise a cell's spaces and Unicode. Return "" for a placeholder such as NULL or n/a."""
    text = " ".join(cell.split())
    if text.startswith('="') and text.endswith('"'):  # how exports keep leading zeros in Excel
        text = text[2:-1]
    if not text.isascii():
        visible = re.sub("[\u200b\u200e\u200f\ufeff]", "", text)
        text = unicodedata.normalize("NFC" if prose else "NFKC", visible)
    return "" if text.lower() in _NOTHING else text


def is_error(text: str) -> bool:
    """A spreadsheet's #REF! or #DIV/0!, in any language."""
    return text.startswith(("#", "Err:")) and bool(_ERROR.fullmatch(text))


def value(cell: str) -> str:
    """The tidied cell, or "" if it is a spreadsheet error."""
    text = tidy(cell)
    return "" if is_error(text) else text


def code(text: str) -> str:
    """Undo a spreadsheet's decimals on a whole number: room "7.0" or "7,00" is "7"."""
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text


def is_nobody(text: str) -> bool:
    """Whether this stands for no person, like "TBC", which would be one surgeon in many rooms."""
    return bool(_NOBODY.fullmatch(plain(text)))


def yes_or_no(text: str) -> bool | None:
    """True or False for a yes or a no in any known language, and None for other text."""
    word = plain(code(text))
    if word in _YES or text in ("✓", "✔"):
        return True
    return False if word in _NO else None


def _meanings(text: str, patterns: dict[str, str]) -> list[str | None]:
    """The meanings whose pattern matches, in order. After a "not", the opposite meaning."""
    words = tokens(text)
    starts = [*words, *("".join(words[k:]) for k in range(len(words) - 1))]
    meanings: list[str | None] = []
    for meaning, pattern in patterns.items():
        denied = re.compile(rf"({_NOT})(an?|yet)?({pattern})")
        if any(map(denied.match, starts)):
            meanings.append(_OPPOSITES.get(meaning))
        elif any(map(re.compile(rf"(semi|sub)?({pattern})").match, starts)):
            meanings.append(meaning)
    return meanings


@lru_cache(maxsize=4096)
def urgency_of(text: str) -> str | None:
    """Return "elective" or "emergency", or None if the text says neither or both."""
    urgencies = set(_meanings(text, _URGENCIES))
    return urgencies.pop() if len(urgencies) == 1 else None


@lru_cache(maxsize=4096)
def status_of(text: str) -> str | None:
    """Return "cancelled", "done", "running" or "booked", or None for an unknown word."""
    return next(iter(_meanings(text, _STATUSES)), None)


class Meanings:
    """Looks up what a word means: in the user's mapping first, then in the built-in words."""

    def __init__(self, words: Mapping[str, Mapping[str, str]]) -> None:
        self._own = {
            (name, _key(word)): meaning
            for name, table in words.items()
            for word, meaning in table.items()
        }

    def own(self, name: str, text: str) -> str | None:
        """What the user has said that a word in this field means."""
        return self._own.get((name, _key(text))) if self._own else None

    def urgency(self, text: str) -> str | None:
        return self.own("urgency", text) or urgency_of(text)

    def status(self, text: str) -> str | None:
        return self.own("status", text) or status_of(text)


def _key(word: str) -> str:
    return "".join(code(word.strip()).casefold().split())
