"""From an open day to what the wards' pages say, and keeping up with its files."""

from dataclasses import replace

from ortui._domain.errors import InputError, OrtuiError, StorageError
from ortui._domain.model.clock import wall_time
from ortui._domain.model.site import Site
from ortui._reports.wards.bulletin import Bulletin
from ortui._reports.wards.patients import patient_left_over, patient_removed, patients_of
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.telling.day_to_tell import Clock, DayToTell, NotTodayError
from ortui._storage.days.day_folder import days_in
from ortui._storage.days.earlier_days import MOST_FILES
from ortui._storage.days.journal import file_stamp, journal_path

UNREADABLE = "The theatre list cannot be read just now."
DAY_OVER = "This day is over, and no later list is published here."
STOPPED = "Publishing has been stopped."
_AFTER_MIDNIGHT = 'This is still the list of yesterday, so "+1 day" means today.'
_NO_LIST = "There is no list for this day yet."
_FEED_BEHIND = "The link to the record system has trouble, so these times may be behind."
_NO_EARLIER_DAY = "An earlier day's list cannot be read, so a patient from it may be missing."
_NOT_NOW = "This shows a chosen time of day, not the present."


class BulletinSource:
    """Follows a day or a folder. `trouble` says why the last bulletin had no patients."""

    def __init__(self, day: DayToTell, clock: Clock, *, is_present: bool = True) -> None:
        """Without `is_present`, the clock is a made-up one, and the pages say so."""
        self.day, self._clock, self._is_present = day, clock, is_present
        self.trouble: OrtuiError | None = None
        self._site = Site()
        self._live: LiveSession | None = None
        self._opened_on: object = None
        self._bulletin: Bulletin | None = None

    def latest(self) -> Bulletin:
        """The bulletin for this minute. It is quick while nothing has changed."""
        try:
            self._bulletin, self.trouble = self._read(), None
            return self._bulletin
        except OrtuiError as error:
            self.trouble = error
        except OSError as error:
            self.trouble = StorageError(f"{error.filename or self.day.path}: {error.strerror}.")
        self._live = self._bulletin = None
        # The error itself stays off the pages, since it may quote a patient's details.
        alarm = DAY_OVER if isinstance(self.trouble, NotTodayError) else UNREADABLE
        moment = wall_time(self._site.zone, self._clock()).replace(second=0, microsecond=0)
        return Bulletin(self._site.publish, moment, moment.date(), None, alarm)

    def _read(self) -> Bulletin:
        if not self.day.path.exists():
            raise InputError(f"{self.day.path} is gone. Put it back.")
        if (live := self._live) and self._bulletin:
            changed = live.catch_up()
            if live.today and not live.trouble and self._opened_on == _surroundings(live):
                return self._of(live) if changed else self._bulletin
        # A session learns from the earlier days once, so a change to them needs a new one.
        live = self._live = self.day.open(self._clock)
        self._opened_on = _surroundings(live)
        return self._of(live)

    def _of(self, live: LiveSession) -> Bulletin:
        times, feed = live.drawn_schedule.times, live.feed_status()
        self._site, moved_to = times.view.site, live.moved_to()
        settings, removed = self._site.publish, live.snapshot.as_other_day.told.removed
        patients = patients_of(times, moved_to)
        patients += [
            patient_left_over(each, settings) for each in live.left_over() if each.case.waiting
        ]
        patients += [patient_removed(c, moved_to.get(c.id), settings) for c in removed.values()]
        moment = times.view.day.clock.wall(live.now)
        notices = {
            _NOT_NOW: not self._is_present,
            _AFTER_MIDNIGHT: moment.date() > live.date,
            _NO_LIST: not live.store.path.exists(),
            _NO_EARLIER_DAY: bool(live.snapshot.suite.unreadable),
            _FEED_BEHIND: bool(feed and feed.warning),
        }
        applying = [notice for notice, applies in notices.items() if applies]
        return Bulletin(self._site.publish, moment, live.date, patients, notices=applying)


def stopped(last: Bulletin) -> Bulletin:
    """What to leave on the pages when no more will be written."""
    return replace(last, alarm=last.alarm or STOPPED)


def _surroundings(live: LiveSession) -> object:
    """Changes with the date, the site file, the file that holds the day, or any earlier day."""
    days = days_in(live.folder)
    earlier = [days[date] for date in sorted(days) if date < live.date][-MOST_FILES:]
    stamps = [(file_stamp(path), file_stamp(journal_path(path))) for path in earlier]
    return live.date, file_stamp(live.store.site_path), days.get(live.date), stamps
