"""A handover as a printable page, with no script and nothing fetched."""

from ortui._reports.handover.content import (
    ABOUT_TIMES,
    NOTHING_TO_HAND_OVER,
    Handover,
    Row,
    Section,
)
from ortui._reports.html_text import html_page, html_text

# Borders and weight carry the urgency, since most printers on a ward have no colour.
_STYLE = """
@page { margin: 10mm }
body { font: 10pt/1.3 system-ui, sans-serif; color: #111; background: #fff; max-width: 190mm;
  margin: 8mm auto; padding: 0 4mm; overflow-wrap: anywhere }
h1 { font-size: 16pt; margin: 0 0 3mm }
h2 { font-size: 11pt; margin: 0 0 .5mm; break-after: avoid }
section { margin: 0 0 3mm; padding-left: 3mm; border-left: 1.2mm solid transparent }
section.warning { border-color: #b36b00 }
section.bad { border: .7mm solid #b00020; border-left-width: 1.2mm; padding: 1.5mm 3mm }
.bad h2 { color: #b00020; text-transform: uppercase }
table { border-collapse: collapse; width: 100% }
tr { break-inside: avoid; border-top: .2mm solid #ccc }
th, td { padding: .3mm 3mm .3mm 0; text-align: left; vertical-align: top; unicode-bidi: plaintext }
th, .room, .when { width: 1%; font-variant-numeric: tabular-nums }
:is(th, .room, .when) span { display: block; width: max-content; min-width: 10mm; max-width: 48mm }
footer { color: #555; font-size: 9pt }
@media print {
  body { margin: 0; padding: 0; max-width: none; font-size: 9pt; line-height: 1.15 }
  h1 { font-size: 14pt; margin-bottom: 2mm } h2 { font-size: 10pt } section { margin-bottom: 2mm }
}
"""


def handover_as_html(handover: Handover) -> str:
    footer = ABOUT_TIMES if handover.sections else NOTHING_TO_HAND_OVER
    parts = [*map(_section, handover.sections), f"<footer>{footer}</footer>"]
    return html_page(handover.title, _STYLE, "\n".join(parts))


def _section(section: Section) -> str:
    rows = "\n".join(f"<tr>{_cells(row)}</tr>" for row in section.rows)
    heading = f"<h2>{html_text(section.title)}</h2>"
    return f'<section class="{section.role}">{heading}<table>\n{rows}</table></section>'


def _cells(row: Row) -> str:
    words = f"<td>{html_text(row.words)}</td>"
    if not row.case:
        return words
    case, room, when = (
        f"<span>{html_text(text)}</span>" for text in (row.case, row.room, row.when)
    )
    places = f'<td class="room">{room}</td><td class="when">{when}</td>'
    return f'<th scope="row">{case}</th>{places}{words}'
