"""Tables of cases, as engineers keep them."""

import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import stochfem
from stochfem.studyfile.case_table import read_cases

KIP_PER_FOOT = 4.4482216152605 / 0.3048
STUDY = """
[variables]
R = { dist = "lognormal", mean = 1300, cov = 0.12 }
w = { dist = "gumbel", mean = "120 kN/m", cov = 0.2 }
[reliability]
limit_state = "R - w * 6.5^2 / 8"
method = "form"
[sweep]
file = "cases.csv"
"""
LOADS = "case,variables.w.mean (kip/ft),Remarks\nAs built,8.257,drawing 12\nNew use,9.0,\n"


@pytest.fixture
def read(tmp_path):
    def table(text, encoding="utf-8"):
        (tmp_path / "cases.csv").write_text(text, encoding=encoding)
        return read_cases(tmp_path / "cases.csv")

    return table


def test_units_are_converted_and_what_was_read_is_printed(read, tmp_path, command):
    read(LOADS + "Total,17.257,\n")
    (tmp_path / "study.toml").write_text(STUDY)
    results = stochfem.load(tmp_path).run(report=False)
    means = [case.data["variables"]["w"]["mean"] for case in results.cases]
    assert means == pytest.approx([8.257 * KIP_PER_FOOT, 9 * KIP_PER_FOOT])
    note = results.cases[0].summary["notes"][0]
    assert all(part in note for part in ("2 cases", "kip/ft", "line 4 ('Total'", "'Remarks'"))
    assert note in command("run", tmp_path, "--no-report").stdout
    assert note in command("check", tmp_path).stdout
    as_json = command("run", tmp_path, "--no-report", "--json")
    assert note in as_json.stderr and json.loads(as_json.stdout)


@pytest.mark.parametrize(
    ("text", "case"),
    [
        ("frame.bays.1 [ft]\n20", {"frame.bays.1": "20 ft"}),
        ("variables.L\nm\n6", {"variables.L": "6 m"}),
        ("variables.L m;name\n6,5;a", {"variables.L": "6.5 m", "case": "a"}),
        ("variables.span_mm\n6", {"variables.span_mm": 6}),
        ("variables.f_cm.mean\n30", {"variables.f_cm.mean": 30}),
        ("variables.R.mean_kN\n6", {"variables.R.mean": "6 kN"}),
        ("variables.P.mean (t)\n6", {"variables.P.mean": "6 tf"}),
        ("variables.R.cov (%)\n12", {"variables.R.cov": "12 %"}),
        ("variables.w.mean,unit\n9,klf", {"variables.w.mean": "9 kip/ft"}),
        ("variables.w.mean (kip/ft)\n120 kN/m", {"variables.w.mean": "120 kN/m"}),
        ("case,variables.R,frame.beams\nA,n/a,none", {"case": "A", "frame.beams": "none"}),
        ("Scenario,variables.R,Dwg. no.\nA,5,S-12", {"case": "A", "variables.R": 5}),
        ("variables.R,# old pf\n5,0.01", {"variables.R": 5}),
        ('Job,12\n\ncase,frame.bays\nmean,"[6, 6]"', {"case": "mean", "frame.bays": [6, 6]}),
        (
            "name;variables.mu0;analysis.code\nmax;7,125;aci",
            {"case": "max", "variables.mu0": 7.125, "analysis.code": "aci"},
        ),
    ],
)
def test_a_row_becomes_a_case(read, text, case):
    assert read(text).cases == [case]


def test_a_row_with_no_number_is_not_taken_for_the_header(read):
    table = read("case,variables.R,Remarks\nBase,n/a,as drawn\nA,5,\nB,6,")
    assert table.cases[0] == {"case": "Base"} and "own value is kept on line 2" in table.note


@pytest.mark.parametrize("label", ["Total", "Summe", "Итого:", "合计", ""])
def test_a_total_is_left_out(read, label):
    table = read(f"{LOADS}{label},17.26,")
    assert len(table.cases) == 2 and "a total" in table.note


@pytest.mark.parametrize(
    "rows", ["Average,8.63,", "Total,17.26,\nMittelwert,8.6,", "Mean,8.63,\nStd dev,0.53,"]
)
def test_closing_statistics_are_left_out(read, rows):
    table = read(LOADS + rows)
    assert len(table.cases) == 2 and "the mean of the others" in table.note and not table.warnings


@pytest.mark.parametrize("row", ["Both,17.257,", "Total,12,", "Average,7,"])
def test_a_case_that_resembles_a_total_is_run_with_a_warning(read, row):
    table = read(LOADS + row)
    assert len(table.cases) == 3 and "Line 4 is run as a case" in table.warnings[0]


@pytest.mark.parametrize(("page", "name"), [("cp1251", "Проект"), ("cp949", "기존")])
def test_names_keep_their_script(read, page, name):
    table = read(f"case,variables.R\n{name},5", page)
    assert table.cases[0]["case"] == name and page in table.note


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("case,variables.R,w\nA,5,9.5\nB,6,8", "'w' is not a key"),
        ("case,variables.w (tons/ft)\nA,5", "cannot be read"),
        ('case,frame.bays (ft)\nA,"[20, 20]"', "is not a number in ft"),
        ("variables.w (kN/m),variables.w\n5,6", "two columns have this key"),
        ("case,variables.w,Remarks\nA,8.5,\nB,9,5", "line 3: '9,5' could be one number or two"),
    ],
)
def test_what_would_change_a_value_is_refused(read, text, cause):
    with pytest.raises(stochfem.InputError, match=cause):
        read(text)


@given(
    st.lists(
        st.sampled_from(["case", "variables.w", "frame.bays (ft)", "unit", "x", ""]), max_size=4
    ),
    st.lists(
        st.sampled_from([*',,\n\n;."[-', "1", "2.5", "n/a", "Total", "kN", "1e999"]), max_size=20
    ),
)
def test_any_table_is_read_or_refused(read, headers, parts):
    with contextlib.suppress(stochfem.InputError):
        table = read(",".join(headers) + "\n" + "".join(parts))
        assert f"Read {len(table.cases)} case" in table.note
