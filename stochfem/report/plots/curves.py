"""Pushover and moment-curvature curves, and those that a user's function returns."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.probability.responses import collapsed, undetermined
from stochfem.report.figure import BLUE, RED, Plot, label, literal, new_figure
from stochfem.results.case import CaseResult

MOST_CURVES = 120
MOST_CASES = 7
MOST_OWN_CURVES = 6
_TITLES = {"pushover": "pushover curve", "moment_curvature": "moment–curvature curve"}


def case_plots(case: CaseResult) -> Iterator[Plot]:
    for name, title in _TITLES.items():
        if any(len(points) > 1 for points in case.curves.get(name, [])):
            yield _samples(case, name, title)
    if case.study.get("analysis", {}).get("type") == "python":
        for name in [name for name in case.curves if name not in _TITLES][:MOST_OWN_CURVES]:
            if drawable := [points for points in case.curves[name] if len(points) > 1]:
                yield _own(case, name, drawable)


def sweep_plots(cases: Sequence[CaseResult]) -> Iterator[Plot]:
    for name, title in _TITLES.items():
        if len(cases) > MOST_CASES or not all(case.curves.get(name) for case in cases):
            continue
        figure, axes = _figure(cases[0], name)
        for case in cases:
            settings = case.summary.get("parameters", {})
            text = ", ".join(f"{key.rpartition('.')[2]} = {settings[key]}" for key in settings)
            curve = case.curves[name][_median_row(case, name)]
            axes.plot(*curve.T, label=literal(text[:60] or "base case"))
        _finish(axes)
        sampled = any(len(case.status) > 1 for case in cases)
        caption = f"The {title} of each case{', for its median peak' if sampled else ''}."
        yield Plot(f"{name.replace('_', '-')}-by-case", caption, figure)


def _samples(case: CaseResult, name: str, title: str) -> Plot:
    figure, axes = _figure(case, name)
    curves, unknown = case.curves[name], undetermined(case.status)
    drawable = np.flatnonzero([len(points) > 1 for points in curves])
    ranked = drawable[np.argsort(_peaks(curves)[drawable], kind="stable")]
    rows = ranked[np.linspace(0, len(ranked) - 1, min(len(ranked), MOST_CURVES)).astype(int)]
    shares = _weights(case) / _weights(case).max()
    alone = len(curves) == 1
    for row in rows:
        alpha = 1 if alone or unknown[row] else max(0.7 * shares[row] ** 0.4, 0.15)
        colour = RED if unknown[row] else BLUE
        axes.plot(*curves[row].T, color=colour, linewidth=1.8 if alone else 0.8, alpha=alpha)
    if tops := [curves[row][curves[row][:, 1].argmax()] for row in rows if not unknown[row]]:
        text = f"peak, {tops[0][1]:.4g} {axes.get_ylabel().rpartition('(')[2][:-1]}"
        style = {"color": "black", "markersize": 8 if alone else 3, "clip_on": False}
        axes.plot(*np.transpose(tops), ".", label=text if alone else "peaks", **style)
    if unknown[rows].any():
        axes.plot([], [], color=RED, linewidth=0.8, label="not finished, so the peak is unknown")
    _finish(axes)

    caption = f"The {title}." if alone else f"The {title}s of {len(rows)} samples"
    if not alone:
        caption += f" out of {len(curves):,}." if len(rows) < len(curves) else "."
        caption += " Fainter samples weigh less." if np.ptp(shares) else ""
    if fallen := int(collapsed(case.status).sum()):
        caption += f" {fallen:,} collapsed before they were pushed, and have no curve."
    return Plot(name.replace("_", "-"), caption, figure)


def _own(case: CaseResult, name: str, curves: Sequence[Array]) -> Plot:
    """Nothing is known of its shape, so no peak is marked and neither axis starts at zero."""
    figure, axes = _figure(case, name)
    shown = curves[:: -(-len(curves) // MOST_CURVES)]
    for points in shown:
        axes.plot(*points.T, color=BLUE, linewidth=0.8, alpha=max(len(shown) ** -0.3, 0.25))
    caption = f"The function's curve {name}, for {len(shown)} of {len(curves):,} samples."
    return Plot(f"curve-{name}", caption, figure)


def _figure(case: CaseResult, name: str) -> tuple[Any, Any]:
    x, x_unit, y, y_unit = case.curve_axes[name]
    return new_figure(label(x, x_unit), label(y, y_unit))


def _finish(axes: Any) -> None:
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower right")


def _peaks(curves: Sequence[Array]) -> Array:
    return np.array([points[:, 1].max(initial=0) for points in curves])


def _weights(case: CaseResult) -> Array:
    """Equal, where the method's samples stand for no probabilities."""
    weights = np.nan_to_num(np.abs(case.weights))
    return weights if weights.any() else np.ones(len(weights))


def _median_row(case: CaseResult, name: str) -> int:
    order = np.argsort(_peaks(case.curves[name]), kind="stable")
    total = np.cumsum((_weights(case) * ~undetermined(case.status))[order])
    return int(order[np.searchsorted(total, total[-1] / 2)])
