"""80,000 samples of the energy method, against three OpenSeesPy time histories of the same frame.

Run from the checkout: python -m benchmarks.collapse_energy
"""

import os
import resource
import sys
import time

import stochfem
from benchmarks.ready_jobs import RUNS, job_and_samples, timed

if __name__ == "__main__":
    study = stochfem.Study(**stochfem.load(RUNS / "column-loss-energy").to_dict())
    study.run()  # neither side is timed on its imports
    start = time.process_time()
    study.run()
    ours = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3

    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # OpenSees reports every failed try
    same_column = {"analysis.remove.line": 1, "analysis.engine": "opensees"}
    three = 3 * timed(*job_and_samples("column-loss-dynamic", 9, same_column), 9)[1]
    print(f"80,000 samples: {ours:.2f} s and {megabytes:.0f} MB; three histories: {three:.2f} s")
    print(f"ratio {ours / three:.2f}, target below 1")
    sys.exit(0 if ours < three and megabytes < 1000 else 1)
