"""The `member` analysis: a member's reliability, with a verdict against its target."""

from stochfem.analyses.base import Setting
from stochfem.analyses.member.assessment import assessed
from stochfem.analyses.member.member import Member
from stochfem.reliability.estimate import Estimate
from stochfem.reliability.options import Reliability
from stochfem.reliability.problem import Problem


class MemberAssessment(Member):
    """The assessment of a beam or column against a target reliability index.

    Failure is the load effect above `professional` times the nominal strength.
    """

    def interpret(
        self, setting: Setting, problem: Problem, options: Reliability, result: Estimate
    ) -> Estimate:
        if options.expressions() or not problem.space.dimension:
            return result
        return assessed(self, setting, problem, options, result)
