"""Study files as people save them, and their includes."""

import pytest

import stochfem
from stochfem.studyfile.files import MAX_BYTES
from tests.small_studies import MARGIN, PORTAL


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("Poutre à étages, 框架", "utf-8"),
        ("Poutre à étages, 框架", "utf-8-sig"),
        ("Poutre à étages, 框架", "utf-16"),
        ("Poutre à étages, 框架", "utf-16-le"),
        ("Poutre à étages, 框架", "utf-16-be"),
        ("Träger über dem Café", "cp1252"),
        ("五层框架的可靠度", "gbk"),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, title, encoding, line_end):
    text = MARGIN.replace("Margin", title).replace("\n", line_end)
    study = stochfem.load(write(text, "étude 框架/study.toml", encoding).parent)
    assert study.to_dict() == stochfem.load(write(MARGIN), {"title": title}).to_dict()


def test_letter_case_and_aliases(write):
    usual = PORTAL.replace(
        '"concrete"\nfc', '"fibre-bundle"\nE = 28000\nsigma0 = 0.5\ncorrelation_length = 0.1\nfc'
    )
    usual = usual.replace("cov = 0.3", "std = 18")
    typed = usual
    for ours, theirs in [
        ("fibre-bundle", "Fiber Bundle"),
        ("storeys", "stories"),
        ("std", "sd"),
        ("gumbel", "GUMBEL"),
        ("pushover", "PushOver"),
        ("[frame]", "[Frame]"),
        ("quadrature", "Quadrature"),
    ]:
        typed = typed.replace(ours, theirs)
    assert stochfem.load(write(typed)).to_dict() == stochfem.load(write(usual, "b.toml")).to_dict()


def test_the_including_file_wins_and_then_the_later_include(write):
    write(MARGIN, "parts/base.toml")
    write('include = ["base.toml"]\ntitle = "Second"\nvariables.S.mean = 5', "parts/second.toml")
    study = write('include = ["parts/base.toml", "parts\\\\second.toml"]\nvariables.R.cov = 0.2')
    tables = stochfem.load(study).to_dict()
    assert tables["title"] == "Second"
    assert tables["variables"] == {
        "R": {"dist": "normal", "mean": 10, "cov": 0.2},
        "S": {"dist": "normal", "mean": 5, "std": 1},
    }


def test_an_error_names_the_included_file_that_holds_it(write):
    write(PORTAL.replace("b = 300", "b = -300"), "frame.toml")
    with pytest.raises(stochfem.InputError, match=r"frame\.toml: sections\.member\.b: "):
        stochfem.load(write('include = ["frame.toml"]'))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('include = ["study.toml"]', "including itself"),
        ("include = 3", "not a list of paths"),
        ("#" * (MAX_BYTES + 1), "over the limit"),
        ("a = " + "[" * 5000 + "]" * 5000, "nests deeper"),
        ("a = " + "{a = " * 40 + "1" + "}" * 40, "nests deeper"),
        ("a" + ".a" * 100_000 + " = 1", "nests deeper"),
        ("title = “Frame”", "straight quotes"),
        ("[variables]\nx = 1,5", "with a point"),
        ("", "asks for nothing"),
        ("\0\0\1\2\3", "not readable text"),
    ],
    ids=lambda value: value[:16],
)
def test_refusals(write, text, message):
    with pytest.raises(stochfem.InputError, match=message):
        stochfem.load(write(text))


def test_includes_that_double_at_each_level_are_refused(write):
    for level in range(14):
        write(f'include = ["{level + 1}.toml", "{level + 1}.toml"]', f"{level}.toml")
    with pytest.raises(stochfem.InputError, match="may include"):
        stochfem.load(write("", "14.toml").with_name("0.toml"))


def test_definitions_that_double_at_each_level_are_refused(write):
    chain = "".join(f'v{n + 1} = "v{n} + v{n}"\n' for n in range(40))
    text = MARGIN.replace("[variables]", f'[variables]\nv0 = "S"\n{chain}')
    with pytest.raises(stochfem.InputError, match="terms"):
        stochfem.load(write(text), {"reliability.load": "v40"})


def test_a_new_value_displaces_the_keys_that_no_longer_apply(write):
    overrides = {"reliability.method": "form", "reliability.limit_state": "peak_load - wind"}
    options = stochfem.load(write(PORTAL), overrides).to_dict()["reliability"]
    assert not options.keys() & {"points", "resistance", "load"}
    with pytest.raises(stochfem.InputError, match=r"reliability\.points"):
        stochfem.load(write(PORTAL), overrides | {"reliability.points": 9})
