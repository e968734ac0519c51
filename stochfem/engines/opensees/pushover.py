"""Pushing a batch of frames in OpenSeesPy, one after another."""

import numpy as np

from stochfem.engines.opensees.builder import breakable_sections, model_commands
from stochfem.engines.opensees.program import Program
from stochfem.engines.opensees.push_driver import print_curve, run_pushover
from stochfem.engines.push_plan import PushPlan, PushResult
from stochfem.structure.mesh import Mesh


def push_program(mesh: Mesh, plan: PushPlan, row: int) -> Program:
    forces = zip((plan.nodes + 1).tolist(), (plan.sign * plan.forces[row]).tolist(), strict=True)
    arguments = {
        "breakable": breakable_sections(mesh, row),
        "forces": dict(forces),
        "push": plan.of(row),
    }
    return Program(model_commands(mesh, row), run_pushover, arguments, print_curve)


def push(mesh: Mesh, plan: PushPlan) -> list[PushResult]:
    runs = (push_program(mesh, plan, row).run() for row in range(mesh.size))
    return [PushResult(status, np.reshape(curve, (-1, 2)), log) for status, curve, log in runs]
