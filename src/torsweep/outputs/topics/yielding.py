"""Strengths, and what hinges do in a history or a pushover."""

from collections.abc import Callable
from functools import partial

from torsweep.arrays import Array
from torsweep.codes import n2
from torsweep.outputs.families import AT_TARGET, CURVE, PUSHED, SHAKEN
from torsweep.outputs.output import DEMAND, UNKNOWN, Figure, Output
from torsweep.solvers import caps, inelastic, pushover, spans
from torsweep.solvers.batch import Batch
from torsweep.solvers.measures import UNITS_OF, Measure
from torsweep.torsion import strength_centre

_L, _MOMENT = "{length}", "{force} {length}"
_PLAN, _STOREYS, _ENDS = ("floor", "axis"), ("element", "floor"), ("member", "end")
_STRONG = ("strength",)
_OF_HINGES = Figure(of_hinges=True)
_forming = partial(Figure, "elevation", of_hinges=True, least_first=True)
_of_hinges = partial(Output, needs=SHAKEN, wants=(("hinges", ""),), if_lost=DEMAND)
_ductility = partial(_of_hinges, wants=(("ductility", ""),), measure=Measure.ductility)
_of_caps = partial(Output, needs=(*PUSHED, "caps"), if_lost=UNKNOWN, figure=_OF_HINGES)
_of_roof = partial(Output, needs=PUSHED, measure=Measure.displacement)


def _strength(measure: Measure, dims: tuple[str, ...], description: str, compute: Callable[[Batch], Array]) -> Output:
    return Output(dims, UNITS_OF[measure], description, compute, _STRONG, measure=measure)


def _correction(dim: str, roof: str) -> Output:
    description = f"factor for torsion on the pushover's results at the {dim}, by the extended N2 method"
    compute, wants = partial(n2.torsion_correction, name=roof), (*CURVE, ("target", roof))
    return Output((dim,), "1", description, compute, AT_TARGET, (roof, "roof_along"), wants=wants, if_lost=UNKNOWN)


STRENGTH = {
    "yield_moment": _strength(
        Measure.moment,
        _ENDS,
        "the hinge's yield moment, given or designed; in a beam or lintel, the hogging one",
        strength_centre.yield_moment,
    ),
    "yield_moment_sagging": _strength(
        Measure.moment,
        _ENDS,
        "the hinge's yield moment the other way, which differs only in a beam or lintel",
        partial(strength_centre.yield_moment, side=1),
    ),
    "gravity_span_moment": Output(
        ("member",),
        _MOMENT,
        "greatest elastic sagging moment inside a loaded beam's span, under gravity alone",
        spans.span_moment,
        ("gravity",),
        if_lost=UNKNOWN,
        measure=Measure.moment,
    ),
    "yield_force": _strength(
        Measure.force,
        ("member",),
        "yield force of a brace, or yield shear of a spring or masonry pier",
        strength_centre.yield_force,
    ),
    "element_strength": _strength(
        Measure.force,
        _STOREYS,
        "storey shear at which the element forms a mechanism in its own plane",
        partial(strength_centre.element_strength, way=0),
    ),
    "element_strength_across": _strength(
        Measure.force,
        _STOREYS,
        "storey shear at which the element forms a mechanism across its plane",
        partial(strength_centre.element_strength, way=1),
    ),
    "storey_strength": _strength(
        Measure.force,
        _PLAN,
        "sum of the elements' strengths, for a floor that moves only along x or y",
        strength_centre.storey_strength,
    ),
    "centre_of_strength": Output(
        _PLAN, _L, "centre of the elements' strengths", strength_centre.centre_of_strength, _STRONG
    ),
    "total_strength": _strength(
        Measure.moment, (), "sum of all the hinges' strengths, as moments", strength_centre.total_strength
    ),
}

YIELDING = {
    "ductility": _ductility(
        _STOREYS,
        "1",
        "greatest ductility demand of the storey's hinges",
        inelastic.ductility,
        figure=_OF_HINGES._replace(kind="ductility_plan"),
    ),
    "member_ductility": _ductility(
        _ENDS,
        "1",
        "ductility demand of the hinge",
        inelastic.member_ductility,
        figure=Figure("elevation", "ductility demand", ".1f", of_hinges=True),
    ),
    "plastic_rotation": _of_hinges(
        _STOREYS,
        "rad",
        "greatest plastic rotation of the storey's hinges",
        inelastic.plastic_rotation,
        measure=Measure.rotation,
        figure=_OF_HINGES,
    ),
    "dissipated_energy": _of_hinges(
        _STOREYS,
        _MOMENT,
        "work done on the storey's hinges",
        inelastic.dissipated_energy,
    ),
    "rotation_to_cap": _of_hinges(
        _ENDS,
        "rad",
        "least plastic rotation that was left before the hinge's cap; negative past it",
        partial(caps.rotation_left, is_pushed=False),
        if_lost=UNKNOWN,
        measure=Measure.rotation,
        figure=_forming("rotation left before the cap", ".2g"),
    ),
    "cap_ratio": _of_hinges(
        _STOREYS,
        "1",
        "greatest share of its rotation to the cap that a hinge of the storey has used; over 1 past the cap",
        partial(caps.cap_ratio, is_pushed=False),
        figure=_OF_HINGES,
    ),
    "energy_error": Output((), "1", "gap in the energy balance, over the input energy", inelastic.energy_error, SHAKEN),
    "inelastic_time_step": Output((), "s", "the step that the inelastic history took", inelastic.time_step, SHAKEN),
    "inelastic_step_change": Output(
        (), "1", "greatest relative change of a peak since a run at twice that step", inelastic.step_change, SHAKEN
    ),
    "pushover_roof_displacement": _of_roof(
        ("step",),
        _L,
        "displacement of the roof's mass centre along the push",
        pushover.roof_displacement,
        figure=Figure(shown_by="pushover_base_shear"),
    ),
    "hinge_order": Output(
        _ENDS,
        "1",
        "order, from 1, in which the pushover forms the hinge; NaN if it doesn't",
        pushover.hinge_order,
        PUSHED,
        if_lost=UNKNOWN,
        measure=Measure.order,
        figure=_forming("order of forming, in the whole building", ".0f"),
    ),
    "hinge_displacement": _of_roof(
        _ENDS,
        _L,
        "the roof's displacement when the pushover forms the hinge",
        pushover.hinge_displacement,
        if_lost=UNKNOWN,
        figure=_forming("roof's displacement when the hinge forms", ".2g"),
    ),
    "pushover_rotation_to_cap": _of_caps(
        (*_ENDS, "step"),
        "rad",
        "least plastic rotation so far that was left before the hinge's cap",
        partial(caps.rotation_left, is_pushed=True),
        measure=Measure.rotation,
    ),
    "pushover_cap_ratio": _of_caps(
        (*_STOREYS, "step"),
        "1",
        "greatest share of its rotation to the cap that a hinge of the storey has used so far",
        partial(caps.cap_ratio, is_pushed=True),
    ),
    "target_displacement": Output(
        (),
        _L,
        "the roof's target displacement",
        n2.target_displacement,
        AT_TARGET,
        wants=CURVE,
        if_lost=DEMAND,
        measure=Measure.displacement,
    ),
    "torsion_correction": _correction("element", "roof_along_at_elements"),
    "point_torsion_correction": _correction("point", "roof_along_at_points"),
}
