"""Small frames that lose a column, and a way to analyse one in this process."""

from typing import NamedTuple

import numpy as np

from stochfem.analyses.job import Job
from stochfem.analyses.registry import ANALYSES
from stochfem.inputs.scope import Definitions
from stochfem.probability.responses import Status
from stochfem.structure.model import Model

SPAN, WEIGHT = 5.0, 100.0
ELASTIC_EI = 30e6 * 0.3 * 0.5**3 / 12
"""kN·m², of the beams of `clamped`."""
FLANGE_EI, PLASTIC_MOMENT = 200e6 * 2 * 1e-3 * 0.2**2, 400e3 * 1e-3 * 0.4
"""kN·m² and kN·m, of the beams of `clamped_flanges`."""


class Outcome(NamedTuple):
    status: Status
    values: dict
    curves: dict
    log: str

    def __getitem__(self, name):
        return self.values[name]


def analyse(tables, kind, line=2, **keys):
    analysis = ANALYSES.read({"type": kind, "engine": "opensees", "remove": {"line": line}} | keys)
    responses = Job(analysis, Model(**tables), Definitions(), ())({}, 1)
    return Outcome(
        Status(responses.status[0]),
        {name: float(column[0]) for name, column in responses.values.items()},
        {name: curves[0] for name, curves in responses.curves.items()},
        responses.logs.get(0, ""),
    )


def clamped(weight=WEIGHT):
    """Two elastic bays on all but rigid columns, with a weight on the middle joint."""
    return {
        "materials": {"elastic": {"type": "elastic", "E": 30_000}},
        "sections": {
            "beam": {"b": 300, "h": 500, "concrete": "elastic"},
            "column": {"b": 9000, "h": 3000, "concrete": "elastic"},
        },
        "frame": {"bays": [SPAN] * 2, "storeys": [3.0], "columns": "column", "beams": "beam"},
        "loads": {"weight": {"type": "joint", "line": 2, "down": weight}},
    }


def clamped_flanges(weight, **steel):
    """As `clamped`, with beams of two elastic-plastic flanges and next to no web."""
    tables = clamped(weight)
    tables["materials"] |= {
        "web": {"type": "elastic", "E": 0.001},
        "steel": {"type": "steel", "fy": 400} | steel,
    }
    bars = [{"depth": 50, "area": 1000}, {"depth": 450, "area": 1000}]
    tables["sections"]["beam"] |= {"concrete": "web", "steel": "steel", "bars": bars}
    return tables


def concrete_frame(load=30.0, bays=(6.0, 6.0), storeys=(3.5,), **steel):
    def section(b, h, top, bottom):
        return {
            "b": b,
            "h": h,
            "concrete": "concrete",
            "steel": "steel",
            "bars": [{"depth": 50, "area": top}, {"depth": h - 50, "area": bottom}],
            "ties": {"diameter": 10, "spacing": 125},
        }

    return {
        "materials": {
            "concrete": {"type": "concrete", "fc": 35},
            "steel": {"type": "steel", "fy": 500, "hardening": 0.005} | steel,
        },
        "sections": {
            "beam": section(300, 600, 1900, 1400),
            "column": section(550, 550, 3500, 3500),
        },
        "frame": {"bays": bays, "storeys": storeys, "columns": "column", "beams": "beam"},
        "loads": {"floor": {"type": "uniform", "value": load, "kind": "dead"}},
    }


def varied_loss(index):
    """The tables and keys of frame `index` of a seeded set, loaded near what it can arrest."""
    rng = np.random.default_rng([2014, index])
    storeys, bays = int(rng.integers(1, 4)), int(rng.integers(1, 5))
    spans = rng.uniform(4.5, 7.5, bays)
    steel = {"hardening": float(rng.choice([0, 0.005, 0.015]))}
    if rng.random() < 0.5:
        steel |= {"fu": 620, "rupture_strain": rng.uniform(0.04, 0.15)}
    load = rng.uniform(0.5, 1.2) * 1600 / spans.mean() ** 2
    tables = concrete_frame(load, spans.tolist(), rng.uniform(3, 4.2, storeys).tolist(), **steel)
    tables["frame"]["rigid_joints"] = float(rng.choice([0, 1]))
    if bays > 1 and rng.random() < 0.2:
        tables["frame"]["base"] = "pinned"
    if rng.random() < 0.25:
        tables["materials"]["concrete"]["tension"] = {"ft": 2.8}
    if rng.random() < 0.4:
        for section in tables["sections"].values():
            section["cover"] = 30
    storey, line = int(rng.integers(1, storeys + 1)), int(rng.integers(1, bays + 2))
    remove = [{"storey": storey, "line": line}]
    if bays > 2 and rng.random() < 0.3:
        remove.append({"storey": 1, "line": (line + int(rng.integers(0, bays))) % (bays + 1) + 1})
    return tables, {"remove": remove, "elements": int(rng.choice([1, 1, 1, 2])), "fibres": 10}
