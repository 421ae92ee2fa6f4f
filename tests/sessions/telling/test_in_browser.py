"""The wards' pages and the printed handover, in headless Chromium."""

import re
import time
from contextlib import ExitStack

import pytest

from ortui._sessions.telling.bulletins import BulletinSource, stopped
from ortui._sessions.telling.day_to_tell import DayToTell
from ortui._sessions.telling.published_folder import PublishedFolder
from tests.browser import CHROMIUM, Browser, serving
from tests.processes import wait_for
from tests.sessions.telling.days import HELD_UP, Clock

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")

ALARM = "OUT OF DATE"
HOUR = 3600
PHONE, WALL = (360, 740), (1920, 1080)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def write(day, out):
    """Publish once, as if it were `ahead` seconds later."""
    source = BulletinSource(DayToTell(day), Clock(2, 9, 30))

    def run(ahead=0, change=lambda bulletin: bulletin):
        assert PublishedFolder(out).write(change(source.latest()), time.time() + ahead) == []

    run()
    return run


@pytest.fixture(params=["web server", "shared folder"])
def url(request, write, out):
    if request.param == "shared folder":
        yield (out / "ward-dayunit.html").as_uri()
    else:
        with serving(out) as port:
            yield f"http://127.0.0.1:{port}/ward-dayunit.html"


def wait_for_looks(browser, tab, looks=3):
    enough = len(browser.requests) + looks
    wait_for(lambda: tab.text and len(browser.requests) >= enough)


def test_a_page_refreshes_itself_and_fetches_nothing_else(browser, url, write, record):
    with browser.tab(url) as tab:
        assert "C4" in tab.text and not re.search(f"{ALARM}|Cancelled|no scripts", tab.text)
        record("cancel C4 --at 9:00")
        write()
        tab.wait_for("Cancelled")
        assert {request.split("?")[0] for request in browser.requests} == {url}


def test_it_is_loud_once_the_publisher_has_died_and_quiet_when_it_is_back(browser, url, write):
    with browser.tab(url, WALL) as tab:
        tab.let_pass(60)
        wait_for_looks(browser, tab)
        assert ALARM not in tab.text
        tab.let_pass(65)
        tab.wait_for(ALARM)
        assert tab.value("document.title").startswith(ALARM)
        box = tab.value("document.getElementById('alarm').getBoundingClientRect().toJSON()")
        assert box["top"] == 0 and box["height"] > WALL[1] / 6
        write(ahead=125)
        wait_for(lambda: ALARM not in tab.text)


@pytest.mark.parametrize("clock_error", [0, -5 * HOUR, 5 * HOUR])
def test_a_page_that_is_old_when_it_is_opened_is_loud_at_once(browser, url, write, clock_error):
    write(ahead=-HOUR)
    with browser.tab(url, clock_error=clock_error) as tab:
        assert ALARM in tab.text
        wait_for_looks(browser, tab)
        assert ALARM in tab.text


@pytest.mark.parametrize("clock_error", [-5 * HOUR, 5 * HOUR])
def test_a_wrong_clock_matters_only_until_the_page_is_rewritten(browser, url, write, clock_error):
    with browser.tab(url, clock_error=clock_error) as tab:
        wait_for_looks(browser, tab)
        write()
        wait_for(lambda: ALARM not in tab.text)
        tab.let_pass(125)
        tab.wait_for(ALARM)


def test_it_outlasts_the_web_server_and_a_newer_page_may_be_old_too(browser, write, record, out):
    with ExitStack() as server:
        port = server.enter_context(serving(out))
        with browser.tab(f"http://127.0.0.1:{port}/") as tab:
            wait_for_looks(browser, tab)
            server.close()
            wait_for_looks(browser, tab)
            record("cancel C4 --at 9:00")
            write(ahead=10)
            tab.let_pass(HOUR)
            tab.wait_for(ALARM)
            server.enter_context(serving(out, port))
            tab.wait_for("Cancelled")
            assert ALARM in tab.text
            write(ahead=HOUR)
            wait_for(lambda: ALARM not in tab.text)


def test_it_outlasts_its_file(browser, url, write, out):
    with browser.tab(url) as tab:
        (out / "ward-dayunit.html").unlink()
        wait_for_looks(browser, tab, 2)
        tab.let_pass(125)
        tab.wait_for(ALARM)
        assert "C3" in tab.text
        write(ahead=125)
        wait_for(lambda: ALARM not in tab.text)


def test_without_scripts_it_reloads_and_says_what_it_cannot_know(browser, url, write):
    with browser.tab(url, scripts=False) as tab:
        assert "If it is not about 09:30 on Monday 2 March now" in tab.text
        assert tab.value("document.querySelector('meta[http-equiv=refresh]').content") == "20"
        assert ALARM not in tab.text
        tab.value("document.getAnimations()[0].currentTime = 121000")
        tab.wait_for(ALARM)
    write(change=stopped)
    with browser.tab(url, scripts=False) as tab:
        assert ALARM in tab.text and "Publishing has been stopped" in tab.text


def test_users_text_stays_text_and_fits_a_phone(browser, write, record, days, out):
    (days / "site.toml").write_text("[publish]\nprocedures = true\n")
    name, attack = "X" * 60, "</td><img src=x onerror=alert(1)>"
    record(f"add-case {name} --room OR1 --planned 23:50 --minutes 5 --ward {'W' * 90}")
    record(f"edit-case C2 --procedure '{attack}'")
    write()
    with browser.tab((out / "index.html").as_uri(), PHONE) as tab:
        assert name in tab.text and attack in tab.text
        assert tab.value("document.images.length") == 0
        assert tab.value("document.documentElement.scrollWidth") <= PHONE[0]


def test_a_wall_display_shows_a_whole_day_in_large_type(browser, cli, sample_file, out):
    assert cli("publish", sample_file, "--out", out, "--at", "11:00").code == 0
    for name, smallest in (("index.html", 28), ("ward-dayunit.html", 48)):
        with browser.tab((out / name).as_uri(), WALL) as tab:
            assert tab.value("document.documentElement.scrollHeight") <= WALL[1]
            size = "parseFloat(getComputedStyle(document.querySelector('th')).fontSize)"
            assert tab.value(size) >= smallest


def test_a_wall_display_turns_its_pages_until_everyone_has_been_in_view(browser, cli, tmp_path):
    rooms = [f"OR{number}" for number in range(20)]
    text = "date = 2026-03-02\n"
    text += "".join(f'[[rooms]]\nid="{room}"\nopen="08:00"\nclose="17:00"\n' for room in rooms)
    for number in range(140):
        place = f'room="{rooms[number % 20]}"\nplanned="{8 + number // 20:02}:00"'
        text += f'[[cases]]\nid="{90000 + number}"\n{place}\nexpected=40\nward="{number % 6}"\n'
    (tmp_path / "day.toml").write_text(text)
    assert cli("publish", tmp_path / "day.toml", "--out", tmp_path / "p", "--at", "7:30").code == 0

    in_view = """[...document.querySelectorAll('th')].filter(each => {
        const box = each.parentNode.getBoundingClientRect();
        return box.top >= -1 && box.bottom <= innerHeight + 1}).map(each => each.textContent)"""
    with browser.tab((tmp_path / "p" / "index.html").as_uri(), WALL) as tab:
        seen = set(tab.value(in_view))
        assert len(seen) < 140
        wait_for(lambda: seen.update(tab.value(in_view)) or len(seen) == 140, seconds=40)


def test_a_handover_prints_on_one_page(browser, cli, day, record, sample_file, tmp_path):
    record(*HELD_UP)
    for path in (day, sample_file):
        page = tmp_path / "handover.html"
        assert cli("handover", path, "--at", "09:30", "--out", page, "--force").code == 0
        with browser.tab(page.as_uri()) as tab:
            assert "Running" in tab.text and browser.requests == [page.as_uri()]
            assert len(re.findall(rb"/Type /Page\b", tab.printed())) == 1
