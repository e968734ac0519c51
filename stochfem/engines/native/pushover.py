"""Pushing a batch of frames in the kernel."""

from stochfem.engines.native.batch import NativeBatch
from stochfem.engines.native.tasks import PUSHOVER
from stochfem.engines.native.workspace import addresses
from stochfem.engines.push_control import Push, push_log
from stochfem.engines.push_plan import PushPlan, PushResult
from stochfem.structure.mesh import Mesh


def push(mesh: Mesh, plan: PushPlan) -> list[PushResult]:
    batch = NativeBatch(mesh, PUSHOVER)
    space, sideways = batch.space, 3 * plan.nodes
    pattern = addresses(batch.frame.vectors["pattern"])[sideways]
    space.feed(pattern, space.columns(plan.sign * plan.forces))
    space.feed_record(batch.record["push"], list(map(plan.of, range(mesh.size))), Push._fields)
    space.rows(batch.solver["floors"], int, len(sideways))[:] = sideways
    batch.solver["sign"] = plan.sign
    outcomes, curves = batch.run(columns=2)
    return [
        PushResult(status, curve, push_log(reason, at, load) if reason else "")
        for (status, reason, at, load, _), curve in zip(outcomes.tolist(), curves, strict=True)
    ]
