"""The material as a study states it."""

import numpy as np
import pytest
from typer.testing import CliRunner

import stochfem
from stochfem.assessment.material_curves import material_curves
from stochfem.cases.case import bind
from stochfem.cli.main import app
from stochfem.inputs.errors import InputError
from stochfem.inputs.scope import Place, Scope
from stochfem.materials.concrete import Concrete
from stochfem.materials.fibre_bundle import FibreBundle
from stochfem.materials.strength import strength_moments
from stochfem.studyfile.schema import StudySpec

KEYS = {"E": 28_000, "mu0": 7.0, "sigma0": 0.5, "correlation_length": 0.1}
BY_STRENGTH = {"fc": 30, "correlation_length": 0.02}
SECTION = {
    "b": 400,
    "h": 400,
    "concrete": "concrete",
    "steel": "steel",
    "bars": [{"depth": 40, "area": 900}, {"depth": 360, "area": 900}],
}
FRAME = {"bays": [6], "storeys": [3, 3], "columns": "member", "beams": "member"}


def case_of(concrete, **variables):
    materials = {
        "concrete": {"type": "fibre-bundle", **concrete},
        "steel": {"type": "steel", "fy": 400},
    }
    spec = StudySpec(
        variables=variables,
        materials=materials,
        sections={"member": SECTION},
        frame=FRAME,
        analysis={"type": "pushover"},
        reliability={"limit_state": "peak_load - 50"},
    )
    return bind(spec)


def sample(case, size):
    space = case.problem.space
    return space.to_physical(np.random.default_rng(0).standard_normal((size, len(case.draws))))


def laws(case, inputs, place=None):
    scope = Scope(inputs, case.names.definitions())
    return case.spec.materials["concrete"].law("concrete", scope.at(place) if place else scope)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"dimensions": 2},
        {"correlation_of": "strain"},
        {"rupture_strain": "normal", "sigma0": 900},
    ],
    ids=str,
)
def test_fc_is_the_mean_strength(keys):
    case = case_of(BY_STRENGTH | keys)
    assert list(case.draws) == ["concrete.omega1", "concrete.omega2"]
    assert laws(case, sample(case, 10_000)).strength.mean() == pytest.approx(30, rel=0.005)
    assert not case.warnings


def test_a_random_fc_adds_its_scatter_to_the_bundles():
    case = case_of(BY_STRENGTH | {"fc": "f"}, f={"dist": "lognormal", "mean": 30, "cov": 0.1})
    damage = FibreBundle(**BY_STRENGTH).damage()
    own = strength_moments(damage.mu0, damage.sigma0, damage.field)[1]
    strength = laws(case, sample(case, 20_000)).strength
    assert strength.mean() == pytest.approx(30, rel=0.005)
    assert strength.std() / 30 == pytest.approx(np.sqrt((1 + own**2) * 1.01 - 1), rel=0.02)


def test_concrete_peaks_at_each_samples_fc_and_ft():
    law = Concrete(fc="f", ft="f / 10").law("c", Scope({"f": np.array([10.0, 80.0])}))
    assert (*law.strength, *law.tension.strength) == pytest.approx((10, 80, 1, 8))
    assert list(law.E) == pytest.approx([21_500, 43_000])


def test_fixed_omegas_leave_nothing_random():
    case = case_of({"E": 28_000, "omega1": 7, "omega2": 0.2})
    assert not case.draws
    assert laws(case, {}).omega2 == pytest.approx(0.2)


def test_tension_is_off_unless_given_and_then_is_a_bundle_of_its_own():
    plain, case = case_of(KEYS), case_of(KEYS | {"ft": 2.5})
    assert laws(plain, sample(plain, 2)).tension is None
    law = laws(case, sample(case, 20_000))
    assert law.tension.strength.mean() == pytest.approx(2.5, rel=0.01)
    assert abs(np.corrcoef(law.strength, law.tension.strength)[0, 1]) < 0.03


@pytest.mark.parametrize(
    ("keys", "draws", "between_storeys"),
    [
        ({"per": "storey"}, 2, 0),
        ({"per": "member"}, 6, 0),
        ({"frame_correlation_length": 5}, 6, np.exp(-3 / 5)),
        ({"frame_correlation_length": 5, "per": "storey"}, 2, np.exp(-3 / 5)),
    ],
)
def test_omegas_vary_over_the_frame(keys, draws, between_storeys):
    case = case_of(KEYS | keys)
    assert len(case.draws) == 2 * draws
    inputs = sample(case, 10_000)
    lower, upper = (laws(case, inputs, Place(f"column_{s}_1", s)) for s in (1, 2))
    for name in ("omega1", "omega2"):
        found = np.corrcoef(getattr(lower, name), getattr(upper, name))[0, 1]
        assert found == pytest.approx(between_storeys, abs=0.03)
    assert (upper.omega1.var(), upper.omega2.mean()) == pytest.approx((0.045, 0.205), rel=0.04)


def test_a_simulated_field_has_the_moments_of_the_appendix():
    case = case_of(KEYS | {"fibres": 128})
    law = laws(case, sample(case, 5000))
    assert (law.omega1.var(), law.omega2.mean()) == pytest.approx((0.045, 0.205), rel=0.04)
    at_the_means = laws(case, case.setting.means)
    assert at_the_means.omega2 == pytest.approx(0.205, rel=0.02)


@pytest.mark.parametrize(
    ("keys", "key"),
    [(KEYS | {"fibres": 16}, "fibres"), ({"fc": 30, "correlation_length": 0.1}, "CoV of 0.34")],
)
def test_doubtful_fields_draw_a_warning(keys, key):
    assert any(key in text for text in case_of(keys).warnings)


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"fc": 30}, "mu0"),
        ({"mu0": None}, "mu0"),
        ({"mu0": 1100}, "mu0"),
        ({"sigma0": 500}, "sigma0"),
        ({"rupture_strain": "normal"}, "mu0"),
        ({"E": None}, "E"),
        ({"correlation_length": None}, "correlation_length"),
        ({"correlation_length": "x"}, "correlation_length"),
        ({"correlation_order": 3}, "correlation_order"),
        ({"frame_correlation_length": "x"}, "frame_correlation_length"),
        ({"fibres": 200, "dimensions": 2}, "fibres"),
        ({"fibres": 64, "omega1": 7}, "fibres"),
        ({"tension": True}, "tension"),
        ({"tension": {"sigma0": 0.3}}, "tension.mu0"),
    ],
)
def test_bad_keys_are_named(keys, key):
    given = {name: value for name, value in (KEYS | keys).items() if value is not None}
    with pytest.raises(InputError) as caught:
        case_of(given, x={"dist": "uniform", "lower": 0.1, "upper": 0.2})
    assert caught.value.key == f"materials.concrete.{key}"


@pytest.mark.parametrize("keys", [{}, {"per": "member", "ft": 2}, {"fibres": 64}], ids=str)
def test_the_report_gets_each_samples_curve(keys):
    case = case_of(KEYS | keys)
    inputs = sample(case, 5)
    curves = material_curves(case, inputs, np.full(5, 0.2))["concrete"]
    law = laws(case, inputs, next(iter(case.draws.values())).place)
    assert curves["samples"] == pytest.approx(law.stress(curves["strain"][None]), rel=1e-5)


def test_every_grade_loads_with_its_nominal_value_in_the_lower_tail(root, tmp_path):
    files = [f for code in ("en", "gb", "aci") for f in (root / "materials").glob(f"{code}-*.toml")]
    assert len(files) > 15
    for file in files:
        name = "fy" if "steel" in file.read_text(encoding="utf-8") else "fc"
        study = tmp_path / "study.toml"
        study.write_text(f"include = ['{file}']\n[reliability]\nlimit_state = '{name}'")
        case = bind(StudySpec(**stochfem.load(study).to_dict()))
        strength = case.names.marginals[name]
        assert 0.001 < strength.cdf(strength.nominal) < 0.15, file.name
        assert not case.warnings
        for key, material in case.spec.materials.items():
            law = material.law(key, case.setting.scope())
            if name == "fy":
                assert law.stress(law.rupture_strain) == pytest.approx(law.fu, rel=0.01)


def test_new_copies_a_grade_and_overwrites_nothing(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, second = (CliRunner().invoke(app, ["new", "GB-C30"]) for _ in range(2))
    assert 'include = ["materials/gb-c30.toml"]' in first.stdout and second.exit_code == 2
    file = "materials/gb-c30.toml"
    assert (tmp_path / file).read_bytes() == (root / file).read_bytes()
