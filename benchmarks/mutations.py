"""One-line slips in the source, each with the quick test that must fail on it.

Each is made in a temporary copy of the checkout, where only its test is run.
Run from the checkout: python -m benchmarks.mutations [WORD ...]
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from importlib.util import cache_from_source
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parent.parent
COPIED = ("stochfem", "tests", "benchmarks", "runs", "models", "materials")


class Mutation(NamedTuple):
    """A slip and its test."""

    file: str
    """Under stochfem/."""
    old: str
    """Text that stands in the file exactly once."""
    new: str
    test: str
    """A pytest node under tests/."""


MUTATIONS = [
    # Reliability methods
    Mutation(
        "reliability/core/samples.py",
        "collapse=failed,",
        "collapse=g,",
        "reliability/core/test_samples.py::test_a_collapse_fails_every_limit_state_and_no_result_is_neither",
    ),
    Mutation(
        "reliability/core/load_integration.py",
        "failed, collapse=1.0,",
        "failed, collapse=0.0,",
        "reliability/core/test_samples.py::test_every_method_counts_a_collapse[monte-carlo]",
    ),
    Mutation(
        "reliability/sampling/levels.py",
        "variance = pf**2 *",
        "variance = pf**2 / 25 *",
        "reliability/sampling/test_sampling.py::test_the_stated_cov_is_the_scatter_between_seeds",
    ),
    Mutation(
        "reliability/form/second_order.py",
        "own[second]) / 2",
        "own[second]) * 5",
        "reliability/form/test_form.py::test_sorm_finds_the_curvatures_of_a_turned_paraboloid",
    ),
    # A sample's key
    Mutation(
        "analyses/job.py",
        "self.model.to_data(),",
        "",
        "analyses/test_job.py::test_whatever_determines_the_responses_is_in_the_key",
    ),
]


def run_tests(copy: Path, *tests: str) -> subprocess.CompletedProcess[str]:
    """Worker processes import the copy too, and mutated kernels stay out of the user's cache."""
    return subprocess.run(
        [sys.executable, "-m", "pytest", "-xq", *(f"tests/{test}" for test in tests)],
        cwd=copy,
        env=os.environ | {"PYTHONPATH": str(copy), "STOCHFEM_CACHE": str(copy / "cache")},
        capture_output=True,
        text=True,
    )


def rewrite(file: Path, text: str) -> None:
    file.write_text(text, "utf-8")
    # Python would reuse the bytecode of a file with the same size and date.
    Path(cache_from_source(str(file))).unlink(missing_ok=True)


def outcome(copy: Path, mutation: Mutation) -> str:
    """`caught`, or what went wrong."""
    file = copy / "stochfem" / mutation.file
    source = file.read_text("utf-8") if file.is_file() else ""
    if (count := source.count(mutation.old)) != 1:
        return f"MATCHES {count} TIMES"
    rewrite(file, source.replace(mutation.old, mutation.new))
    code = run_tests(copy, mutation.test).returncode
    rewrite(file, source)
    if code == pytest.ExitCode.OK:
        return "SURVIVED"
    return "caught" if code == pytest.ExitCode.TESTS_FAILED else f"PYTEST EXITED WITH {code}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the files whose path holds one of these")
    words = parser.parse_args().words or [""]
    chosen = [each for each in MUTATIONS if any(word in each.file for word in words)]
    if not chosen:
        parser.error("no mutation is in such a file")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        shutil.copy(ROOT / "pyproject.toml", copy)
        for name in COPIED:
            shutil.copytree(ROOT / name, copy / name)
        unchanged = run_tests(copy, *dict.fromkeys(each.test for each in chosen))
        if unchanged.returncode:
            sys.exit(f"{unchanged.stdout}{unchanged.stderr}The tests must pass with no mutation.")
        caught = 0
        for each in chosen:
            found = outcome(copy, each)
            caught += found == "caught"
            print(f"{found}: {each.file}: {each.old!r} → {each.new!r}: {each.test}", flush=True)
    print(f"{caught} of {len(chosen)} caught")
    sys.exit(caught < len(chosen))


if __name__ == "__main__":
    main()
