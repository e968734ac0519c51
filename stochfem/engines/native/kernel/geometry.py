"""Between the nodes and the simply supported element: linear, P-Δ or corotational."""

from stochfem.engines.native.language.functions import compiled, inlined
from stochfem.engines.native.language.packs import sqrt
from stochfem.engines.native.layout import Element
from stochfem.engines.native.structs import Pack


@inlined
def angle(sin: Pack, cos: Pack) -> Pack:
    """A rotation, by the series of the arctangent of its quarter: to 1e-9 rad within a radian."""
    half = sin / (1.0 + cos)
    t = half / (1.0 + sqrt(1.0 + half * half))
    s = t * t
    return 4.0 * t * (1 - s * (1 / 3 - s * (1 / 5 - s * (1 / 7 - s * (1 / 9 - s * (1 / 11))))))


@compiled
def follow_nodes(element: Element, corotational: int) -> None:
    """The chord's direction, and the element's deformation measured from it."""
    start, end, dx, dy = element.moved_i, element.moved_j, element.dx, element.dy
    ux, uy = end.x - start.x, end.y - start.y
    length = sqrt(dx * dx + dy * dy)
    along, across = dx * ux + dy * uy, dx * uy - dy * ux
    if corotational:
        dx, dy = dx + ux, dy + uy
        current = sqrt(dx * dx + dy * dy)
        inverse, scale = 1.0 / current, 1.0 / (current * length)
        stretch = (2.0 * along + ux * ux + uy * uy) / (current + length)
        turn = angle(across * scale, (length * length + along) * scale)
        element.sway = 0.0
    else:
        inverse = 1.0 / length
        stretch, turn = along * inverse, across * inverse * inverse
        element.sway = element.sways * turn
    element.cos, element.sin, element.inverse_length = dx * inverse, dy * inverse, inverse
    v = element.deformation
    v.n, v.i, v.j = stretch, start.turn - turn, end.turn - turn


@compiled
def turn_to_frame(element: Element, corotational: int) -> None:
    """The element's forces and stiffness, from along and across its chord to the frame's axes."""
    c, s, inverse = element.cos, element.sin, element.inverse_length
    k, q, t = element.k, element.force, element.tangent
    shear = q.n * element.sway - (q.i + q.j) * inverse
    element.force_x, element.force_y = c * q.n - s * shear, s * q.n + c * shear

    across_i, across_j = -(k.ii + k.ij) * inverse, -(k.ij + k.jj) * inverse
    across = (element.sways * q.n - across_i - across_j) * inverse
    coupled = (corotational * (q.i + q.j) * inverse - k.ni - k.nj) * inverse
    t.xx = c * c * k.nn - 2.0 * c * s * coupled + s * s * across
    t.xy = c * s * (k.nn - across) + (c * c - s * s) * coupled
    t.yy = s * s * k.nn + 2.0 * c * s * coupled + c * c * across
    t.xi, t.yi = c * k.ni - s * across_i, s * k.ni + c * across_i
    t.xj, t.yj = c * k.nj - s * across_j, s * k.nj + c * across_j
