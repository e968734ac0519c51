"""What is read from a frame that has lost columns, for every engine. Units are MN and m.

These are plain enough for Numba to compile and for an exported script to carry. `moved` is the
displacement since gravity, `support` the forces that the lost columns exerted on the nodes, and
`forces` each element's tension and end moments. All are flat, three numbers to a node or element.
"""

from collections.abc import Sequence

# The columns of a trace, which has a row for each step. `CLOCK` is the time or the released share.
CLOCK, DROP, WORK, ROTATION, ROTATION_RATIO, SHEAR_RATIO = range(6)
TRACE_COLUMNS = 6
NOTICEABLE_SHARE = 0.002
"""To go on by less than this share of the displacement is not to be still falling."""


def leading_top(moved: Sequence[float], before: Sequence[float], tops: Sequence[int]) -> int:
    """The joint to control next: of those over a lost column, the one that fell most last step."""
    leader, most = tops[0], -1.0
    for node in tops:
        fall = before[3 * node + 1] - moved[3 * node + 1]
        if fall > most * 1.001:
            leader, most = node, fall
    return leader


def largest_drop(moved: Sequence[float], tops: Sequence[int]) -> float:
    drop = -moved[3 * tops[0] + 1]
    for node in tops:
        drop = max(drop, -moved[3 * node + 1])
    return drop


def largest_move(moved: Sequence[float]) -> float:
    """The farthest that any node has gone, down or sideways."""
    move = 0.0
    for node in range(len(moved) // 3):
        move = max(move, abs(moved[3 * node]), abs(moved[3 * node + 1]))
    return move


def column_force(support: Sequence[float], tops: Sequence[int]) -> float:
    """The weight that the lost columns held up."""
    force = 0.0
    for node in tops:
        force += support[3 * node + 1]
    return force


def released_work(moved: Sequence[float], support: Sequence[float]) -> float:
    """The work that releasing all of the support at once would have done so far."""
    work = 0.0
    for freedom in range(len(moved)):
        work -= support[freedom] * moved[freedom]
    return work


def chord_rotation(moved: Sequence[float], beams: Sequence[Sequence[float]]) -> tuple[float, float]:
    """The largest chord rotation of any beam, and the largest share of a beam's capacity."""
    largest = ratio = 0.0
    for beam in beams:
        rotation = abs(moved[3 * int(beam[0]) + 1] - moved[3 * int(beam[1]) + 1]) / beam[2]
        largest, ratio = max(largest, rotation), max(ratio, rotation / beam[3])
    return largest, ratio


def shear_ratio(forces: Sequence[float], shears: Sequence[Sequence[float]]) -> float:
    """The largest shear over strength, at the ends of any element.

    A row of `shears` holds the element's length; the shear of its own loads at each end; and its
    strength from the ties alone, with no axial force, and for each unit of tension and compression.
    """
    ratio = 0.0
    for element in range(len(shears)):
        row, tension = shears[element], forces[3 * element]
        bending = (forces[3 * element + 1] + forces[3 * element + 2]) / row[0]
        strength = max(row[3], row[4] - tension * (row[5] if tension > 0 else row[6]))
        ratio = max(ratio, abs(bending + row[1]) / strength, abs(bending + row[2]) / strength)
    return ratio


def still_falling(moved: Sequence[float], tops: Sequence[int], lowest: list[float]) -> bool:
    """Whether a joint over a lost column is at a new low, or the frame leans further than ever.

    `lowest` has a place for each top and a last one for the sway. It starts at zero and is updated.
    """
    sway = 0.0
    for node in range(len(moved) // 3):
        sway = max(sway, abs(moved[3 * node]))
    noticeable = NOTICEABLE_SHARE * max(sway, largest_drop(moved, tops))
    falling = False
    for place in range(len(tops) + 1):
        reached = -moved[3 * tops[place] + 1] if place < len(tops) else sway
        if reached > lowest[place] + noticeable:
            lowest[place], falling = reached, True
    return falling
