"""A sample's key changes with all that determines its responses, and with nothing else."""

from dataclasses import replace

import numpy as np
import pytest

from stochfem.inputs.scope import Definitions
from stochfem.results.store import sample_keys
from tests.frames import frame, jack, job, section


def key(tables=None, analysis=(), x=1.0, **fields):
    made = job(tables or frame(section()), **dict(analysis))
    made = replace(made, **{"inputs": ("x",)} | fields)
    return sample_keys(made, {name: np.array([x]) for name in made.inputs}, 1)[0]


CHANGES = {
    "section": {"tables": frame(section(bottom=1201))},
    "frame": {"tables": frame(section(), storeys=[3.1])},
    "load": {"tables": frame(section(), loads=jack(10))},
    "material": {"tables": frame(section(), materials={"steel": {"type": "steel", "fy": 401}})},
    "analysis": {"analysis": {"max_drift": 0.011}},
    "engine": {"analysis": {"engine": "native"}},
    "constant": {"definitions": Definitions(formulas={"c": 2.0})},
    "draws": {"definitions": Definitions(per={"x": "member"})},
    "input's name": {"inputs": ("y",)},
    "input's value": {"x": 1 + 1e-9},
}


@pytest.mark.parametrize("change", CHANGES)
def test_whatever_determines_the_responses_is_in_the_key(change):
    assert key(**CHANGES[change]) != key()


def test_a_time_limit_and_the_last_bit_of_an_input_are_not():
    assert key(analysis={"timeout": 77}, x=np.nextafter(1, 2)) == key()
