"""Reinforced-concrete frames that nobody chose, as studies whose Pf is known from long runs.

A seed draws the frame, its variables and its limit states. Two sizes then bring it to the β that
was drawn. `frame_truths` finds them and the true Pf, and stores them in frame_truths.json.
Run `python -m tests.generated.frames SEED` to read a study.
"""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from pprint import pprint
from typing import NamedTuple

import numpy as np

from tests.generated.ingredients import Composer

TRUTHS = Path(__file__).with_name("frame_truths.json")
STREAM = 318
"""Keeps a frame's random numbers apart from those of the study with the same seed."""
WEIGHT = {"G": 1.0, "Q": 0.3}
"""The share of each floor load that an earthquake moves."""
# A sideways load of unit mean, and its families and range of CoV.
LATERAL = {
    "W": (("gumbel", "gumbel", "weibull"), (0.2, 0.4)),
    "E": (("lognormal",), (0.4, 0.8)),
}


class Sizes(NamedTuple):
    """What a designer would adjust."""

    steel_ratio: float
    """The beams' top bars, over the section's area."""
    lateral: float = 1.0
    """The unit of the sideways loads, in kN."""


@dataclass(frozen=True)
class Design:
    """A frame and its question, not yet sized."""

    seed: int
    beta: float
    """The reliability index to aim at."""
    gravity_beta: float
    """The same for failure under the floor loads alone."""
    ingredients: tuple[str, ...]
    variables: dict[str, dict]
    model: dict[str, dict]
    """The study's other tables, less the beams' bars and `[reliability]`."""
    bottom_share: float
    """The beams' bottom bars, over their top bars."""
    form: str
    """The key of `[reliability]` that states failure."""

    @property
    def is_pushover(self):
        return self.model["analysis"]["type"] == "pushover"

    @property
    def response(self):
        """The response that is the frame's capacity."""
        return "peak_base_shear" if self.is_pushover else "dynamic_load_factor"

    @property
    def mean_weight(self):
        return round(sum(share * self.variables[k]["mean"] for k, share in WEIGHT.items()), 3)

    def tables(self, sizes, **options):
        """The tables for `stochfem.Study`. `options` are further keys of `[reliability]`."""
        beam = self.model["sections"]["beam"]
        top = round(sizes.steel_ratio * beam["b"] * beam["h"], 1)
        beam = beam | {"bars": _bars(beam["h"], top, round(self.bottom_share * top, 1))}
        return self.model | {
            "variables": self.variables,
            "sections": self.model["sections"] | {"beam": beam},
            "reliability": self._reliability(sizes.lateral) | options,
        }

    def _reliability(self, lateral):
        def factored(factor, text):
            return f"{factor} * {text}" if factor in self.variables else text

        loads = {name: f"{lateral:g} * {name}" for name in LATERAL if name in self.variables}
        if "load from the weight" in self.ingredients:
            weight = " + ".join(f"{share:g} * {name}" for name, share in WEIGHT.items())
            loads["E"] += f" * ({weight}) / {self.mean_weight:g}"
        resistance = factored("theta_R", self.response)
        if self.form == "limit_states":
            margins = {k: f"{resistance} - {factored('theta_E', x)}" for k, x in loads.items()}
            return {"limit_states": {f"under_{k}": g for k, g in margins.items()}}
        load = f"max({', '.join(loads.values())})" if len(loads) > 1 else "".join(loads.values())
        load = factored("theta_E", load) if load else "1"
        if self.form == "resistance":
            return {"resistance": resistance, "load": load}
        return {"limit_state": f"{resistance} - {load}"}


@dataclass(frozen=True)
class GeneratedFrame:
    """A sized frame, with its true Pf."""

    design: Design
    sizes: Sizes
    pf: float
    error: float
    """The standard error of `pf`."""

    def tables(self, **options):
        """The tables for `stochfem.Study`. `options` are further keys of `[reliability]`."""
        return self.design.tables(self.sizes, **options)


def stored():
    """The entries of frame_truths.json, by seed."""
    frames = json.loads(TRUTHS.read_text(encoding="utf-8"))["frames"] if TRUTHS.exists() else []
    return {entry["seed"]: entry for entry in frames}


def generate_frame(seed):
    """The study of this seed, which must be among those `stored`."""
    entry = stored()[seed]
    sizes = Sizes(*(entry[key] for key in Sizes._fields))
    return GeneratedFrame(design(seed, entry["attempt"]), sizes, entry["pf"], entry["error"])


def design(seed, attempt=0):
    """One in five loses a column. Of the rest, about half may also fall under their floor loads."""
    draw = Composer(np.random.default_rng([STREAM, seed, 0, attempt]))
    beta, pushdown = draw.between(2, 4.5), seed % 5 == 3
    falls = not pushdown and draw.chance(0.5)
    draw.ingredients.add("pushdown" if pushdown else "pushover")
    if falls:
        draw.ingredients.add("falls under gravity")
    reserve = 0 if pushdown else draw.between(0.1, 0.7) if falls else draw.between(2, 3)
    storeys, bays = draw.pick([1, 2, 3, 4]), draw.pick([2, 3] if pushdown else [1, 2, 3])
    if falls:  # a fall is slow to analyse, so these have at most six beams
        bays = min(bays, 6 // storeys)
    model = _structure(draw, storeys, bays) | {"loads": _floor_loads(draw, storeys)}
    if pushdown:
        analysis = {"type": "pushdown", "remove": {"line": draw.pick(range(1, bays + 2))}}
        analysis["rotation_capacity"] = draw.between(0.03, 0.06)
    else:
        analysis = {"type": "pushover", "pattern": draw.pick(["triangular", "uniform"])}
    model["analysis"] = analysis | {"engine": "native"}

    lateral = "" if pushdown else draw.pick(["W", "W", "E", "WE", "WE"])
    for name in lateral:
        families, covs = LATERAL[name]
        mean = draw.between(0.3, 0.7) if name == "E" else 1
        draw.variable(name, draw.pick(families), mean, draw.between(*covs))
    if len(lateral) > 1:
        draw.ingredients.add("alternative loads")
    if "E" in lateral and draw.chance(0.5):
        draw.ingredients.add("load from the weight")
    for name, chance in [("theta_R", 0.6), ("theta_E", 0.3 * bool(lateral))]:
        if draw.chance(chance):
            draw.ingredients.add("model factor")
            draw.variable(name, "lognormal", draw.between(0.95, 1.1), draw.between(0.05, 0.12))
    form = draw.pick(["resistance", "limit_state", "limit_states"][: 2 + (len(lateral) > 1)])
    ingredients = tuple(sorted(draw.ingredients))
    bottom_share = draw.between(0.55, 1)
    return Design(
        seed, beta, beta + reserve, ingredients, draw.variables, model, bottom_share, form
    )


def _structure(draw, storeys, bays):
    """Materials, sections and frame. Columns are large enough not to be crushed."""
    draw.variable("fc", "lognormal", draw.between(30, 48), draw.between(0.1, 0.18))
    draw.variable("fy", "lognormal", draw.between(450, 580), draw.between(0.05, 0.08))
    if storeys > 1 and draw.chance(0.35):
        draw.ingredients.add("drawn per storey")
        draw.variables[draw.pick(["fc", "fy"])]["per"] = "storey"
    # Beams that bridge a lost column are deep. Those that may fall are shallow, and do not harden.
    bridges, falls = (kind in draw.ingredients for kind in ("pushdown", "falls under gravity"))
    span, height = draw.between(4.5, 5.5 if bridges else 7), draw.between(2.9, 3.6)
    slenderness = draw.between(*((6.5, 8) if bridges else (13, 16) if falls else (10, 13)))
    hardening = 0 if falls else draw.pick([0, 0.005, 0.01])
    side = 50 * round(draw.between(5.6, 7.5) + 0.8 * storeys + 3 * bridges)
    area = round(draw.between(0.005, 0.011) * side**2)
    materials = {"concrete": "concrete", "steel": "steel"}
    return {
        "materials": {
            "concrete": {"type": "concrete", "fc": "fc"},
            "steel": {"type": "steel", "fy": "fy", "hardening": hardening},
        },
        "sections": {
            "column": {"b": side, "h": side, "bars": _bars(side, area, area), **materials},
            "beam": {"b": 300, "h": 50 * round(20 * span / slenderness), **materials},
        },
        "frame": {
            "bays": [round(span * draw.between(0.85, 1.1), 1) for _ in range(bays)],
            "storeys": [round(height * draw.between(1, 1.3), 1)] + [height] * (storeys - 1),
            "columns": "column",
            "beams": "beam",
        },
    }


def _floor_loads(draw, storeys):
    draw.variable("G", "normal", draw.between(20, 32), draw.between(0.07, 0.1))
    draw.variable(
        "Q", draw.pick(["gumbel", "gamma"]), draw.between(8, 15), draw.between(0.25, 0.45)
    )
    if storeys == 1 or draw.chance(0.5):
        return {"floors": {"type": "uniform", "value": "G + Q"}}
    draw.ingredients.add("snow on the roof")
    draw.variable("S", "gumbel", draw.between(6, 12), draw.between(0.35, 0.55))
    return {
        "floors": {"type": "uniform", "value": "G + Q", "floor": [*range(1, storeys)]},
        "roof": {"type": "uniform", "value": "G + S", "floor": storeys},
    }


def _bars(depth, top, bottom):
    return [{"depth": 50, "area": top}, {"depth": depth - 50, "area": bottom}]


if __name__ == "__main__":
    for frame in map(generate_frame, map(int, sys.argv[1:])):
        print(f"Pf = {frame.pf:.4g} ± {frame.error:.2g}: {', '.join(frame.design.ingredients)}")
        pprint(frame.tables(), width=100, sort_dicts=False)
