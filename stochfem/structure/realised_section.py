"""A section's numbers for a batch of samples, in mm and MPa."""

from dataclasses import dataclass

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.errors import InputError
from stochfem.inputs.scope import Scope
from stochfem.structure.model import Model
from stochfem.structure.section import Section


@dataclass(frozen=True)
class BarLayer:
    """A layer of bars. `count` and `diameter` are None where only the area was given."""

    depth: Array
    area: Array
    steel: str
    count: Array | None = None
    diameter: Array | None = None


@dataclass(frozen=True)
class RealisedTies:
    """A section's ties, with one value of each number for each sample."""

    diameter: Array
    spacing: Array
    legs: Array
    cross_legs: Array
    fy: Array

    @property
    def leg_area(self) -> Array:
        return np.pi * self.diameter**2 / 4

    @property
    def area(self) -> Array:
        """Of the legs that cross a shear crack, at one spacing."""
        return self.legs * self.leg_area


@dataclass(frozen=True)
class Shape:
    """A T, with its flange on top. A rectangle has a flange as wide as `b` and of no thickness."""

    b: Array
    h: Array
    flange_width: Array
    flange_thickness: Array

    @property
    def area(self) -> Array:
        return self.b * self.h + (self.flange_width - self.b) * self.flange_thickness

    @property
    def centroid(self) -> Array:
        """The depth of the gross section's centroid."""
        overhang = (self.flange_width - self.b) * self.flange_thickness
        return (self.b * self.h**2 + overhang * self.flange_thickness) / (2 * self.area)


@dataclass(frozen=True)
class RealisedSection(Shape):
    """A section's sizes, bars and ties, with one value of each number for each sample.

    Materials are named; their laws come from `model.materials[name].law(name, scope)`.
    """

    name: str
    concrete: str
    bars: tuple[BarLayer, ...]
    cover: Array | None
    ties: RealisedTies | None


def realise_shape(model: Model, name: str, scope: Scope) -> Shape:
    """The outline of a section, without reading its bars."""
    section = model.sections[name]
    if section.b is None or section.h is None:
        raise InputError(
            "it is missing", "This analysis needs the section's size.", key=f"sections.{name}.b"
        )
    b, h = scope(section.b), scope(section.h)
    if section.flange_width is None or section.flange_thickness is None:
        return Shape(b, h, b, scope(0.0))
    width, thickness = scope(section.flange_width), scope(section.flange_thickness)
    key = f"sections.{name}.flange_"
    scope.require(width >= b, "it is less than b", "Give the whole width.", key=key + "width")
    scope.require(thickness < h, "it is not less than h", "Reduce it.", key=key + "thickness")
    return Shape(b, h, width, thickness)


def realise_section(
    model: Model, name: str, scope: Scope, *, middle: bool = False
) -> RealisedSection:
    """A section at a member's ends or, with `middle`, between them. Pass the member's scope."""
    section = model.sections[name]
    shape = realise_shape(model, name, scope)
    if section.concrete is None:
        raise InputError(
            "it is missing", "Name the section's material.", key=f"sections.{name}.concrete"
        )
    key = "middle_bars" if middle and section.middle_bars is not None else "bars"
    bars = _bar_layers(section, key, f"sections.{name}.{key}", shape, scope)
    ties = _ties(model, name, scope)
    cover = None if section.cover is None else scope(section.cover)
    if cover is not None:
        scope.require(
            2 * (cover + (ties.diameter if ties else 0)) < np.minimum(shape.b, shape.h),
            "it leaves no core",
            "Reduce it.",
            key=f"sections.{name}.cover",
        )
    return RealisedSection(
        **vars(shape), name=name, concrete=section.concrete, bars=bars, cover=cover, ties=ties
    )


def _bar_layers(
    section: Section, which: str, key: str, shape: Shape, scope: Scope
) -> tuple[BarLayer, ...]:
    layers = []
    for position, bars in enumerate(getattr(section, which), 1):
        depth, steel = scope(bars.depth), bars.steel or section.steel or ""
        scope.require(
            depth < shape.h,
            "the bars lie outside the section",
            "Their depth must be less than h.",
            key=f"{key}.{position}.depth",
        )
        if bars.area is None:
            count, diameter = scope(bars.count), scope(bars.diameter)
            layers.append(BarLayer(depth, count * np.pi * diameter**2 / 4, steel, count, diameter))
        else:
            layers.append(BarLayer(depth, scope(bars.area), steel))
    scope.require(
        sum(layer.area for layer in layers) < shape.area,
        "the bars have more area than the section",
        "Give areas in mm².",
        key=key,
    )
    return tuple(layers)


def _ties(model: Model, name: str, scope: Scope) -> RealisedTies | None:
    section = model.sections[name]
    ties = section.ties
    if ties is None:
        return None
    fy = ties.fy or getattr(model.materials.get(section.steel or ""), "fy", None)
    if fy is None:
        raise InputError(
            "it is missing", "Give the ties' yield strength.", key=f"sections.{name}.ties.fy"
        )
    diameter, spacing, legs = scope(ties.diameter), scope(ties.spacing), scope(ties.legs)
    scope.require(
        spacing >= diameter,
        "it is less than the ties' diameter",
        "Give it in mm.",
        key=f"sections.{name}.ties.spacing",
    )
    cross_legs = legs if ties.cross_legs is None else scope(ties.cross_legs)
    return RealisedTies(diameter, spacing, legs, cross_legs, scope(fy))
