import numpy as np
import pytest

import stochfem
from stochfem.analyses.column_removal import ColumnRemoval
from stochfem.analyses.job import Job
from stochfem.codes.ufc import NOT_COMPLIANCE
from stochfem.inputs.errors import InputError
from stochfem.inputs.scope import Definitions
from stochfem.probability.responses import Status
from stochfem.structure.model import Model
from tests.damaged_frames import clamped, concrete_frame


def study(kind="column-removal", tables=None, more=None, **keys):
    analysis = {"type": kind, "remove": {"line": 2}} | keys
    return stochfem.Study(**(tables or clamped()), **(more or {}), analysis=analysis)


@pytest.mark.parametrize(
    ("kind", "keys", "key", "words"),
    [
        ("column-removal", {"remove": {"line": 4}}, "analysis.remove.line", "from 1 to 3"),
        ("column-removal", {"remove": {"line": 1}}, "loads", "no weight rests"),
        ("column-removal", {"damping": 5}, "analysis.damping", "at most 1"),
        ("column-removal", {"removal_time": -1}, "analysis.removal_time", "at least 0"),
        ("column-removal", {"removal_time": 1e6}, "analysis.removal_time", "200,000 steps"),
        ("column-removal", {"duration": 1e300}, "analysis.duration", "200,000 steps"),
        ("column-removal", {"time_step": 1e-9}, "analysis.time_step", "200,000 steps"),
        ("column-removal", {"time_step": 0.05}, "analysis.time_step", "period of 0.15 s"),
        ("column-removal", {"max_displacement": 3000}, "analysis.max_displacement", "1400 mm"),
        ("column-removal", {"rotation_capacity": 4}, "analysis.rotation_capacity", "at most 1"),
        ("column-removal", {"combination": "ufc"}, "loads.weight.kind", "UFC"),
        ("pushdown", {"rotation_capacity": "ufc"}, "sections.beam.concrete", "no compressive"),
        ("pushdown", {"increase_factor": 0.5}, "analysis.increase_factor", "at least 1"),
        ("pushdown", {"increase_factor": "uf"}, "analysis.increase_factor", "uf"),
        ("pushdown", {"displacement_step": 1e-4}, "analysis.displacement_step", "10,000 steps"),
    ],
)
def test_bad_input_is_refused_before_any_run(kind, keys, key, words):
    with pytest.raises(InputError, match=words) as raised:
        study(kind, **keys)
    assert raised.value.key == key


def test_a_coarse_time_step_draws_a_warning():
    assert "time_step" in study(time_step=0.012).warnings[-1]


def test_the_summary_states_the_damping_and_disclaims_compliance():
    keys = {"rotation_capacity": "UFC", "damping": 0.02, "fibres": 6}
    results = study(tables=concrete_frame(), **keys).run(workers=1)
    case = results.summary()["cases"][0]
    assert "Damping is 2% of critical" in case["notes"][0]
    assert NOT_COMPLIANCE in case["notes"]
    assert case["time_step"] == pytest.approx(case["responses"]["period"]["mean"] / 40)
    assert results.figures()["history"].axes[0].get_xlabel().endswith("(s)")


def test_a_sample_does_not_depend_on_its_batch_even_beside_an_impossible_one():
    tables = clamped()
    tables["sections"]["beam"]["h"] = "depth"
    job = Job(ColumnRemoval(remove={"line": 2}), Model(**tables), Definitions(), ("depth",))
    batch = job({"depth": np.array([400.0, -1.0, 0.0, 500.0])}, 4)
    alone = job({"depth": np.array([500.0])}, 1)
    assert batch.status[1] == batch.status[2] == Status.INVALID_INPUT
    assert np.array_equal(batch.curves["history"][3], alone.curves["history"][0])
