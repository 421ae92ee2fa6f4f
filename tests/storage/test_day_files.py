import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ortui._domain.errors import InputError
from ortui._domain.model.site import Site
from ortui._storage.days.day_file import dump_day, parse_day, read_day
from ortui._storage.sites.site_file import read_site, save_priorities
from ortui._storage.sites.site_template import site_template
from tests.builders import SMALL_DAY, random_day


@pytest.mark.parametrize("seed", range(20))
def test_a_day_survives_writing_and_reading(seed):
    found = random_day(seed)
    assert parse_day(tomllib.loads(dump_day(found)), Site(), Path()) == found


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_however_it_was_saved(day_file, encoding, newline):
    clean = read_day(day_file)
    day_file.write_bytes(SMALL_DAY.replace("\n", newline).encode(encoding))
    assert read_day(day_file) == clean


@pytest.mark.parametrize("written", ['"8:00"', "08:00:00", '\xa0"08:00"'])
def test_other_spellings_of_a_time(day_file, written):
    clean = read_day(day_file)
    day_file.write_text(SMALL_DAY.replace('"08:00"', written))
    assert read_day(day_file) == clean


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            "expected = 90",
            "expectd = 90",
            "case C2: unknown key 'expectd'. Did you mean 'expected'?",
        ),
        ("expected = 90", "expected = -5", "case C2: 'expected': -5 is not a whole number"),
        ("expected = 90", "", "case C2: 'expected' is missing"),
        ('"09:00"', '"9h"', "case C2: 'planned': '9h' is not a time"),
        ('"09:00"', '"48:01"', "past the limit of 48:00"),
        ('id = "C2"', 'id = "C1"', "2 cases have the id 'C1'"),
        ('room = "OR2"', 'room = "OR22"', "case C3: There is no room 'OR22'. Did you mean 'OR2'?"),
        ("expected = 90", 'expected = 9\nactual_start = "9:00"\nactual_end = "8:00"', "is before"),
        ("format = 1", "format = 3", "format 3 is newer"),
        ("format = 1", "format = = 1", "not valid TOML"),
        ('"S2"', '"S2"\n[timing]\nstep = 0', "[timing]: 'step'"),
        ('"S2"', '"S2"\n[priorities]\nward = nan', "[priorities]: 'ward'"),
        ('"S2"', '"S2"\n[penalties]\nward = [[30, 2], [60, 1]]', "never decrease"),
        ('"S2"', '"S2"' + "\n[[cases]]" * 2000, "past the limit of 2,000"),
        ('"S2"', '"S2"' + "\n" * 2_000_000, "limit of 2 MB"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_names_the_file_the_place_and_the_fix(cli, day_file, old, new, said):
    day_file.write_text(SMALL_DAY.replace(old, new))
    code, out, err = cli("check", day_file)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert str(day_file) in err and said in err


_VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=6) | st.times() | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("id"), inner),
    max_leaves=5,
)


@given(st.data(), _VALUES)
def test_any_value_anywhere_is_read_or_clearly_refused(data, value):
    document = tomllib.loads(dump_day(random_day(1)))
    tables = [document, *document["rooms"], *document["cases"], *document["surgeons"]]
    tables += [each for each in document.values() if isinstance(each, dict)]
    table = tables[data.draw(st.integers(0, len(tables) - 1))]
    table[data.draw(st.sampled_from(sorted(table)))] = value
    try:
        found = parse_day(document, Site(), Path())
    except InputError as error:
        assert error.message.endswith((".", "?"))
    else:
        assert parse_day(tomllib.loads(dump_day(found)), Site(), Path()) == found


def test_settings_merge_key_by_key(cli, day_file):
    def total(*flags):
        return cli("check", day_file, "--at", "11:00", "--json", *flags).json

    (day_file.parent / "site.toml").write_text("[priorities]\npatient = 10\nward = 1")
    day_file.write_text(SMALL_DAY + "[priorities]\nward = 100")
    penalties = total()["penalties"]
    assert total()["total"] == 10 * penalties["patient"] + 100 * penalties["ward"] > 0
    assert total("--priority", "ward=0")["total"] == 10 * penalties["patient"]


@pytest.mark.parametrize(
    "text",
    [
        site_template(Site()),
        "# mine\n[timing]\nstep = 5",
        "[priorities] # ours\nward = 9 # why\n[timing]\nstep = 5\n",
    ],
    ids=["template", "no table", "part"],
)
def test_saving_priorities_keeps_comments_and_other_settings(tmp_path, text):
    (path := tmp_path / "site.toml").write_text(text)
    save_priorities(path, {"patient": 2.0, "ward": 0.5})
    assert read_site(path) == Site().changed(priorities={"patient": 2, "ward": 0.5})
    assert path.read_text().count("#") == text.count("#")
