"""Statistics and specified values are left out in any language, and specimens are not."""

import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochfem import fit_column
from stochfem.inputs.errors import InputError
from stochfem.inputs.tables import read_table

CORES = [31.2, 27.9, 35.4, 29.8, 33.1, 25.6, 30.4, 32.7]
NUMBERED = [f"C{n},{x}" for n, x in enumerate(CORES, 1)]
PLACES = ["north", "south", "east", "west", "roof", "lobby", "stair", "ramp"]
NAMED = [f"{place},{x}" for place, x in zip(PLACES, CORES, strict=True)]


@pytest.fixture
def read(tmp_path):
    def table(*rows, header="core,fc"):
        (tmp_path / "cores.csv").write_text("\n".join([header, *map(str, rows)]), encoding="utf-8")
        found = read_table(tmp_path / "cores.csv").without_summaries()
        return found.numbers(found.find("fc")).values.tolist(), found

    return table


@pytest.mark.parametrize(
    "closing",
    [
        ["x̄,30.76", "s,3.09", "n,8"],
        ["Ortalama,30.8"],
        ["평균,30.7625", "표준편차,2.89"],
        ["Variationskoeffizient,10.0 %"],
        ["Kleinstwert,25.6", "Größtwert,35.4"],
        ["Nhỏ nhất,25.6"],
        ["Итого,246.1"],
        [",30.76", ",3.09"],
        ["Gemiddelde,30.76", "fck,25.1", "5% fractile,25.7"],
        ["Mittel 1-8,30.76", "1σ,3.09", "k1,1.48", "x̄-1.48s,26.2"],
        ["Sollwert,30"],
        ["Класс бетона B25,25"],
        ["Specified,27.6"],
        ["Średnia z 8,30.76"],
    ],
    ids=lambda rows: ascii(rows[0]),
)
def test_closing_rows_are_left_out_and_named(read, closing):
    values, table = read(*NUMBERED, *closing)
    assert values == CORES
    assert [row.line for row in table.left_out] == list(range(10, 10 + len(closing)))


def test_a_specified_value_may_come_first_and_subtotals_between(read):
    rows = ["Exigé,30", *NUMBERED[:4], "Moy.,31.08", *NUMBERED[4:], "Moy.,30.45", "Moy. gén.,30.76"]
    values, table = read(*rows)
    assert values == CORES and [row.line for row in table.left_out] == [2, 7, 12, 13]


@pytest.mark.parametrize(
    "closing", [["x̄,30.76"], ["Ort,30.8", "Sapma,3.1", "Sınıf,25"], ["Σ,246.1"]]
)
def test_without_numbering_the_values_tell(read, closing):
    assert read(*NAMED, *closing)[0] == CORES
    assert read(*CORES, *(row.split(",")[1] for row in closing), header="fc")[0] == CORES


def test_a_batch_may_have_a_summarys_name(read):
    assert read(*(f"Design,{x}" for x in CORES))[0] == CORES


def test_letters_in_turn_number_the_specimens(read):
    rows = [f"{letter},{x}" for letter, x in zip("ABCDEFGH", CORES, strict=True)]
    assert read(*rows, "Sollwert,30")[0] == CORES


@pytest.mark.parametrize("last", ["Roof,22.3", "C25/30,25", "fck28,30", "f'c (28 d),28"])
def test_a_last_row_that_may_be_either_and_matters_is_asked_about(read, last):
    with pytest.raises(InputError, match=r"line 10 .* a specimen or a specified value"):
        read(*NUMBERED, last)


def test_the_label_may_stand_in_any_column(read):
    rows = [f"{n},2024-03-1{n},{PLACES[n]},100,{x}" for n, x in enumerate(CORES)]
    closing = [",,Keskiarvo,100,30.76", ",,Vaatimus,,30"]
    assert read(*rows, *closing, header="no,date,place,d,fc")[0] == CORES


@pytest.mark.parametrize("last", ["C8b,30.8", "D1,30", "C9,22.5"])
def test_a_numbered_row_is_a_specimen_whatever_its_value(read, last):
    values, table = read(*NUMBERED, last)
    assert len(values) == 9 and not table.left_out and not table.warnings


def test_a_row_with_its_own_place_is_a_specimen(read):
    rows = [f"{row},{place}" for row, place in zip(NUMBERED, PLACES, strict=True)]
    assert read(*rows, "extra,22,attic", header="core,fc,place")[0] == [*CORES, 22]


def test_a_row_with_two_readings_is_kept_with_a_warning(read):
    values, table = read(*NUMBERED, "Roof,28.3")
    assert values == [*CORES, 28.3] and "line 10 ('Roof')" in table.warnings[0]
    values, table = read(*NAMED, "attic,30.8")
    assert values == [*CORES, 30.8] and "line 10 ('attic')" in table.warnings[0]


strengths = st.lists(st.integers(200, 450).map(lambda x: x / 10), min_size=4, max_size=12)
words = st.text("abcdeöşждяσμ평균値", min_size=1, max_size=8)
STATISTICS = [statistics.mean, statistics.stdev, statistics.pstdev, sum, len]


@given(
    strengths,
    st.sampled_from(["C{}", "{}", "Core {}", "K-0{}"]),
    st.lists(
        st.tuples(words, st.sampled_from(STATISTICS)), max_size=6, unique_by=lambda pair: pair[0]
    ),
    st.integers(1, 4),
)
def test_statistics_under_any_label_never_count(read, values, label, closing, digits):
    rows = [f"{label.format(n)},{x}" for n, x in enumerate(values, 1)]
    rows += [f"{word}ª,{function(values):.{digits}f}" for word, function in closing]
    found, table = read(*rows)
    assert found == values and len(table.left_out) == len(closing)


@pytest.mark.parametrize("digits", [0, 1])
def test_chance_leaves_out_no_unlabelled_specimen(read, digits):
    random = np.random.default_rng(digits)
    for count in random.integers(4, 40, 30):
        values = random.lognormal(3.4, 0.15, count).round(digits).tolist()
        assert read(*values, header="fc")[0] == values


def test_a_unit_in_a_closing_remark_draws_a_warning(write):
    file = write("Core,fc\nC1,4.1\nC2,4.6\nC3,3.8\nC4,4.4\nAll values in ksi\n", "cores.csv")
    assert any("mentions ksi" in text for text in fit_column(file).warnings)
