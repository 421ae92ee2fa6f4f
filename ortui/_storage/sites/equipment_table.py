"""The [[equipment]] list, in a site file or a day."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from ortui._domain.errors import InputError
from ortui._domain.model.site import Equipment, Site
from ortui._storage import toml_values as v
from ortui._storage.file_io import naming

ITEM = {
    "id": v.NAME,
    "count": v.ROSTER,
    "turnaround": v.whole(0, 24 * 60),
    "sterilised": v.FLAG,
    "all_cases": v.FLAG,
}


def read_equipment(data: Mapping[str, Any], site: Site) -> Site:
    """`site` with the equipment among `data` merged in: by id, and then key by key."""
    tables = data.get("equipment", [])
    if not isinstance(tables, list) or len(tables) > v.MAX_LIST:
        raise InputError(
            f"'equipment' must be a list of at most {v.MAX_LIST} items. "
            "Start each with [[equipment]]."
        )
    known = {item.id: asdict(item) for item in site.equipment}
    items: dict[str, Equipment] = {}
    for number, table in enumerate(tables, 1):
        name = table.get("id") if isinstance(table, dict) else None
        with naming(f"equipment {str(name or f'number {number}')[:60]}"):
            values = v.read_table(table, ITEM, ["id"])
            values = known.get(values["id"], {}) | values
            if "count" not in values:
                raise InputError("'count' is missing. Add it.")
            if values["id"] in items:
                raise InputError("it is listed twice. Give each item its own id.")
            items[values["id"]] = Equipment(**values)
    return site.with_equipment(items.values())


def equipment_tables(site: Site, base: Site) -> list[dict[str, Any]]:
    """The TOML tables that give `base` the equipment of `site`."""
    return [
        {key: kind.write(getattr(item, key)) for key, kind in ITEM.items()}
        for item in site.equipment
        if item not in base.equipment
    ]
