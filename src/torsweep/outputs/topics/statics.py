"""Centres, axes, and what else static loads tell."""

from collections.abc import Callable

import numpy as np

from torsweep.arrays import Array
from torsweep.outputs.output import DEMAND, UNKNOWN, Figure, Output, flags
from torsweep.solvers import incidence, static
from torsweep.solvers.batch import Batch
from torsweep.solvers.measures import Measure
from torsweep.torsion import axes, centres

_L, _PLAN, _POINTS = "{length}", ("floor", "axis"), ("floor", "point")


def _centre(legend: str, description: str, compute: Callable[[Batch], Array]) -> Output:
    return Output(_PLAN, _L, description, compute, figure=Figure("centres", legend))


CENTRES = {
    "centre_of_mass": _centre("mass centre", "centre of the floor's mass, with any shift", centres.centre_of_mass),
    "radius_of_gyration": Output(
        ("floor",), _L, "radius of gyration of the floor's mass, l_s", lambda b: b.structure.radius
    ),
    "centre_of_rigidity": _centre(
        "centre of rigidity",
        "generalised centre of rigidity: loads through these turn no floor",
        centres.centre_of_rigidity,
    ),
    "centre_of_twist": _centre(
        "centre of twist", "generalised centre of twist: at rest under couples", centres.centre_of_twist
    ),
    "shear_centre": _centre(
        "shear centre", "centre of the storey shears with rotations restrained", centres.shear_centre
    ),
    "direct_centre_of_rigidity": _centre(
        "direct centre of rigidity", "centre of rigidity that needs no load pattern", centres.direct_centre_of_rigidity
    ),
    "single_floor_centre_of_rigidity": _centre(
        "centre of rigidity, one floor loaded",
        "centre of rigidity as in ETABS: a load there, on that floor alone, doesn't turn it",
        centres.single_floor_centre_of_rigidity,
    ),
    "optimum_axis": Output(("axis_method", "axis"), _L, "optimum torsion axis", axes.optimum_axis),
    "has_elastic_axis": Output(
        (), "1", "1 if a true elastic axis exists", axes.has_elastic_axis, attributes=flags("no", "yes")
    ),
    "elastic_centre": Output(
        ("axis",), _L, "place of the elastic axis in plan; NaN if there is none", axes.elastic_centre
    ),
    "principal_angle": Output((), "degree", "angle of principal axis I; NaN unless isotropic", axes.principal_angle),
    "principal_stiffness": Output(
        ("floor", "principal_axis"),
        "{force} {length}-1",
        "storey stiffness along a principal axis; NaN unless isotropic",
        axes.principal_stiffness,
        if_lost=UNKNOWN,
    ),
    "principal_torsional_stiffness": Output(
        ("floor",),
        "{force} {length} rad-1",
        "storey stiffness about the elastic axis; NaN unless isotropic",
        axes.principal_torsional_stiffness,
        if_lost=UNKNOWN,
    ),
}

STATICS = {
    "distribution_matrix": Output(
        ("element", "own_component", "floor", "component", "load_floor"),
        "1",
        "element's floor force or torque per unit force or torque at a mass centre, Γ",
        static.distribution,
    ),
    "point_position": Output(
        (*_POINTS, "axis"),
        _L,
        "where the point is",
        lambda b: b.points() + b.structure.reference[:2] + np.zeros((b.structure.floors, 1, 1)),
    ),
    "static_critical_angle": Output(
        _POINTS, "degree", "angle of the loads for the greatest resultant displacement", incidence.static_critical_angle
    ),
    "static_critical_displacement": Output(
        _POINTS,
        _L,
        "resultant displacement at the critical angle",
        incidence.static_critical_displacement,
        if_lost=DEMAND,
        measure=Measure.displacement,
    ),
    "static_governing_point": Output(
        ("floor",), "1", "place, from 1, of the point that moves most", incidence.static_governing_point, ("points",)
    ),
    "static_displacement_by_angle": Output(
        (*_POINTS, "incidence"),
        _L,
        "resultant displacement against the angle of the loads",
        incidence.static_displacement_by_angle,
        if_lost=DEMAND,
        measure=Measure.displacement,
        figure=Figure("by_angle", marks=("static_critical_angle", "static_critical_displacement")),
    ),
}
