"""The board without a terminal: keys in, the screen's text out."""

import asyncio

from textual import events

from ortui._sessions.day_sources import open_days
from ortui._sessions.replay.replay_session import ReplaySession
from ortui._tui.launch import make_app


class Driver:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def lines(self):
        return [strip.text.rstrip() for strip in self.strips]

    @property
    def text(self):
        return "\n".join(self.lines)

    @property
    def words(self):
        """The screen as running text, so that a sentence is found however it wraps."""
        return " ".join(self.text.split())

    def row(self, start):
        return next(line for line in self.lines if line[1:].startswith(start))

    async def keys(self, keys, then=""):
        """All in one burst. Then wait until the screen says `then`."""
        for key in keys.split():
            character = {"space": " "}.get(key, key if len(key) == 1 else None)
            self.app.post_message(events.Key(key, character))
        await self.pilot.pause(0)
        await self.app.pending_keys.join()
        for _ in range(800):
            await self.pilot.pause(0.02)
            if " ".join(then.split()) in self.words:
                return
        raise AssertionError(f"no '{then}' in:\n{self.text}")

    async def type(self, text, then=""):
        named = {" ": "space", "\t": "tab", "\r": "enter", "\x1b": "escape"}
        await self.keys(" ".join(named.get(each, each) for each in text), then)

    async def advised(self):
        """Wait for the forecast and the advice."""
        async with asyncio.timeout(40):
            while not self.app.adviser.current:
                await self.pilot.pause(0.02)
        await self.pilot.pause(0.02)


def drive(session, script, sources=(), size=(80, 24), **options):
    async def run():
        app = make_app(session, sources, **options)
        async with app.run_test(size=size) as pilot:
            await app.times_known.wait()
            await pilot.pause(0)
            await script(Driver(app, pilot))

    asyncio.run(run())


def replaying(path, at=None):
    return ReplaySession(open_days([path])[0], at)
