"""Converts a site's wall times to a day's elapsed minutes, which differ as the clocks change."""

import datetime as dt
from dataclasses import replace

from ortui._domain.model.clock import WallClock
from ortui._domain.model.room import Room
from ortui._domain.model.site import Roster, Site


def site_on(site: Site, date: dt.date) -> Site:
    """The site with its times as this date counts them, which differs as the clocks change."""
    clock = WallClock(date, site.zone)
    if clock.steady:
        return site
    elapsed = clock.from_wall

    def roster(entries: Roster) -> Roster:
        return tuple(sorted({elapsed(time): count for time, count in entries}.items()))

    def room(usual: Room) -> Room:
        periods = ((elapsed(begin), elapsed(end)) for begin, end in usual.unavailable)
        return replace(
            usual,
            open=elapsed(usual.open),
            close=max(elapsed(usual.close), elapsed(usual.open) + 1),
            unavailable=tuple((begin, end) for begin, end in periods if begin < end),
        )

    begins = site.radiology.from_
    changed = site.changed(
        holding={
            "nurses": roster(site.holding.nurses),
            "penalty_from": elapsed(site.holding.penalty_from),
        },
        recovery={"nurses": roster(site.recovery.nurses)},
        radiology={
            "technicians": roster(site.radiology.technicians),
            "from_": None if begins is None else elapsed(begins),
        },
        pathology={"closes": elapsed(site.pathology.closes)},
    )
    return replace(
        changed,
        equipment=tuple(replace(item, count=roster(item.count)) for item in site.equipment),
        rooms=tuple(map(room, site.rooms)),
    )
