"""A study of a user's function, g = R - k S with normal R and S, whose β has a closed form."""

import math
import tomllib
from functools import cache

import stochfem

STUDY = """
[variables]
R = { dist = "normal", mean = 100, std = 8 }
S = { dist = "normal", mean = 70, std = 6 }

[analysis]
type = "python"
file = "model.py"
function = "margin"

[reliability]
limit_state = "margin"
method = "form"
"""
CHEAP = {"analysis.vectorised": True}
COSTLY = {"analysis.cost": "costly"}
"""In workers, with the shortest audit."""
SAMPLED = {"reliability.method": "monte-carlo", "reliability.samples": 60}


def beta(k):
    return (100 - 70 * k) / math.sqrt(64 + 36 * k**2)


@cache
def audit_samples(k, cheap):
    """The `checks` of a run that has nothing stored to check: CHEAP, or else COSTLY."""
    analysis = {"type": "python", "function": lambda R, S: R - S * k, "responses": ["margin"]}
    analysis |= {"vectorised": True} if cheap else {"cost": "costly"}
    tables = tomllib.loads(STUDY) | {"analysis": analysis}
    return stochfem.Study(**tables).run(workers=1, report=False).cases[0].summary["checks"]


def model(k, imports=""):
    """The source of a function whose k is the given expression."""
    header = f"import os, sys\nfrom pathlib import Path\nimport numpy as np\n{imports}\n"
    return f"{header}def margin(R, S):\n    return R - S * float({k})\n"


class Project:
    """The study in a folder of its own, beside the working directory."""

    def __init__(self, root):
        self.folder, self.working, self.out = root / "study", root / "working", root / "out"
        self.working.mkdir(parents=True)
        self.write({"study.toml": STUDY})

    def write(self, files):
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(str(text))

    def load(self, overrides=None):
        return stochfem.load(self.folder, overrides, allow_code=True)

    def run(self, overrides=None, study=None, out=None, **options):
        """The first case."""
        options = {"workers": 1, "report": False} | options
        return (study or self.load(overrides)).run(out or self.out, **options).cases[0]

    def beta(self, *arguments, **options):
        return self.run(*arguments, **options).summary["beta"]
