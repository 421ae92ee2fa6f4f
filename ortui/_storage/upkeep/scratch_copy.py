"""A throwaway copy of a day and those around it, to rehearse on."""

import datetime as dt
from pathlib import Path

from ortui._storage.days.day_folder import day_store, days_in
from ortui._storage.days.day_store import DayStore
from ortui._storage.days.earlier_days import MOST_FILES
from ortui._storage.sites.site_file import SITE_NAME
from ortui._storage.upkeep.folder_copy import Files, FolderCopy, with_journals


def scratch_copy(store: DayStore, date: dt.date, out: Path) -> DayStore:
    """Copy the day, its site, later days and those that it learns from. Returns the day's copy."""

    def list_files() -> Files:
        days = sorted(days_in(store.path.parent).items())
        earlier = [path for each, path in days if each < date][-MOST_FILES:]
        later = [path for each, path in days if each > date]
        files = with_journals(path for path in (*earlier, store.path, *later) if path.exists())
        return files | ({SITE_NAME: store.site_path} if store.site_path.exists() else {})

    copy = FolderCopy(list_files, out)
    copy.copy_each()
    copy.settle()
    if (out / store.path.name).exists():
        return DayStore(out / store.path.name, patience=store.journal.patience)
    return day_store(out, date, patience=store.journal.patience)
