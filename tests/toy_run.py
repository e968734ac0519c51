"""A study whose samples cost nothing, note that they ran, and misbehave when a test says so."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import stochfem
from stochfem.cases.loading import load_study
from stochfem.workflow.counting import requests
from stochfem.workflow.status import run_status

STUDY = """
[variables]
x = { dist = "normal", mean = 10, std = 1 }
factor = 1
S = { dist = "gumbel", mean = 7, cov = 0.2 }

[analysis]
type = "python"
file = "toy.py"
function = "strength"
responses = ["R"]

[reliability]
resistance = "R"
load = "S"
method = "monte-carlo"
samples = 20
"""

FUNCTION = """
import ctypes, json, os, time
from pathlib import Path

from toy_law import law

def read(path):
    # Read by the C library, which Python does not see, so that orders are no part of the model.
    libc = ctypes.cdll.msvcrt if os.name == "nt" else ctypes.CDLL(None)
    file, buffer, text = libc.open(os.fsencode(path), 0), ctypes.create_string_buffer(65536), b""
    while (count := libc.read(file, buffer, len(buffer))) > 0:
        text += buffer.raw[:count]
    libc.close(file)
    return text.decode()

def strength(x, factor):
    control = Path(CONTROL)
    orders = json.loads(read(control / "orders"))
    fault = orders.get(repr(float(x)))
    if fault == "crash":
        ctypes.string_at(0)
    if fault == "exit":
        ctypes.CDLL(None).exit(0)
    done = len(read(control / "calls").splitlines())
    if fault == "hang" or done >= orders["stall_after"]:
        (control / f"stalled-{os.getpid()}").touch()
        time.sleep(600)
    time.sleep(orders["pause"])
    with (control / "calls").open("a") as calls:
        calls.write(f"{float(x)!r} {float(factor)!r}\\n")
    return law(x, factor)
"""
LAW = "def law(x, factor):\n    return factor * x\n"
SWEEP = {"sweep.variables.factor": [1.0, 1.1]}
AUDIT = 7
"""The audit's samples in a case of 20: the mean of x, and three steps to each side."""
FORM = {"reliability.method": "form", "analysis.cost": "costly"}
"""A costly analysis gets the shortest audit."""


class Toy:
    def __init__(self, folder):
        self.folder, self.control, self.out = folder / "study", folder / "control", folder / "out"
        self.folder.mkdir(parents=True)
        self.control.mkdir()
        (self.folder / "study.toml").write_text(STUDY)
        (self.folder / "toy.py").write_text(f"CONTROL = {str(self.control)!r}\n{FUNCTION}")
        (self.folder / "toy_law.py").write_text(LAW)
        self.order()
        self.forget_calls()

    def order(self, faults=(), stall_after=10**9, pause=0.0):
        """`faults` maps values of x to "crash", "exit" or "hang"."""
        orders = {repr(float(x)): fault for x, fault in dict(faults).items()}
        orders |= {"stall_after": stall_after, "pause": pause}
        (self.control / "orders").write_text(json.dumps(orders))

    def calls(self):
        return (self.control / "calls").read_text().splitlines()

    def forget_calls(self):
        (self.control / "calls").write_text("")

    def stalled(self):
        """The processes that have stalled."""
        return [int(path.name.partition("-")[2]) for path in self.control.glob("stalled-*")]

    def xs(self, overrides=None):
        return requests(load_study(self.folder, overrides or {}, allow_code=True)[1][0])[0][1]["x"]

    def run(self, overrides=None, out=None, **options):
        study = stochfem.load(self.folder, overrides, allow_code=True)
        return study.run(out or self.out, **{"workers": 1, "report": False} | options)

    def start(self, *flags, **options):
        """`stochfem run` in a process and a session of its own."""
        command = [sys.executable, "-m", "stochfem", "run", self.folder, "--out", self.out]
        return subprocess.Popen(
            [*command, "--allow-code", "--no-report", "--json", *flags],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            **options,
        )

    def status(self):
        return run_status(self.out)


def computed(results):
    return [case["computed"] for case in results.summary()["cases"]]


def numbers(results):
    """All of a result that must not depend on how it was come by."""
    return [
        (
            case.summary | {"computed": None, "checks": None},
            case.status.tolist(),
            case.weights.tobytes(),
            {name: column.tobytes() for name, column in (case.inputs | case.responses).items()},
        )
        for case in results.cases
    ]


def until(condition, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return answer


def has_ended(pid):
    try:
        os.kill(pid, 0)
        # An orphan stays a zombie where nothing reaps it, as in a bare container.
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except ProcessLookupError:
        return True
    except FileNotFoundError:
        return False
