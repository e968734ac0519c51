"""Yi, He, Xiao & Kunnath (2008), ACI Structural Journal 105(4), transcribed second-hand."""

import numpy as np
import pytest

import stochfem
from tests.manual import stated

# The drop of the middle column in mm, and the load that the frame had taken over in kN.
MEASURED = np.array(
    [
        [25, 73.4],
        [50, 78.2],
        [100, 79.9],
        [140, 81.4],
        [200, 83.7],
        [300, 89.5],
        [350, 94.3],
        [400, 102.4],
        [450, 103.0],
    ]
)


@pytest.fixture(params=["opensees", "native"])
def study(root, request):
    return stochfem.load(root / "runs/yi-pushdown", {"analysis.engine": request.param}).to_dict()


@pytest.mark.slow
def test_the_resistance_is_near_until_a_bar_breaks_early_and_27_per_cent_low_after(study):
    results = stochfem.Study(**study).run(workers=1)
    drop, resistance = results.cases[0].curves["resistance"][0].T
    assert drop[-1] > MEASURED[-1, 0]
    *before, after = 100 * (np.interp(MEASURED[:, 0], drop, resistance) / MEASURED[:, 1] - 1)
    assert [-min(before), max(before)] == stated("from 9.0% below to 0.4% above")
    assert [drop[resistance.argmax()], resistance.max()] == stated("at 447 mm under 96 kN")
    low = {"opensees": "27% low", "native": "28% on the native engine"}
    assert [-after] == stated(low[study["analysis"]["engine"]])
    assert results.figures()["pushdown"].axes[0].get_ylabel().endswith("(kN)")
