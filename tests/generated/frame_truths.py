"""Sizes each generated frame, and finds its Pf with none of stochfem's reliability methods.

The native engine gives a sample's capacity. Given that, the sideways loads and the model factors
are integrated with SciPy. The analysis's inputs are sampled in rounds, each from a mixture fitted
to the failures so far (the cross-entropy method; Rubinstein and Kroese 2004). Its fixed, wide part
looks where they did not (Hesterberg 1995). A sample is weighed by the mixture that drew it, so a
poor fit costs precision but adds no bias.

`python -m tests.generated.frame_truths SEED ...` remakes those entries of frame_truths.json.
"""

import json
import math
import sys
import time
from contextlib import suppress

import numpy as np
from scipy import optimize, special, stats
from scipy.cluster import vq

from stochfem.cases.case import expand
from stochfem.probability.responses import collapsed, undetermined
from stochfem.studyfile.schema import StudySpec
from tests.generated.frames import LATERAL, STREAM, TRUTHS, WEIGHT, Sizes, design, stored
from tests.generated.quantities import any_of, frozen, rounded

COMMAND = "python -m tests.generated.frame_truths"
PILOTS = (400, 250, 250, 400)
"""The sizes of the first rounds, which only size the load and fit the mixture."""
ROUND, FEWEST_ROUNDS, MOST_ROUNDS = 800, 2, 14
TARGET_ERROR = 0.025
"""The standard error, over Pf, at which the rounds stop."""
MOST_UNFINISHED = 0.015
"""The share of Pf that may come from unfinished samples; twice this, of a round's samples."""
WIDE = 2.3
"""The standard deviation of the mixture's wide part."""
BATCH, CLUSTERS = 500, 3
STEEL_RATIOS = (0.004, 0.022)
DIRECTION = {"Q": 0.8, "S": 0.8, "G": 0.33, "fy": -0.45, "fc": -0.1}
"""Roughly where a beam fails in standard normal space. It serves only to size the bars."""


class OftenUnfinished(Exception):
    """The frame's Pf would rest on samples that the native engine cannot finish."""


class Analysis:
    """A frame with its bars chosen, as a function of standard normal samples."""

    def __init__(self, frame, steel_ratio):
        (case,) = expand(StudySpec(**frame.tables(Sizes(steel_ratio))))
        self.frame, self.job = frame, case.job
        self.variables = [case.draws[column].variable for column in case.job.inputs]

    def inputs(self, u):
        columns = {}
        for column, name, scores in zip(self.job.inputs, self.variables, u.T, strict=True):
            law, tail = frozen(self.frame.variables[name]), special.ndtr(-abs(scores))
            columns[column] = np.where(scores < 0, law.ppf(tail), law.isf(tail))
        return columns

    def run(self, u):
        """Each sample's capacity, nil if it fell, and whether its analysis was left unfinished.

        A study would hand an unfinished one to OpenSeesPy. Here it keeps the load that it reached.
        """
        capacities, unfinished = [], []
        for batch in np.array_split(u, math.ceil(len(u) / BATCH)):
            found = self.job(self.inputs(batch), len(batch))
            capacity = np.where(collapsed(found.status), 0, found.values[self.frame.response])
            unfinished.append(undetermined(found.status))
            for row in np.flatnonzero(unfinished[-1]):
                capacity[row] = self._reached(found, row)
            capacities.append(capacity)
        return np.concatenate(capacities), np.concatenate(unfinished)

    def _reached(self, found, row):
        if not self.frame.is_pushover:
            return 0.0
        # The curve is of the roof's force, and the base shear is the sum of the floors'.
        levels = np.cumsum(self.frame.model["frame"]["storeys"])
        uniform = self.frame.model["analysis"]["pattern"] == "uniform"
        total = len(levels) if uniform else levels.sum() / levels[-1]
        return total * found.curves["pushover"][row][:, 1].max(initial=0)

    def capacity(self, u):
        return self.run(u)[0]

    def beam_failure(self, beta):
        return beta * np.array([[DIRECTION[name] for name in self.variables]])

    def probes(self, beta):
        """Capacities that show whether the engine still gives what the truth rests on."""
        return self.capacity(np.outer([0, 0.5, 0.9], self.beam_failure(beta)))


def model_factor(frame):
    """The mean and standard deviation of log(theta_R / theta_E), which is normal."""
    mean = variance = 0.0
    for name, sign in [("theta_R", 1), ("theta_E", -1)]:
        if keys := frame.variables.get(name):
            own = math.log1p(keys["cov"] ** 2)
            mean, variance = mean + sign * (math.log(keys["mean"]) - own / 2), variance + own
    return mean, math.sqrt(variance)


def chance(frame, lateral, inputs, capacity):
    """The probability of failure, given the analysis's inputs and capacity."""
    capacity = np.maximum(capacity, 1e-9)
    mean, std = model_factor(frame)
    if not frame.is_pushover:
        return special.ndtr(-(np.log(capacity) + mean) / std) if std else 1.0 * (capacity < 1)
    scores, masses = special.roots_hermitenorm(48 if std else 1)
    resistance = np.outer(np.exp(mean + std * scores), capacity / lateral)
    limits = {name: resistance for name in LATERAL if name in frame.variables}
    if "load from the weight" in frame.ingredients:
        weight = sum(share * inputs[name] for name, share in WEIGHT.items())
        limits["E"] = resistance * frame.mean_weight / np.maximum(weight, 1e-9)
    chances = any_of(frozen(frame.variables[name]).sf(limit) for name, limit in limits.items())
    return np.where(capacity > 1e-9, masses @ chances / masses.sum(), 1.0)


def steel_ratio(frame):
    """By bisection, the bars with which the floor loads alone fail it near `gravity_beta`."""
    low, high = STEEL_RATIOS
    mean, std = (0, 0) if frame.is_pushover else model_factor(frame)
    # The model factor takes its share of β, beside a scatter of about 15% from the rest.
    beta = frame.gravity_beta / math.hypot(0.15, std)
    least = 0 if frame.is_pushover else math.exp(beta * std**2 - mean)
    for _ in range(8):
        analysis = Analysis(frame, middle := math.sqrt(low * high))
        stands = analysis.capacity(analysis.beam_failure(0.15 * beta))[0] > least
        low, high = (low, middle) if stands else (middle, high)
    return rounded(high)


def lateral_size(frame, inputs, capacity, weights):
    """The sideways load that brings Pf to its aim, with at least a fifth of that its own."""
    if not frame.is_pushover:
        return 1.0
    aim, stands = special.ndtr(-frame.beta), capacity > 0
    own = max(aim - weights[~stands].sum(), aim / 5)

    def excess(log_size):
        return (weights * stands) @ chance(frame, math.exp(log_size), inputs, capacity) - own

    return rounded(math.exp(optimize.brentq(excess, -12, 9, xtol=1e-3)))


class Mixture:
    """Normal densities, each given as its share, mean and covariance."""

    def __init__(self, parts):
        self.shares = np.array([share for share, *_ in parts]) / sum(p[0] for p in parts)
        self.laws = [stats.multivariate_normal(mean, covariance) for _, mean, covariance in parts]

    def sample(self, size, rng):
        counts = zip(self.laws, rng.multinomial(size, self.shares), strict=True)
        return np.vstack([rng.multivariate_normal(law.mean, law.cov, n) for law, n in counts])

    def ratio(self, u):
        """Its density over the standard normal's."""
        standard = stats.norm.logpdf(u).sum(axis=1)
        return self.shares @ np.exp([law.logpdf(u) - standard for law in self.laws])


def fitted(u, terms, groups, rng):
    """A mixture for samples that each add `terms` to Pf, with its own parts for each group."""
    origin, unit = np.zeros(u.shape[1]), np.eye(u.shape[1])
    parts = [(0.04, origin, unit), (0.1, origin, WIDE**2 * unit)]
    for group in np.unique(groups[terms > 0]):
        own = (groups == group) & (terms > 0)
        share = 0.05 + 0.8 * terms[own].sum() / terms.sum()
        for part, mean, covariance in clusters(u[own], terms[own], rng):
            parts += [(0.6 * share * part, mean, 1.15 * covariance)]
            parts += [(0.4 * share * part, mean, 1.1 * unit)]
    return Mixture(parts)


def clusters(u, masses, rng):
    """The share, mean and covariance of each cluster of weighted points."""
    count = u.shape[1]
    # The heaviest are clipped, or a few stray points would stand for all.
    masses = np.minimum(masses, np.sort(masses)[-math.ceil(len(u) ** 0.5)])
    masses = masses / masses.sum()
    centres, _ = vq.kmeans(rng.choice(u, 500, p=masses), CLUSTERS, iter=3, seed=rng)
    nearest, _ = vq.vq(u, centres)
    for cluster in np.unique(nearest):
        points, own = u[nearest == cluster], masses[nearest == cluster]
        share, own = own.sum(), own / own.sum()
        mean, effective = own @ points, 1 / np.sum(own**2)
        scatter = (own * (points - mean).T) @ (points - mean)
        covariance = (effective * scatter + count * np.eye(count)) / (effective + count)
        yield (share + 1 / len(centres)) / 2, mean, covariance


class Sampler:
    """Rounds of samples, each from a mixture fitted to all those before it."""

    def __init__(self, analysis, rng):
        self.analysis, self.rng, self.rounds = analysis, rng, []
        origin = np.zeros(len(analysis.variables))
        self.mixture = Mixture([(1, origin, 1), (4, origin, WIDE**2)])
        self.at_means = analysis.capacity(origin[None])[0]
        self.u, self.capacity = np.empty((0, len(origin))), np.empty(0)

    def round(self, size, lateral=None):
        """Each new sample's estimate of Pf, and whether it fell or was left unfinished.

        With no `lateral`, the sideways load is sized anew.
        """
        frame, drawn_from = self.analysis.frame, self.mixture
        u = drawn_from.sample(size, self.rng)
        capacity, unfinished = self.analysis.run(u)
        if unfinished.mean() > 2 * MOST_UNFINISHED:
            raise OftenUnfinished
        self.u, self.capacity = np.vstack([self.u, u]), np.r_[self.capacity, capacity]
        self.rounds.append((size, drawn_from))
        weights = 1 / sum(n * mixture.ratio(self.u) for n, mixture in self.rounds)
        inputs = self.analysis.inputs(self.u)
        self.lateral = lateral or lateral_size(frame, inputs, self.capacity, weights)
        chances = chance(frame, self.lateral, inputs, self.capacity)
        # Frames that fell, or were much weakened, lie apart from the rest.
        groups = np.digitize(self.capacity / self.at_means, [1e-9, 0.7])
        self.mixture = fitted(self.u, weights * chances, groups, self.rng)
        return np.array([chances[-size:] / drawn_from.ratio(u), capacity == 0, unfinished])


def truth(seed):
    """The entry of frame_truths.json. A frame that the engine often cannot finish is drawn anew."""
    for attempt in range(10):
        with suppress(OftenUnfinished):
            return {"seed": seed, "attempt": attempt} | long_run(seed, attempt)
    raise OftenUnfinished(seed)


def long_run(seed, attempt):
    frame = design(seed, attempt)
    analysis = Analysis(frame, ratio := steel_ratio(frame))
    sampler, rounds = Sampler(analysis, np.random.default_rng([STREAM, seed, 1])), []
    for size in PILOTS:
        sampler.round(size)
    while len(rounds) < MOST_ROUNDS:
        rounds.append(sampler.round(ROUND, sampler.lateral))
        terms, fell, unfinished = np.hstack(rounds)
        pf, error = terms.mean(), terms.std() / math.sqrt(len(terms))
        if len(rounds) >= FEWEST_ROUNDS and error <= TARGET_ERROR * pf:
            break
    # An unfinished sample may be stronger than it showed, so all that it adds joins the error.
    unknown = np.mean(terms * unfinished)
    if unknown > MOST_UNFINISHED * pf:
        raise OftenUnfinished
    return {
        **Sizes(ratio, sampler.lateral)._asdict(),
        "pf": rounded(pf, 4),
        "error": rounded(math.hypot(error, unknown), 2),
        "samples": len(terms),
        "share_fallen": round(np.mean(terms * fell) / pf, 3),
        "share_unfinished": round(unknown / pf, 4),
        "probes": [rounded(x, 5) for x in analysis.probes(frame.beta)],
    }


def store(entry):
    entries = stored() | {entry["seed"]: entry}
    command = " ".join([COMMAND, *map(str, sorted(entries))])
    rows = ",\n".join(f"    {json.dumps(entries[seed])}" for seed in sorted(entries))
    text = f'{{\n  "command": "{command}",\n  "frames": [\n{rows}\n  ]\n}}\n'
    TRUTHS.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    for seed in map(int, sys.argv[1:]):
        started = time.process_time()
        store(entry := truth(seed))
        print(
            f"{json.dumps(entry)} in {time.process_time() - started:.0f} s of CPU time", flush=True
        )
