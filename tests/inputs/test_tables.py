"""Each way of saving a table gives the same numbers, or a message that names the doubt."""

import contextlib
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from stochfem.inputs import grid
from stochfem.inputs.cells import numeral
from stochfem.inputs.errors import InputError
from stochfem.inputs.tables import read_table

VALUES = [31.5, 28.0, 35.25, 30.1]


def lines(row="A{n},{x}", mark="."):
    return "".join(
        row.format(n=n, x=str(x).replace(".", mark)) + "\n" for n, x in enumerate(VALUES, 1)
    )


CLEAN = "core,fc (MPa)\n" + lines()


def workbook(**sheets):
    book, stream = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


@pytest.fixture
def read(tmp_path):
    def table(content, sheet=None):
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "data", sheet)

    return table


def measured(table):
    table = table.without_summaries()
    (index,) = table.measured_columns()
    column = table.numbers(index)
    return (
        column.values.tolist(),
        column.unit,
        " ".join([*table.omissions(), *table.warnings, *column.warnings]),
    )


SAME = {
    "clean": CLEAN,
    "semicolons": "core;fc (MPa)\n" + lines("A{n};{x}", ","),
    "numbered": "No;fc [N/mm²]\n" + lines("{n};{x}", ","),
    "tabs": "core\tfc, MPa\n" + lines("A{n}\t{x}", ","),
    "spaces": "core   fc (MPa)\n" + lines("A{n}   {x}", ","),
    "markdown": "| core | fc_MPa |\n|---|---|\n" + lines("| A{n} | {x} |"),
    "quoted decimal commas": "core,fc (MPa)\n" + lines('A{n},"{x}"', ","),
    "one column of decimal commas": "fc (MPa)\n" + lines("{x}", ","),
    "a comma before the unit": "fc, MPa\n" + lines("{x}", ","),
    "stated separator": "sep=;\ncore;fc (MPa)\n" + lines("A{n};{x}"),
    "no header": lines("{x} MPa"),
    "upper case": CLEAN.upper(),
    "titles": "Core tests, building 7\nMarch 2024\n\n" + CLEAN,
    "a title as wide as the table": "Cores, east wing\n" + CLEAN,
    "a title above one column": "Cores, east wing\n\nfc (MPa)\n" + lines("{x}", ","),
    "comments": "# saved 2024, by lab 3\n" + CLEAN,
    "the header as a comment": "# core,fc (MPa)\n" + lines(),
    "the same, with spaces": "# core fc (MPa)\n" + lines("A{n} {x}"),
    "a column of units": "core,fc,unit\n" + lines("A{n},{x},MPa"),
    "a column of housing units": "core,fc (MPa),unit\n" + lines("A{n},{x},west"),
    "remarks that sound like summaries": "no,fc (MPa),note\n" + lines("{n},{x},max"),
    "blank rows": "\n" + CLEAN.replace("\nA3", "\n\n,\nA3") + "\n\n",
    "blank columns": ",core,fc (MPa),\n" + lines(",A{n},{x},,"),
    "a row of units": "core,fc\n-,MPa\n" + lines(),
    "a header on two lines": 'core,"fc\n(MPa)"\n' + lines(),
    "one header on two lines": '"fc\n(MPa)"\n' + lines("{x}"),
    "an index": ",fc (MPa)\n" + lines("{n},{x}"),
    "carriage returns": CLEAN.replace("\n", "\r"),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be")},
    "cp1252": ("Prüfkörper;fc (N/mm²)\n" + lines("Süd {n};{x}", ",")).encode("cp1252"),
    "gbk": ("编号,抗压强度（MPa）\n" + lines()).encode("gbk"),
    "cp1251": ("Образец;Прочность, МПа\n" + lines("Керн {n};{x}", ",")).encode("cp1251"),
    "xlsx": workbook(
        notes=[["Cored in March"]],
        tests=[["Cores"], [], ["core", "fc (MPa)"], ["A", "31,5"], *(["B", x] for x in VALUES[1:])],
    ),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_dialect_gives_the_same_column(read, content):
    assert measured(read(content)) == (VALUES, "MPa", "")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CLEAN + "Mean,31.2\nStd. dev.,3.0\n", "lines 6 ('Mean', a summary by its label), 7"),
        (CLEAN + "\nTested to EN 12504\n", "line 7"),
        (CLEAN.replace("A3", "core,fc (MPa)\nA3"), "line 4"),
        (CLEAN.replace("A3", "# A9,12.5\nA3"), "line 4 ('# A9', a comment)"),
        (lines(), "No header"),
        ("Job,1234\n\n" + CLEAN, "line 1 ('Job', above the header)"),
        ("Client,Acme\nJob,1234\n\n" + CLEAN, "line 2 ('Job', above the header)"),
    ],
)
def test_rows_that_are_left_out_are_named(read, content, said):
    values, _, warnings = measured(read(content))
    assert values == VALUES and said in warnings


@pytest.mark.parametrize(
    ("content", "values", "said"),
    [
        ('id,fc (psi)\nA,"4,500"\nB,"5,100"', [4500, 5100], "as thousands"),
        ('id,fc\nA,"4,500"\nB,980.5', [4500, 980.5], ""),
        ("id;fc\nA;4.500\nB;980,5", [4500, 980.5], ""),
        ("id;fc\nA;31,125\nB;29,500", [31.125, 29.5], "decimal comma"),
        ("id;fc\nA;4 500\nB;5'100", [4500, 5100], ""),
        ("fc\n31.125\n29.500", [31.125, 29.5], ""),
        ("fc (MPa)\n30\n1 ksi", [30, 6.894757], ""),
        ("rho (kg/m3)\n2400\n2350", [2400, 2350], "'kg/m3' was not read as a unit"),
        ("fc (bar)\n300\n310", [300, 310], "'bar' was not read as a unit"),
        ("id,fc,Einheit\nA,4500,psi\nB,5100,psi", [4500, 5100], ""),
        ("id,unit,fc\nA,ksi,45\nB,ksi,51", [45, 51], "mentions ksi"),
        ("fc (MPa)\n4 ksi\n5 ksi", [27.579029, 34.473786], "the cells' ksi was used"),
        ("Strengths in psi\nfc\n4500\n5100", [4500, 5100], "mentions psi"),
        (workbook(a=[["fc"], ["31,5"], [29.125]]), [31.5, 29.125], ""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_marks_and_units_are_settled_by_evidence(read, content, values, said):
    found, _, warnings = measured(read(content))
    assert found == pytest.approx(values)
    assert said in warnings and bool(said) == bool(warnings)


REFUSED = {
    "line 2 has 3 cells": "core,fc\n" + lines(mark=","),
    "'31,5' could be one number or two": lines("{x}", ","),
    "'1,32' could be one number or two": "no,MPa\n1,32\n2,29\n3,31",
    "'1,30' could be one number or two": "Cores\n1,30\n2,29\n3,31",
    "'4 500' could be one number or two": "Compressive strength\n4 500\n5 100",
    "'4,500' could have a decimal mark": 'id,fc\nA,"4,500"\nB,"5,100"',
    "'4.500' could have a decimal mark": "id;fc\nA;4.500\nB;5.100",
    "line 2, column 'fc': 'broken'": CLEAN.replace("31.5", "broken"),
    "line 2, column 'fc': '<5'": "fc\n<5\n30\n31",
    "line 3, column 'column 1': 'broken'": "30\n31\nbroken\n32\n33\n34\n35",
    "'1e999' is not a number": CLEAN.replace("28.0", "1e999"),
    "is not in MPa": CLEAN.replace("28.0", "28 mm"),
    "line 2 has a quote that is not closed": CLEAN.replace("A1", '"A1'),
    "only some cells": "fc\n30\n4500 psi",
    "'fy (MPa)' is not a number": CLEAN + "\nbar,fy (MPa)\n" + "S,500\n" * 20,
    "2,000,000 cells": ";".join("a" * 400) + "\n1;2" * 6000,
    "no rows of data": "core,fc\n",
    "old or encrypted": b"\xd0\xcf\x11\xe0" + bytes(64),
    "cannot be read as an Excel workbook": workbook(a=[[1]])[:300],
    "several sheets": workbook(a=[["fc"], [1], [3]], b=[["fy"], [2], [4]]),
    "500 columns": ";".join("1" * 501),
}


@pytest.mark.parametrize(("cause", "content"), REFUSED.items(), ids=REFUSED)
def test_an_ambiguous_file_is_refused_with_the_cause(read, cause, content):
    with pytest.raises(InputError) as caught:
        measured(read(content))
    assert cause in str(caught.value) and caught.value.file and caught.value.remedy


def test_a_sheet_is_chosen_by_name(read):
    assert read(REFUSED["several sheets"], "B").rows == [["2"], ["4"]]


def test_too_many_rows_are_refused(read):
    with pytest.raises(InputError, match="200,000 rows"):
        read("1\n" * (grid.MAX_ROWS + 1))


def test_columns_are_found_by_name_or_number(read):
    table = read("Core,F'c (MPa),x,x\nA,1,2,3")
    assert [table.find(name) for name in ("F'c (MPa)", "fc", "FC (mpa)", 2, "2")] == [1] * 5
    for name, cause in (("x", "2 columns are named"), ("cor", "Did you mean"), (0, "no column")):
        with pytest.raises(InputError, match=cause):
            table.find(name)


@pytest.mark.parametrize("cell", ["2024-03-01", "1.2.2024", "10²", "12:30", "3-4", "1,23,4", "5 A"])
def test_these_are_not_numbers(cell):
    assert numeral(cell) is None


def formatted(number_format, header="fc"):
    book, stream = Workbook(), io.BytesIO()
    for value in (header, 4500, 5100):
        book.active.append([value])
        book.active.cell(book.active.max_row, 1).number_format = number_format
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("number_format", "first", "unit"),
    [
        ('0 "psi"', 4500, "psi"),
        ('#,##0.0" psi";[Red]-#,##0.0" psi"', 4500, "psi"),
        (r"0\ \p\s\i", 4500, "psi"),
        ("#,##0\\ [$psi]", 4500, "psi"),
        ("[$psi-409] 0", 4500, "psi"),
        ('General" kg/cm²"', 4500, "kgf/cm^2"),
        ('[Blue]0.00E+00_)"kPa"', 4500, "kPa"),
        ('0.0,"ksi"', 4.5, "ksi"),
        ('0" mm"', 4500, "mm"),
        ('0"%"', 4500, "%"),
        ("0%", 450_000, "%"),
        ('"N"0', 4500, ""),
        ('0" days"', 4500, ""),
        ('_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', 4500, ""),
    ],
)
def test_a_unit_is_read_from_the_number_format(read, number_format, first, unit):
    column = read(formatted(number_format)).numbers(0)
    assert (column.values[0], column.unit) == (first, unit)


def test_an_unknown_unit_in_the_number_format_is_refused(read):
    with pytest.raises(InputError, match="'4500 tons/sq ft' is not a number"):
        read(formatted('0 "tons/sq ft"')).numbers(0)


SPLIT = {
    "into the last column": "core,fc,remarks\nC1,31.2,\nC2,35,4\nC3,29.8,",
    "with its separator": "core,fc,remarks\nC1,31.2,cracked\nC2,35,4,\nC3,29.8,",
    "shifting a place": "core,fc,place,remarks\nC1,31.2,wall,\nC2,35,4,slab\nC3,29.8,wall,",
    "shifting a number": "core,d,fc,remarks\nC1,99.5,31.2,\nC2,35,4,30.1\nC3,99.0,29.8,",
    "in most rows": "core,fc,remarks\nC1,31.2,\nC2,35,4\nC3,29,8\nC4,28,1",
    "in every row": "core,fc,remarks\n\nC2,35,4\nC3,29,8\nC4,28,1\nC5,30",
    "among whole numbers": "core,fc,remarks\nC1,31,\nC2,35,4\nC3,29,",
}


@pytest.mark.parametrize("content", SPLIT.values(), ids=SPLIT)
def test_a_number_split_at_its_comma_is_refused(read, content):
    with pytest.raises(InputError, match="line 3: '35,4' could be one number or two"):
        read(content)


@pytest.mark.parametrize(
    ("content", "warned"),
    [
        ("core,fc,remarks\nC1,31,25\nC2,35,40\nC3,29,85\nC4,28,10", True),
        ("core,fc,density\nC1,31.2,2400\nC2,35,4\nC3,29.8,2350", True),
        ("core,fc,cover (mm)\nC1,31.2,\nC2,35,40\nC3,29.8,", True),
        ("core,fc,age\nC1,31.2,28\nC2,35,28\nC3,29.8,", False),
        ("core,fc,age\nC1,31,28\nC2,35,7\nC3,29,28\nC4,28,56", False),
        ("no,age,fc,again\n1,28,31.2,\n2,28,35,36.1\n3,28,29.8,", False),
        ("e,A,B\n0,0,0\n0.1,2.5,\n0.2,3.5,", False),
    ],
)
def test_two_whole_numbers_side_by_side_are_read(read, content, warned):
    assert any("read as two cells" in text for text in read(content).warnings) == warned


@given(st.lists(st.integers(100, 999), min_size=3, max_size=8), st.data())
def test_a_decimal_comma_is_never_passed_over(read, tenths, data):
    slips = data.draw(st.sets(st.integers(1, len(tenths) - 1), min_size=1))
    before, after = (
        data.draw(st.sampled_from(["C{},", "{},", "C{},100,"])),
        data.draw(st.sampled_from(["", ",wall", ",28", ",2.31"])),
    )
    rows = [
        before.format(n) + str(x / 10).replace(".", ",."[n not in slips]) + after
        for n, x in enumerate(tenths)
    ]
    header = ",".join("abcd"[: rows[0].count(",") + 1]) + ",remarks"
    with pytest.raises(InputError, match="could be one number or two"):
        read("\n".join([header, *rows]))


@given(
    st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=6),
    st.sampled_from([",.", ";,", ";.", "\t,", "|."]),
    st.sampled_from(["{:.2f}", "{:.4e}", "{:.0f}"]),
)
def test_numbers_survive_saving(read, values, marks, form):
    cells = [form.format(value) for value in values]
    rows = [f"A{n}{marks[0]}{cell.replace('.', marks[1])}" for n, cell in enumerate(cells)]
    table = read("\n".join([f"name{marks[0]}x", *rows]))
    assert np.array_equal(table.numbers(1).values, np.array(cells, dtype=float))


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*'1,;.\t "\n\n-(e#', "23", "fc", "MPa", "%", "mean"]), max_size=30)
)
def test_any_text_is_read_or_refused(read, parts):
    with contextlib.suppress(InputError):
        table = read("".join(parts)).without_summaries()
        for index in table.measured_columns():
            assert len(table.numbers(index).values) == len(table.rows)
