"""What the step control promises of its answers, on a spring whose curve is known."""

import pytest

from stochfem.engines.push_control import pushover
from stochfem.engines.step_control import RELAXED, RUNNING, apply_gravity
from tests.engines.test_push_control import PUSH, Spring, brittle


class StandsOnlyRelaxed(Spring):
    """Past 90% of its gravity load, it converges only while its damage lags."""

    def load_step(self, level, increment):
        exact_fails = level < RELAXED and self.gravity + increment > 0.9
        if exact_fails:
            self.budget -= 1
        return not exact_fails and super().load_step(level, increment)


def test_a_relaxed_state_does_not_count_as_standing():
    assert apply_gravity(Spring(brittle(0.5))) == RUNNING
    assert apply_gravity(StandsOnlyRelaxed(brittle(0.5), carries=2.0)) != RUNNING


@pytest.mark.parametrize("end", [0.111, 0.337, 0.5, 0.519, 0.733])
def test_a_peak_between_steps_is_found_within_half_a_per_cent(end):
    spring = Spring(brittle(end))
    pushover(spring, PUSH)
    assert max(load for _, load in spring.curve) == pytest.approx(1, rel=0.005)
