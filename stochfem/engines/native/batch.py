"""Setting a batch up for the kernel, running it, and reading what it recorded."""

import os

import numpy as np

from stochfem.engines.native.connectivity import FrameRecord
from stochfem.engines.native.loader import kernel
from stochfem.engines.native.structs import Rows
from stochfem.engines.native.tasks import Batch, ColumnCopy, Outcome
from stochfem.engines.native.workspace import Block, Workspace, address, point
from stochfem.inputs.arrays import Array
from stochfem.inputs.errors import InputError
from stochfem.structure.mesh import Mesh

FIRST_ROOM = 2**18
"""For records. The kernel returns for more when it runs out."""
ROOM_GROWTH = 4


class NativeBatch:
    """A batch of frames for the kernel. An analysis adds its settings to `record`, then runs it."""

    def __init__(self, mesh: Mesh, task: int) -> None:
        self.space = Workspace(mesh.size)
        self.record = self.space.new(Batch)
        self.record["task"] = task
        self.solver = self.record["solver"]
        self.frame = FrameRecord(self.space, self.solver["frame"], mesh)
        self.space.rows(self.solver["origin"], float, mesh.fixed.size)

    def run(self, columns: int) -> tuple[Block, list[Array]]:
        """Each sample's `Outcome`, and its records as a table with that many columns."""
        space, batch = self.space, self.record
        numbers, sources, targets = space.table()
        point(space.rows(batch["numbers"], Rows[float], space.samples), numbers)
        feeds = space.rows(batch["feeds"], ColumnCopy, len(sources))
        feeds["column"], feeds["target"] = sources, targets
        outcomes = space.rows(batch["outcomes"], Outcome, space.samples)

        tables: list[Array] = []
        room = FIRST_ROOM
        while len(tables) < space.samples:
            records = space.rows(self.solver["records"], float, room)
            self.solver["written"] = 0
            _run_kernel(space, batch)
            ends = outcomes["end"][len(tables) : batch["done"]]
            tables += [part.reshape(-1, columns) for part in np.split(records, ends)[:-1]]
            room *= ROOM_GROWTH
        return outcomes, tables


def warm_up() -> None:
    """Compile or load the kernel, so that the first batch's time limit need not allow for that."""
    if not _runs_as_python():
        kernel()


def _runs_as_python() -> bool:
    """Whether STOCHFEM_KERNEL asks for the kernel's source, with every index checked."""
    mode = os.environ.get("STOCHFEM_KERNEL") or "compiled"
    if mode not in ("compiled", "python"):
        raise InputError(f"STOCHFEM_KERNEL is {mode!r}", "Set it to compiled or python.")
    return mode == "python"


def _run_kernel(space: Workspace, batch: Block) -> None:
    if not _runs_as_python():
        kernel()(address(batch))
        return
    # Imported here, to keep them out of an ordinary worker's start-up.
    from stochfem.engines.native.kernel.batch import run_batch
    from stochfem.engines.native.views import view

    with np.errstate(all="ignore"):
        run_batch(view(space, Batch, batch))
