"""`auto` and the audit on generated studies. `benchmarks/trust.py` runs many more."""

import pytest

from benchmarks.trust import Run, is_far_off, is_wrong, measure

SLOW = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 40)]


@pytest.mark.parametrize("seed", [*range(4), *SLOW])
@pytest.mark.parametrize("cost", ["formula", "moderate"])
def test_auto_is_trusted_and_right(cost, seed):
    record = measure(Run("auto", cost, seed))
    assert record["trusted"]
    assert not is_wrong(record)


@pytest.mark.parametrize("seed", [0, 1, *SLOW[:16]])
def test_auto_is_within_a_factor_of_two_at_high_cost(seed):
    record = measure(Run("auto", "costly", seed))
    assert record["trusted"]
    assert not is_far_off(record)


@pytest.mark.parametrize("seed", [*range(4), *SLOW])
@pytest.mark.parametrize("method", ["form", "subset"])
def test_a_named_method_is_right_or_untrusted(method, seed):
    record = measure(Run(method, "moderate", seed))
    assert not (record["trusted"] and is_wrong(record))
