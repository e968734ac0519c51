"""Vecchio & Emara (1992): a two-storey frame pushed to 155 mm, which peaked at 333 kN.

The curve is digitised second-hand, from Guner & Vecchio (2010).
"""

import numpy as np
import pytest

from tests.frames import analyse, read
from tests.manual import quoted, stated


@pytest.fixture(params=["opensees", "native"])
def responses(root, request):
    return analyse(read(root / "runs" / "vecchio-emara" / "study.toml"), engine=request.param)


def test_the_peak_is_within_1_per_cent(responses):
    peak = responses.values["peak_load"][0]
    (per_cent,) = quoted("peak is predicted within 1%", "README.md")
    assert peak == pytest.approx(333, rel=per_cent / 100)
    assert [peak] == stated("| 336 kN |")


def test_the_model_is_too_stiff_before_the_peak_and_near_the_test_after_it(responses):
    early, late = np.interp([20, 140], *responses.curves["pushover"][0].T)
    assert [early, late] == stated("| 296 kN and 316 kN |")
    assert [100 * (early / 204 - 1)] == stated("45% too much load")
