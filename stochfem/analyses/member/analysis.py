"""The `member` analysis: a member's reliability, with a verdict against its target."""

from stochfem.analyses.base import Setting
from stochfem.analyses.member.assessment import assessed
from stochfem.analyses.member.member import Member
from stochfem.reliability.estimate import Estimate
from stochfem.reliability.options import Reliability
from stochfem.reliability.problem import Problem


class MemberAssessment(Member):
    """The assessment of a beam or column against a target reliability index.

    Failure is the load effect above `professional` times the nominal strength. The responses are
    `resistance`, `load_effect` and `margin`, and the summary gives a `verdict`.

    Example:
        >>> import stochfem as sf
        >>> effects = {"dead": {"moment": 150, "factor": "D"}, "live": {"moment": 90}}
        >>> analysis = sf.MemberAssessment(effects=effects, professional="P", target_beta=3.5)
        >>> analysis.effects.dead.moment
        150.0
    """

    def interpret(
        self, setting: Setting, problem: Problem, options: Reliability, result: Estimate
    ) -> Estimate:
        if options.expressions() or not problem.space.dimension:
            return result
        return assessed(self, setting, problem, options, result)
