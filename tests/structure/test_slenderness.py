"""What straight chords miss of a column's bowing, against the exact stability functions."""

import math

import pytest

from tests.frames import elastic, frame, jack, prepare

EI, HEIGHT = 30e6 * 0.4**4 / 12, 6.0


@pytest.mark.parametrize(("base", "first_order", "halves"), [("pinned", 3, 1), ("fixed", 12, 2)])
def test_the_warning_gives_the_share_of_stiffness_that_is_missed(base, first_order, halves):
    """Under a rigid beam, a column is one cantilever or two: k = (P/L) u / (tan u − u)."""
    u = 1.0
    axial = EI * (u * halves / HEIGHT) ** 2
    exact = axial / HEIGHT * u / (math.tan(u) - u)
    elastic_stiffness = first_order * EI / HEIGHT**3
    missed = (elastic_stiffness - axial / HEIGHT - exact) / elastic_stiffness
    tables = frame(elastic(), elastic(3000, 3000), [HEIGHT], [8.0], jack(axial), base=base)
    (warning,) = prepare(tables)[1]
    assert f"about {missed:.0%} more" in warning
