"""The wards' pages as HTML. Each is one file, with its style and script inside it."""

import base64
import datetime as dt
import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from html import unescape
from importlib.resources import files

from ortui._domain.model.names import name_key, natural_sort_key
from ortui._reports.html_text import html_text
from ortui._reports.wards.bulletin import Bulletin
from ortui._reports.wards.page_names import INDEX, page_name, ward_key
from ortui._reports.wards.patients import Group, Patient
from ortui._reports.wording.sentences import capital, ward_name

FORMAT = 1
_RELOAD_SECONDS = 20
"""For a browser that runs no scripts."""
_OPENING = re.compile(
    r'<!doctype html>\n<html lang="en" data-ortui-format="\d+" '
    r'data-file="(?P<file>[^"]*)" data-ward="(?P<ward>[^"]*)"'
)


def ward_of_page(name: str, opening: str) -> str | None:
    """The ward of a file that ortui wrote under this name ("" for the index); otherwise None."""
    match = _OPENING.match(opening)
    return unescape(match["ward"]) if match and match["file"] == name else None


def wards_of(bulletin: Bulletin) -> dict[str, str]:
    """By file name: each ward that the site lists, or that has a patient."""
    named = [*bulletin.settings.wards, *(patient.ward for patient in bulletin.patients or ())]
    return {page_name(ward): ward for ward in reversed(named) if name_key(ward)}


def ward_page(bulletin: Bulletin, name: str, ward: str, written: float) -> str:
    """The page that is kept as `name`. `written` is the timestamp that its age counts from."""
    own = [p for p in bulletin.patients or () if p.ward and ward_key(p.ward) == ward_key(ward)]
    links = _links({INDEX: "All wards"})
    return _page(bulletin, name, ward, _groups(bulletin, own, with_ward=False) + links, written)


def index_page(bulletin: Bulletin, wards: Mapping[str, str], written: float) -> str:
    """The page of all patients, with links to these wards' pages."""
    one_page_a_ward = {ward_key(ward): name for name, ward in sorted(wards.items(), reverse=True)}
    ordered = sorted(one_page_a_ward.values(), key=lambda name: natural_sort_key(wards[name]))
    links = _links({name: _ward_title(wards[name]) for name in ordered})
    groups = _groups(bulletin, bulletin.patients or (), with_ward=True)
    return _page(bulletin, INDEX, "", links + groups, written)


@cache
def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def _digest(text: str) -> str:
    return base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _page(bulletin: Bulletin, name: str, ward: str, body: str, written: float) -> str:
    style, script = _asset("page.css"), _asset("refresh.js")
    title = html_text(_ward_title(ward) if ward else "All wards")
    limit, moment = bulletin.settings.stale_after * 60, bulletin.moment
    policy = (
        f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{_digest(script)}'; "
        "connect-src 'self'; frame-src file:; img-src data:; base-uri 'none'; form-action 'none'"
    )
    notices = "".join(f'<p class="notice">{html_text(text)}</p>' for text in bulletin.notices)
    return f"""<!doctype html>
<html lang="en" data-ortui-format="{FORMAT}" data-file="{name}" data-ward="{html_text(ward)}">
<head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<meta name="format-detection" content="telephone=no">
<link rel="icon" href="data:,">
<noscript><meta http-equiv="refresh" content="{_RELOAD_SECONDS}"></noscript>
<title>{title}: theatre list</title>
<style>{style}</style></head>
<body><div id="page" class="{"alarmed" if bulletin.alarm else ""}" style="--limit: {limit}s"
data-written="{written:.3f}" data-limit="{limit}" data-design="{_digest(style + script)}">
{_alarm(bulletin)}
<header><h1><bdi>{title}</bdi> <small>{_day(bulletin.date)}</small></h1>
<p class="updated">Updated <b>{moment:%H:%M}</b></p></header>
<p class="notice unchecked">This browser runs no scripts, so it cannot warn you when this page is
old. <b>If it is not about {moment:%H:%M} on {_day(moment)} now, do not rely on it.</b></p>
{notices}
<main>{body}</main>
<footer>Times are estimates, and can move either way.</footer>
</div>
<script>{script}</script></body></html>
"""


def _ward_title(ward: str) -> str:
    """Such as "Ward 3 West". A name that stands alone keeps its own capitals."""
    return ward if ward_name(ward) == ward else capital(ward_name(ward))


def _day(date: dt.date) -> str:
    return f"{date:%A} {date.day} {date:%B}"


def _alarm(bulletin: Bulletin) -> str:
    """Every page has it. The style sheet shows it once it applies."""
    moment = bulletin.moment
    why = bulletin.alarm or "This page has stopped updating."
    if bulletin.patients is not None:
        why += f" Its times are stale: they are from {moment:%H:%M} on {_day(moment)}."
    ask = f"Telephone {bulletin.settings.contact}."
    return (
        f'<div id="alarm" role="alert"><p><b>OUT OF DATE</b> {html_text(f"{why} {ask}")}</p></div>'
    )


def _links(labels: Mapping[str, str]) -> str:
    links = (f'<a href="{name}" dir="auto">{html_text(text)}</a>' for name, text in labels.items())
    return f"<nav>{' '.join(links)}</nav>\n" if labels else ""


def _groups(bulletin: Bulletin, patients: Sequence[Patient], *, with_ward: bool) -> str:
    if bulletin.patients is None:
        return ""
    if not patients:
        return '<p class="nobody">No patients on the list.</p>\n'
    groups = {group: [p for p in patients if p.group is group] for group in Group}
    return "".join(_group(group, own, with_ward) for group, own in groups.items() if own)


def _group(group: Group, patients: Iterable[Patient], with_ward: bool) -> str:
    rows = "\n".join(_row(patient, with_ward) for patient in patients)
    return f"<h2>{group.value}</h2><table><tbody>\n{rows}\n</tbody></table>\n"


def _row(patient: Patient, with_ward: bool) -> str:
    when, places = patient.when, [patient.room]
    if with_ward and patient.ward:
        places.append(_ward_title(patient.ward))
    where = ", ".join(f"<bdi>{html_text(place)}</bdi>" for place in places)
    time = f" <b>{html_text(when.time)}</b>" if when.time else ""
    details = "; ".join(f"<bdi>{html_text(text)}</bdi>" for text in patient.details)
    return (
        f'<tr class="{patient.style}">'
        f'<th scope="row"><bdi>{html_text(patient.case)}</bdi></th>'
        f'<td class="where">{where}</td><td class="state">{patient.state}</td>'
        f'<td class="when{" timed" if time else ""}">{when.words}{time}</td>'
        + (f'<td class="details">{details}</td>' if details else "")
        + "</tr>"
    )
