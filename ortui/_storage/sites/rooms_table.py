"""The [[rooms]] list, in a site file or a day."""

from collections.abc import Mapping
from typing import Any

from ortui._domain.model.day import check_size, validate_rooms
from ortui._domain.model.room import Room
from ortui._storage import toml_values as v

ROOM = {
    "id": v.NAME,
    "open": v.TIME,
    "close": v.TIME,
    "anaesthetist": v.OPTIONAL_TEXT,
    "unavailable": v.PERIODS,
    "takes_emergencies": v.FLAG,
    "group": v.OPTIONAL_TEXT,
    "filled": v.NAMES,
}
ROOMS = v.TableList("rooms", Room, ROOM, ("id", "open", "close"))


def read_rooms(data: Mapping[str, Any]) -> tuple[Room, ...]:
    check_size(len(ROOMS.tables(data)), 0)
    rooms = ROOMS.read(data)
    validate_rooms(rooms)
    return rooms
