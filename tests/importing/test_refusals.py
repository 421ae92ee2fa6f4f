"""Refusals and warnings: each has a next step that works, and none tells of a patient."""

import re
import shlex

import pytest

from ortui._storage.days.day_file import read_day
from tests.importing.synthetic import read, truth, written

DONE = "Date=date, Room=room, Planned=planned, In=actual_start, Out=actual_end"


@pytest.fixture
def run(cli, tmp_path):
    def run(text, *flags, out="days"):
        (tmp_path / "log.csv").write_text(text, newline="")
        return cli("import", tmp_path / "log.csv", "--out", tmp_path / out, *flags)

    return run


def test_all_that_is_missing_is_named_at_once(run, tmp_path):
    spec = "Qa=name, Qb=room, Qc=planned, Qd=actual_start, Qe=actual_end, Expected=number"
    refused = run(written(spec, truth(days=1)))
    wanted = ("--map room=", "--map actual_start=", "--date YYYY", "--unit hours", "'Qa', 'Qb'")
    assert refused.code == 2 and all(text in refused.err for text in wanted)
    assert "(times are under 'Qc', 'Qd', 'Qe')" in refused.err and "PRIVATE" not in refused.err
    assert not (tmp_path / "days").exists()
    flags = "--map room=Qb --map actual_start=Qd --map actual_end=Qe --date 2025-04-14 --unit hours"
    result = run(written(spec, truth(days=1)), *flags.split(), "--json").json
    assert (result["cases"], result["unused"]) == (9, ["Qa", "Qc"])
    assert "'Qc'" in result["warnings"][0] and "--map planned=" in result["warnings"][0]


def test_a_row_of_data_is_never_printed_as_a_header(run):
    text = written("a=name, b=date, c=room, d=planned, e=urgency").split("\n", 1)[1]
    refused = run(text)
    assert "no header" in refused.err and "PRIVATE" not in refused.err
    flags = ("--map", "room=column 3", "--map", "planned=column 4", "--json")
    assert run(text, *flags).json["cases"] == len(truth())


def test_a_row_of_known_words_does_not_oust_an_unknown_header(run):
    refused = run("Qa,Qb,Qc,Qd,Qe,Qf\nPRIVATE,Theatre 1,Emergency,Surgery,Ward,08:00")
    assert "'Qa'" in refused.err and "PRIVATE" not in refused.err


@pytest.mark.parametrize("field", ["planned", "date", "expected", "xray", "deadline"])
def test_a_name_in_the_wrong_column_is_not_quoted(run, field):
    result = run(written(f"{DONE}, Who=name, Nr=patient"), "--map", f"{field}=Who", "--map", "id=")
    assert "Who" in result.out + result.err and "PRIVATE" not in result.out + result.err


def test_free_text_stays_behind_unless_asked_for(run, tmp_path):
    text = written(f"{DONE}, Notes=name, Patient status=name, Name=name")
    assert "PRIVATE" not in run(text).out + (tmp_path / "days/2025-04-14.toml").read_text()
    run(text, "--map", "note=Notes", "--force")
    assert read_day(tmp_path / "days/2025-04-14.toml").cases[0].note.startswith("PRIVATE")


@pytest.mark.parametrize(
    ("column", "field"),
    [
        ("Surgeon zorp=surgeon", "surgeon"),
        ("Zorp equipment=code, Equipment zorp=ward", "equipment"),
        ("Anesthetist zorp=anaesthetist", "anaesthetist"),
        ("Zorp duration=expected", "expected"),
    ],
)
def test_the_flag_in_a_warning_reads_the_column(run, column, field):
    text = written(f"{DONE}, {column}")
    (warning,) = run(text, "--json").json["warnings"]
    flag = shlex.split(re.search(r'--map "[^"]+"', warning)[0])
    result = run(text, *flag, "--json", out="again").json
    assert field in result["columns"] and not result["warnings"]


@pytest.mark.parametrize(
    "header",
    ["Actual duration", "Duration", "Deadline", "X-ray", "Arrived", "Surgeon", "Block end"],
)
@pytest.mark.parametrize("cell", ["#VALUE!", "-5", "1.5", "99999", "soon", "03/04/2025 08:00"])
def test_a_column_that_is_not_needed_never_sinks_a_file(tmp_path, header, cell):
    rows = [row | {"error": cell} for row in truth(days=1, rooms=1)]
    result = read(tmp_path, written(f"{DONE}, Booked=expected, {header}=error", rows))
    assert [case.actual for case in result.days[0].cases] == [row["actual"] for row in rows]


def test_one_odd_cell_costs_only_itself_and_is_reported(tmp_path):
    rows = truth(days=1)
    rows[2]["flag"], rows[4]["expected"], rows[6]["actual_start"] = "maybe", "#REF!", "25:99"
    result = read(tmp_path, written(f"{DONE}, Booked=expected, X-ray=flag", rows))
    assert result.log.left_out == [(8, "'25:99' under 'In' cannot be read")]
    assert [re.findall(r"'(.*)'.*line (\d)", text) for text in result.log.warnings] == [
        [("X-ray", "4")],
        [("Booked", "6")],
    ]


def test_a_deadline_past_the_day_is_not_dropped_in_silence(tmp_path):
    head = "Date,Room,Planned,Deadline\n2025-04-15,T1,08:00,"
    result = read(tmp_path, f"{head}2025-04-18 09:00\n2025-04-15,T2,08:00,2025-04-16 09:00")
    assert [case.deadline for case in result.days[0].cases] == [None, 33 * 60]
    assert "past 48:00" in result.log.warnings[0]


def test_a_saved_mapping_holds_words_and_the_order_of_dates(run, tmp_path):
    first = "Day,Zorp,Planned,Priority,Surgeon\n13/04/2025,Main 1,08:00,P1,S1"
    flags = ("--map", "room=Zorp", "--word", "urgency:P1=emergency", "--word", "room:Main 1=OR1")
    assert run(first, *flags, "--save-map", tmp_path / "days/mapping.toml").code == 0
    later = run("Day,Zorp,Planned,Priority\n03/05/2025,Main 1,09:00,P1")
    (case,) = read_day(tmp_path / "days/2025-05-03.toml").cases
    assert (case.room, case.arrived) == (
        "OR1",
        540,
    ) and "'Surgeon', which this file lacks" in later.out
    assert "--month-first" in run(first.replace("13/04", "04/23")).err


@pytest.mark.parametrize("word", ["P1", "urgency:P1=soonish", "colour:red=blue", "room:=T1"])
def test_a_wrong_word_flag_is_explained(run, word):
    refused = run(written(DONE), "--word", word)
    assert refused.code == 2 and f"--word {word}" in refused.err


def test_a_web_page_called_a_workbook_says_so(run):
    assert "save it as .xlsx" in run("<html><table><tr><td>Date</td></tr></table>").err


def test_picking_a_day_does_not_put_every_case_on_it(cli, tmp_path):
    (log := tmp_path / "log.csv").write_text(written("Zorp=date, Room=room, Planned=planned"))
    assert len(cli("check", log, "--date", "2025-04-15", "--json").json["starts"]) == 9


def test_a_mapping_for_another_layout_is_set_aside(run, tmp_path):
    (tmp_path / "days").mkdir()
    (tmp_path / "days/mapping.toml").write_text(
        '[columns]\nroom = "Qa"\nplanned = "Qb"\nid = ""\n'
        '[reading]\nunit = "hours"\nencoding = "cp1250"\nonly_site = "North"'
    )
    result = run("Case,Date,Room,Planned,Booked\nK1,2025-04-15,Été,08:00,20", "--json").json
    (case,) = read_day(tmp_path / "days/2025-04-15.toml").cases
    assert (case.id, case.room, case.expected) == ("K1", "Été", 20)
    assert "other columns" in result["warnings"][0]


def test_a_saved_mapping_keeps_future_actual_times_only_if_it_was_made_for_them(run, tmp_path):
    past = "Date,Room,In,Out\n2025-04-15,T1,08:07,09:11"
    ahead, saved = past.replace("2025", "2150"), tmp_path / "saved.toml"
    for first, flags, kept in ((past, (), None), (ahead, ("--map", "actual_start=In"), 487)):
        run(first, *flags, "--save-map", saved, "--force")
        run(ahead, "--map", saved, "--force")
        assert read_day(tmp_path / "days/2150-04-15.toml").cases[0].actual_start == kept


def test_a_plain_duration_in_an_unclear_unit_is_only_a_warning(tmp_path):
    result = read(tmp_path, written(f"{DONE}, Duration=number"))
    assert result.log.unused == ["Duration"] and "--unit hours" in result.log.warnings[0]
    hours = read(tmp_path, written(f"{DONE}, Duration=number"), unit="hours")
    assert hours.days[0].cases[0].expected == 60 * truth()[0]["number"]
