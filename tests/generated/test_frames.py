"""The frames' truths: their conditioning against sampling, and whether they are still current."""

import numpy as np
import pytest
from scipy import special

from tests.generated import frame_truths
from tests.generated.frames import design, generate_frame, stored
from tests.generated.quantities import frozen
from tests.generated.studies import limit_states, python_function


def fails(frame, columns, capacity):
    """By the study's own formulas, evaluated by Python."""
    columns = columns | {frame.design.response: capacity}
    margins = python_function(limit_states(frame.tables()["reliability"]), columns)(**columns)
    return (np.min([*margins.values()], axis=0) < 0) | (capacity == 0)


def sampled(frame, size, rng):
    return {name: frozen(keys).rvs(size, rng) for name, keys in frame.design.variables.items()}


@pytest.mark.parametrize("seed", stored())
def test_conditioning_matches_sampling_of_the_written_limit_states(seed):
    frame, size = generate_frame(seed), 50_000
    inputs = {"G": np.array([30.0]), "Q": np.array([25.0])}
    capacity = np.array([1.3 * frame.sizes.lateral if frame.design.is_pushover else 0.97])
    (chance,) = frame_truths.chance(frame.design, frame.sizes.lateral, inputs, capacity)
    columns = sampled(frame, size, np.random.default_rng(seed)) | inputs
    error = np.sqrt(chance * (1 - chance) / size)
    assert np.mean(fails(frame, columns, capacity)) == pytest.approx(chance, abs=4 * error)


@pytest.mark.parametrize("seed", stored())
def test_the_engine_still_gives_what_the_truth_rests_on(seed):
    frame = generate_frame(seed)
    probes = frame_truths.Analysis(frame.design, frame.sizes.steel_ratio).probes(frame.design.beta)
    remedy = f"Remake the truth: {frame_truths.COMMAND} {seed}"
    assert probes == pytest.approx(stored()[seed]["probes"], rel=2e-3), remedy


def test_the_truths_are_precise_and_in_range():
    for frame in map(generate_frame, stored()):
        assert frame.error <= 0.03 * frame.pf
        assert 1.8 < -special.ndtri(frame.pf) < 4.7


class Cliffs:
    """In place of the engine, a capacity that is nil past either of two planes."""

    def __init__(self, frame, steel_ratio):
        self.frame, self.variables = frame, ["G", "Q", "S", "fc", "fy"]

    def inputs(self, u):
        return {}

    def capacity(self, u):
        return 100.0 * (u[:, 1] < 4.4) * (u[:, 2] - u[:, 4] < 4.5 * 2**0.5)

    def run(self, u):
        return self.capacity(u), np.zeros(len(u), dtype=bool)

    def probes(self, beta):
        return []


@pytest.mark.slow
def test_the_long_run_finds_two_cliffs_of_known_probability(monkeypatch):
    monkeypatch.setattr(frame_truths, "Analysis", Cliffs)
    monkeypatch.setattr(frame_truths, "steel_ratio", lambda frame: 0.01)
    errors = []
    for stream in range(318, 325):
        monkeypatch.setattr(frame_truths, "STREAM", stream)
        entry = frame_truths.truth(1)
        expected = special.ndtr([-4.4, -4.5]).sum()
        expected += frame_truths.chance(design(1), entry["lateral"], {}, np.array([100.0]))[0]
        assert entry["pf"] == pytest.approx(expected, abs=3 * entry["error"])
        errors.append(entry["error"] / expected)
    # Now and then an early round draws one heavy sample, and the stated error is larger.
    assert np.median(errors) < 0.03
