"""Draws the manual's screenshots from the synthetic sample days: python docs/screenshots.py"""

import asyncio
import os
import re
import sys
import tempfile
from pathlib import Path

from ortui._sessions.day_sources import open_days
from ortui._sessions.replay.opening import OPENING, opening_session
from ortui._storage.bundled_files import bundled
from ortui._tui.launch import make_app

SHOTS = {
    "board": ((160, 50), []),
    "small": ((80, 24), []),
    "calls": ((100, 30), ["enter", "enter", "space"]),
    "options": ((100, 32), ["enter"]),
}


async def shoot(size: tuple[int, int], keys: list[str], theme: str = "dark") -> str:
    sources = open_days([bundled("sample_days")])
    app = make_app(opening_session(sources), sources, theme=theme, room=OPENING.room)
    async with app.run_test(size=size) as pilot:
        await pilot.press(*keys)
        await app.pending_keys.join()
        while app.background_jobs or not app.adviser.current:
            await pilot.pause(0.1)
        await pilot.pause(0.2)
        svg = app.export_screenshot(title="ortui")
    # Without the web font, the picture fetches nothing.
    svg = re.sub(r"@font-face \{.*?\}\s*|<!--.*?-->", "", svg, flags=re.DOTALL)
    return svg.replace("Fira Code", "DejaVu Sans Mono, Menlo, Consolas")


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "images"
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as settings:
        os.environ.update(XDG_CONFIG_HOME=settings, COLORTERM="truecolor")
        os.environ.pop("NO_COLOR", None)
        for name, shot in SHOTS.items():
            (folder / f"{name}.svg").write_text(asyncio.run(shoot(*shot)), encoding="utf-8")
