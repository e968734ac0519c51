"""A fibre bundle's parameters, from measured curves and the scatter of strength."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from stochfem.inputs.errors import InputError, under
from stochfem.inputs.measure import Measure
from stochfem.materials.bundle_law import BundleLaw
from stochfem.materials.concrete import DEFAULT_SIGMA0, initial_modulus
from stochfem.materials.curve_fit import CurveFit, fit_curve
from stochfem.materials.measured_curves import read_curves
from stochfem.materials.random_field import RandomField
from stochfem.materials.strength import strength_moments
from stochfem.probability.fitting import SMALL_SAMPLE, confidence_intervals

MAX_CURVES = 200
LEAST_COV, LARGEST_COV = 0.005, 0.5
_LENGTHS = (1e-6, 1.0)
_STRENGTH = Measure("MPa", at_least=1, at_most=300, fixed=True)


@dataclass(frozen=True)
class Calibration:
    """The parameters of a fibre bundle, from `calibrate`.

    Attributes:
        E: The modulus before any fibre breaks, in MPa.
        mu0: μ₀, the mean of ln(rupture strain in microstrain).
        sigma0: σ₀, its standard deviation.
        fc: The mean strength, in MPa.
        cov: The coefficient of variation of strength; None where it is unknown.
        correlation_length: L₀, in bundle widths; None without a `cov`.
        curves: The fit to each measured curve.
        warnings: What is doubtful in the curves or the fit.
        notes: What the data cannot identify.

    Example:
        >>> import stochfem as sf
        >>> calibration = sf.calibrate(fc=30, cov=0.15)
        >>> sf.FibreBundle(**calibration.material()).type
        'fibre-bundle'
        >>> round(calibration.summary()["fc"]), calibration.typical_law().strength.round().tolist()
        (30, [30.0])
    """

    E: float
    mu0: float
    sigma0: float
    fc: float
    cov: float | None
    correlation_length: float | None
    curves: tuple[CurveFit, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def material(self) -> dict[str, Any]:
        """The table for `[materials]`: a `fibre-bundle`, or `concrete` where nothing scatters."""
        kind, keys = "fibre-bundle", ["E", "mu0", "sigma0", "correlation_length"]
        if self.correlation_length is None:
            kind, keys = "concrete", ["fc", "E", "sigma0"]
        return {"type": kind} | {key: float(f"{getattr(self, key):.5g}") for key in keys}

    def typical_law(self) -> BundleLaw:
        """The law with the mean strength and the mean ω₂."""
        shared = RandomField(self.correlation_length).phi1 if self.correlation_length else 0
        return BundleLaw.from_strength(self.E, self.fc, (1 - shared) * self.sigma0**2)

    def summary(self) -> dict[str, Any]:
        """What `stochfem calibrate --json` prints."""
        return vars(self) | {
            "curves": [fit.summary() for fit in self.curves],
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "material": self.material(),
        }


def calibrate(
    *files: str | os.PathLike[str],
    cov: float | None = None,
    fc: float | str | None = None,
    strain: str | None = None,
    stress: str | None = None,
    sheet: str | None = None,
) -> Calibration:
    """Fit a fibre bundle to measured compression curves, or else to a mean strength.

    Each curve is one draw of (ω₁, ω₂). The result keeps the draws' mean E, ω₂ and strength, and its
    correlation length gives the strength its scatter.

    Args:
        files: CSV or .xlsx files of stress-strain curves.
        cov: The coefficient of variation of strength, from 0.005 to 0.5; by default that of the
            measured peaks.
        fc: In place of `files`, the mean strength in MPa, or as text with a unit. The curve then
            has the default shape.
        strain: The column of strain; by default it is found by its name or unit.
        stress: The column of stress; by default it is found in the same way.
        sheet: The sheet of a workbook; by default the only one with numbers.

    Example:
        >>> import stochfem as sf
        >>> round(sf.calibrate(fc=30, cov=0.15).correlation_length, 3)
        0.018
    """
    if bool(files) == (fc is not None):
        raise InputError("it needs one source of strength", "Give files of curves, or --fc.")
    if cov is not None and not LEAST_COV <= cov <= LARGEST_COV:
        remedy = f"Give a share from {LEAST_COV} to {LARGEST_COV}: 0.15 for 15%."
        raise InputError(f"{cov:g} is out of range", remedy, key="cov")
    read = [read_curves(file, strain, stress, sheet) for file in files]
    curves = [curve for found, _ in read for curve in found]
    if len(curves) > MAX_CURVES:
        raise InputError(f"{len(curves)} curves are over the limit of {MAX_CURVES}", "Use fewer.")
    fits = tuple(map(fit_curve, curves))
    warnings = [text for _, texts in read for text in texts]
    warnings += [text for fit in fits for text in fit.warnings()]
    if cov is None and len(fits) > 1:
        cov = _measured_cov(fits, warnings)

    laws = [fit.law for fit in fits] or [_usual_law(fc)]
    modulus, strength, omega2 = np.mean([[b.E, b.strength, b.omega2] for b in laws], axis=(0, 2))
    if cov is None:
        length, sigma0 = None, math.sqrt(omega2)
        mu0 = BundleLaw.from_strength(modulus, strength, omega2).omega1[0]
    else:
        field, sigma0 = _field_for(cov, omega2)
        length, mu0 = (
            field.length,
            math.log(strength / modulus / strength_moments(0, sigma0, field)[0]),
        )
    numbers = float(modulus), float(mu0), sigma0, float(strength), cov, length
    return Calibration(*numbers, fits, (*dict.fromkeys(warnings),), _unidentified(len(fits), cov))


def _usual_law(fc: float | str | None) -> BundleLaw:
    with under("fc"):
        strength: Any = _STRENGTH.read(fc)
    return BundleLaw.from_strength(initial_modulus(strength), strength, DEFAULT_SIGMA0**2)


def _measured_cov(fits: tuple[CurveFit, ...], warnings: list[str]) -> float | None:
    peaks = np.array([fit.peak for fit in fits])
    cov = float(peaks.std(ddof=1) / peaks.mean())
    if cov > LARGEST_COV:
        problem = f"strengths from {peaks.min():.3g} to {peaks.max():.3g} MPa are not one concrete"
        raise InputError(problem, "Calibrate each mix by itself.")
    if cov < LEAST_COV:
        warnings.append("The curves have almost the same peak, so they show no scatter.")
        return None
    if len(fits) < SMALL_SAMPLE:
        low, high = np.array(confidence_intervals(peaks)["std_interval"]) / peaks.mean()
        warnings.append(
            f"{len(fits)} curves put the CoV of strength anywhere from {low:.2g} to {high:.2g} "
            "(95%), and the correlation length goes about as its square. State --cov if you can."
        )
    return cov


def _field_for(cov: float, omega2: float) -> tuple[RandomField, float]:
    """The field and σ₀ at which ω₂ has this mean and the strength has this scatter."""
    from scipy.optimize import brentq

    def trial(log_length: float) -> tuple[RandomField, float]:
        field = RandomField(math.exp(log_length))
        return field, math.sqrt(omega2 / (1 - field.phi1))

    def excess(log_length: float) -> float:
        field, sigma0 = trial(log_length)
        return strength_moments(0, sigma0, field)[1] - cov

    low, high = np.log(_LENGTHS)
    if excess(high) < 0:
        raise InputError(
            f"a bundle as brittle as these curves cannot scatter by {cov:g}",
            'Use type = "concrete", with fc as a random variable.',
            key="cov",
        )
    return trial(brentq(excess, low, high, xtol=1e-8))


def _unidentified(curves: int, cov: float | None) -> tuple[str, ...]:
    notes = {
        "With no curves, E and the shape are those of the default concrete.": not curves,
        "The correlation length cannot be identified without the scatter of strength, so this "
        "material has none. Give several curves, or --cov.": cov is None,
        "The curves are taken as specimens of one concrete. Their scatter leaves out that between "
        "batches and within a structure.": curves > 1,
        "The scatter of strength fixes only the field's mean correlation. One dimension and "
        "correlation_order = 1 are assumed; others would fit as well, with another length.": cov,
        "Compression curves say nothing of tension or confinement, and their softening holds for "
        "the specimens' gauge length.": curves,
    }
    return tuple(text for text, holds in notes.items() if holds)
