"""A native study beside a referee that agrees, differs, takes over or is absent."""

from dataclasses import replace

import numpy as np
import pytest

import stochfem
from stochfem.assessment.solve import solve as solve_case
from stochfem.cases.loading import load_study
from stochfem.inputs.failures import EngineUnavailable
from stochfem.probability.responses import Responses, Status
from stochfem.reliability.core.samples import evaluate
from stochfem.reliability.registry import estimate
from tests.small_studies import PORTAL


@pytest.fixture
def solve(write):
    (case,) = load_study(write(PORTAL), {"analysis.engine": "native"})[1]

    def solved(native=lambda found: found, opensees=lambda found: found):
        def respond(job, inputs, size, check=False):
            meddle = native if job.analysis.engine == "native" else opensees
            return meddle(job(inputs, size))

        return solve_case(case, respond).summary

    return solved


def test_agreement_is_reported(solve):
    case = solve()
    assert case["referee"]["samples"] >= 3 and case["referee"]["largest_difference"] < 0.002
    assert not any("OpenSeesPy" in warning for warning in case["warnings"])


def test_a_large_difference_is_a_warning(solve):
    def weaker(found):
        return replace(found, values={name: 0.9 * x for name, x in found.values.items()})

    assert "peak_load differs by up to 10.0%" in solve(opensees=weaker)["warnings"][-1]


def test_an_unfinished_sample_goes_to_opensees(solve):
    def stuck(found):
        return found.replace([2], Responses.unknown(found.values, 1, Status.UNCONVERGED, "Stuck."))

    case = solve(native=stuck)
    assert (case["unconverged"], case["referee"]["taken_over"]) == (0, 1)
    assert case["pf"] == pytest.approx(solve()["pf"], rel=0.01)


def test_without_opensees_it_runs_and_says_so(solve):
    def absent(found):
        raise EngineUnavailable("OpenSeesPy cannot load: wrong processor.")

    case = solve(opensees=absent)
    assert case["pf"] == solve()["pf"] and case["trusted"]
    assert "unchecked by OpenSeesPy: OpenSeesPy cannot load" in case["warnings"][-1]


def test_a_method_can_mark_its_samples_as_checks(write, monkeypatch):
    def audited(problem, options):
        result = estimate(problem, options)
        evaluate(problem.for_checks(), np.ones((2, problem.space.dimension)))
        return replace(result, checks=2)

    monkeypatch.setattr("stochfem.reliability.registry.estimate", audited)
    study = stochfem.load(write(PORTAL), {"analysis.engine": "native"})
    found = study.run(workers=1).summary()["cases"][0]
    assert (found["computed"], found["checks"]) == (found["evaluations"], 2 + 3)
