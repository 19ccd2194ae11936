"""EN 1998-1:2004. Each result ends in the `action`: the seismic action along each of the building's own axes."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from annotated_types import Ge

from torsweep import kernels
from torsweep.arrays import Array, array, from_roof, join, stack
from torsweep.codes import design, elevation, periods, verdicts
from torsweep.codes.limits import within
from torsweep.codes.provisions import Check, Provisions, Regularity, Words
from torsweep.errors import FieldError
from torsweep.fields import Fault, NonNegative, Positive
from torsweep.keys import Key
from torsweep.model.design import CHECKS, AtLeastOne, Clause, Code, RecordRules, Share
from torsweep.model.spectra import BaseSpectrum, TableSpectrum
from torsweep.outputs.output import UNKNOWN, VERDICT, Output, by_clause
from torsweep.solvers import directions, modal, static
from torsweep.solvers.batch import Batch, Status, once
from torsweep.torsion.centres import significant
from torsweep.warnings.registry import warning
from torsweep.warnings.results import spectrum_in_use

if TYPE_CHECKING:
    from torsweep.report.results import Results

ECCENTRICITY = 0.30  # of the torsional radius
MODAL_MASS = 0.90
ELEVATION = "soft_storey", "heavy_floor", "weak_storey"
_REGULARITY, _MODAL_MASS = "EN 1998-1:2004, 4.2.3.2(6)", "EN 1998-1:2004, 4.3.3.3.1(3)"
_STOREYS = "floor", "action"
_DEFINITION = (
    "The code defines the eccentricity e and the torsional radius r for one storey only. Here the static loads act on "
    "all floors at once: a floor's centre of stiffness lies in the vertical plane where those forces leave it "
    "unturned, and r² is its sway under them over its rotation under couples of unit arm. The code's other rules on "
    "regularity in plan (symmetry, compactness, slenderness and stiff floors) are not checked."
)

# Tables 3.2 and 3.3: the recommended S, TB, TC and TD.
_GROUNDS = {
    1: {
        "A": (1.00, 0.15, 0.40, 2.0),
        "B": (1.20, 0.15, 0.50, 2.0),
        "C": (1.15, 0.20, 0.60, 2.0),
        "D": (1.35, 0.20, 0.80, 2.0),
        "E": (1.40, 0.15, 0.50, 2.0),
    },
    2: {
        "A": (1.00, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.50, 0.10, 0.25, 1.2),
        "D": (1.80, 0.10, 0.30, 1.2),
        "E": (1.60, 0.05, 0.25, 1.2),
    },
}


class EC8(BaseSpectrum):
    """EN 1998-1's elastic spectrum or, with `q`, its design spectrum. `ag` is in g."""

    type: Literal["ec8"] = "ec8"
    shape: Annotated[Literal[1, 2], Key("type of spectrum")]
    ground: Annotated[Literal["A", "B", "C", "D", "E"], Key("ground type")]
    ag: Annotated[NonNegative, Key("design ground acceleration, with the importance factor", "g")]
    S: Annotated[Positive | None, Key("soil factor, in place of the recommended one", "1")] = None
    TB: Annotated[Positive | None, Key("start of the plateau, in place of the recommended one", "s")] = None
    TC: Annotated[Positive | None, Key("end of the plateau, likewise", "s")] = None
    TD: Annotated[Positive | None, Key("start of constant displacement, likewise", "s")] = None
    q: Annotated[
        Annotated[Positive, Ge(1)] | None, Key("behaviour factor, which makes it the design spectrum", "1")
    ] = None

    not_applied: ClassVar = "the behaviour factor q on forces", "the factor q on displacements"

    def site(self) -> list[Array]:
        """S, TB, TC and TD."""
        given = (self.S, self.TB, self.TC, self.TD)
        return [array(*pair) for pair in zip(given, _GROUNDS[self.shape][self.ground], strict=True)]

    def corner_period(self) -> Array:
        return self.site()[2]

    def faults(self) -> Iterator[Fault]:
        _, tb, tc, td = self.site()
        yield Fault((tb > tc) | (tc > td), "TC", "must lie between TB and TD. Mend the corner periods.")

    def at(self, periods: Array, damping: Array) -> Array:
        (soil, tb, tc, td), ag = self.site(), array(self.ag)
        if self.q is None:
            start, plateau = ag * soil, 2.5 * ag * soil * np.maximum(np.sqrt(10 / (5 + 100 * damping)), 0.55)
        else:
            start, plateau = 2 / 3 * ag * soil, 2.5 * ag * soil / array(self.q)
        return kernels.spectrum.code_spectrum(
            periods, start, plateau, (tb, tc, td), (0.0 if self.q is None else 0.2) * ag
        )

    def heeds_damping(self) -> bool:
        return self.q is None  # the design spectrum has no η

    def behaviour_factor(self) -> float | None:
        return self.q

    def elastic(self) -> Self:
        return self.model_copy(update={"q": None})

    def described(self) -> str:
        soil, *corners = (float(value[0]) for value in self.site())
        kind = "elastic" if self.q is None else f"design, with q = {self.q:g}"
        return (
            f"EN 1998-1 type {self.shape}, {kind}; ground {self.ground}; ag = {self.ag:g} g; S = {soil:g}; "
            "TB = {:g} s, TC = {:g} s, TD = {:g} s".format(*corners)
        )


class ReducedTable(TableSpectrum):
    """A site's elastic spectrum, reduced as 3.2.2.5 reduces the code's own: by q from T_B on, and by 1.5 at T = 0."""

    q: Any
    ag: Any
    TB: Any
    TC: Any

    def corner_period(self) -> Array:
        return array(self.TC)

    def at(self, periods: Array, damping: Array) -> Array:
        rise = np.minimum(periods / array(self.TB), 1.0)
        reduced = super().at(periods, damping) * (2 / 3 + rise * (2.5 / self.q - 2 / 3)) / (1 + 1.5 * rise)
        return array(np.maximum(reduced, np.where(periods >= array(self.TC), 0.2 * array(self.ag), 0.0)))


class Plan(NamedTuple):
    eccentricity: Array
    torsional_radius: Array


@once
def plan(batch: Batch) -> Plan:
    """With the load pattern on all floors at once, a floor's centre of stiffness lies in the vertical plane
    where those forces leave it unturned. Its r² is its sway under them, over its rotation under unit-arm couples."""
    structure, eccentricities, radii = batch.structure, [], []
    for action in range(2):
        cos, sin = directions.action(batch, action)
        forces = static.pattern(batch, cos, sin)
        cases = [static.load(forces * cos, forces * sin, 0.0), static.load(0.0, 0.0, forces)]
        moved = static.displace(batch, join(cases, 3))
        pushed, turned = (moved[..., case, :, :] for case in range(2))
        rotation = significant(turned[..., 2, :])
        arm = -pushed[..., 2, :] / rotation
        x, y = (pushed[..., axis, :] + arm * turned[..., axis, :] for axis in range(2))
        eccentricities.append(np.abs(structure.x * sin - structure.y * cos - arm))
        radii.append(np.sqrt((cos * x + sin * y) / rotation))
    return Plan(stack(eccentricities), stack(radii))


def eccentricity_limit(batch: Batch) -> Array:
    return ECCENTRICITY * plan(batch).torsional_radius


def eccentricity_ok(batch: Batch) -> Array:
    return within(plan(batch).eccentricity, eccentricity_limit(batch))


def torsional_radius_ok(batch: Batch) -> Array:
    return within(batch.structure.radius[..., None], plan(batch).torsional_radius)


def modal_mass_ok(batch: Batch) -> Array:
    return within(MODAL_MASS, modal.checked_modal_mass(batch))


def design_eccentricity(batch: Batch) -> Array:
    """Eqs. 1a and 1b of Georgoussis and Mamou (2018), from the centre of stiffness toward the mass centre."""
    rule, structural, width = batch.study.accidental, plan(batch).eccentricity, directions.widths(batch)
    alpha, gamma, beta = (array(value)[..., None] for value in (rule.alpha, rule.gamma, rule.ratio))
    return stack([alpha * structural + beta * width, gamma * structural - beta * width])


_length = partial(Output, _STOREYS, "{length}")


def _verdict(dims: tuple[str, ...], rule: str, compute: Callable[[Batch], Array], clause: str, **more: float) -> Output:
    return Output(dims, "1", f"1 if {rule}", compute, attributes=by_clause(clause) | more, if_lost=VERDICT)


_OUTPUTS = {
    "structural_eccentricity": _length(
        "distance e_o from centre of stiffness to mass centre, across the action",
        lambda b: plan(b).eccentricity,
        if_lost=UNKNOWN,
    ),
    "torsional_radius": _length(
        "torsional radius r, against the lateral stiffness along the action",
        lambda b: plan(b).torsional_radius,
        if_lost=UNKNOWN,
    ),
    "ec8_eccentricity_limit": _length(
        "limit on structural_eccentricity: 0.30 times torsional_radius",
        eccentricity_limit,
        attributes={"clause": _REGULARITY},
    ),
    "ec8_eccentricity_ok": _verdict(
        _STOREYS, "structural_eccentricity is at most 0.30 times torsional_radius", eccentricity_ok, _REGULARITY
    ),
    "ec8_torsional_radius_ok": _verdict(
        _STOREYS,
        "torsional_radius is at least radius_of_gyration; 0 if torsionally flexible",
        torsional_radius_ok,
        f"{_REGULARITY} and 5.2.2.1(4)",
    ),
    "ec8_modal_mass_ok": _verdict(
        ("action",), "checked_modal_mass is at least 0.90", modal_mass_ok, _MODAL_MASS, limit=MODAL_MASS
    ),
    "design_eccentricity": Output(
        (*_STOREYS, "design_case"), "{length}", "design eccentricity", design_eccentricity, ("plan",)
    ),
}


class EC8Design(Code):
    """Design to EN 1998-1:2004. `q` is the spectrum's unless it is given here, and `qd` is `q`."""

    code: Literal["ec8"] = "ec8"
    q: Annotated[AtLeastOne | None, Key("behaviour factor", "1")] = None
    qd: Annotated[AtLeastOne | None, Key("factor on displacements; by default q", "1")] = None
    nu: Annotated[Share, Key("reduction factor ν for damage limitation", "1")] = 0.5
    drift_limit: Annotated[Share, Key("greatest drift, as a share of the storey's height", "1")] = 0.005
    directions: Annotated[Literal["srss", "100_30"], Key("how the two actions are combined")] = "srss"
    ag: Annotated[
        NonNegative | None, Key("with a tabulated spectrum: design ground acceleration, for the floor of 0.2 ag", "g")
    ] = None
    TB: Annotated[
        Positive | None, Key("with a tabulated spectrum: start of its plateau, from where q acts in full", "s")
    ] = None
    TC: Annotated[Positive | None, Key("with a tabulated spectrum: end of its plateau", "s")] = None

    title: ClassVar = "EN 1998-1:2004"
    also_called: ClassVar = ("eurocode",)
    spectrum_table: ClassVar = EC8
    site_keys: ClassVar = "ag", "TB", "TC"
    records: ClassVar = RecordRules(least=3, least_for_mean=7, in_full="peak")  # 3.2.3.1.2(4) and 4.3.3.4.3(3)
    known_checks: ClassVar = CHECKS | {
        "drift": Clause("Storey drift", "ν times drift over storey height"),
        "eccentricity": Clause("Eccentricity over torsional radius", "structural eccentricity over torsional radius"),
        "torsional_radius": Clause("Gyration over torsional radius", "radius of gyration over torsional radius"),
    }
    outputs: ClassVar = _OUTPUTS
    topics: ClassVar = {
        "EN 1998-1 checks": [name for name in _OUTPUTS if name != "design_eccentricity"],
        "Design eccentricities": ["design_eccentricity"],
    }
    modal_mass_verdict: ClassVar = "ec8_modal_mass_ok"

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        yield Fault(array(self.TB) > array(self.TC), "TC", "is under TB. Mend the corner periods.")

    def check_spectrum(self, spectrum: BaseSpectrum) -> None:
        super().check_spectrum(spectrum)
        if self.q is None and spectrum.behaviour_factor() is None:
            raise FieldError("design.q", "is missing. Give the behaviour factor.")

    def clauses(self, has_strengths: bool) -> dict[str, str]:
        found = {"drift": "4.4.3.2(1)", "stability": "4.4.2.2"}
        found |= {"modal_mass": "4.3.3.3.1(3)"} if self.method == "modal" else {"static_period": "4.3.3.2.1(2)"}
        if self.require_regular:
            found |= dict.fromkeys(["eccentricity", "torsional_radius"], "4.2.3.2(6)")
        if self.require_regular or self.method == "static":
            clause = "4.2.3.3" if self.require_regular else "4.3.3.2.1(2)"
            found |= {name: clause for name in ELEVATION if has_strengths or name != "weak_storey"}
        return found

    def design_spectrum(self, given: BaseSpectrum | None) -> EC8 | ReducedTable:
        """The q of `[design]` takes the place of the spectrum's own, so that none acts twice."""
        if isinstance(given, EC8):
            return given.model_copy(update={"q": array(given.q if self.q is None else self.q)})
        return ReducedTable.model_construct(**vars(given), q=array(self.q), ag=self.ag, TB=self.TB, TC=self.TC)

    def provisions(self, batch: Batch) -> Provisions:
        reduced = self.design_spectrum(batch.study.spectrum)
        q, forces = array(reduced.q), _lateral_forces(batch, reduced)
        qd = array(self.qd, q)
        return Provisions(
            reduction=q,
            displacement_factor=qd,
            static_period=periods.fundamental(batch),
            static_forces=forces,
            static_drift_forces=forces,
            drift_factor=array(self.nu),
            drift_limit=array(self.drift_limit),
            theta_factor=qd,
            theta_limit=array(0.3 if batch.study.analysis.p_delta else 0.2),  # past 0.2, 1/(1 − θ) alone won't do
            checks=_checks(batch, reduced.corner_period(), forces),
        )

    def words(self, results: "Results") -> Words:
        q, qd, nu = f"{results['design_reduction']:g}", f"{results['design_displacement_factor']:g}", f"{self.nu:g}"
        factors = {"behaviour factor q": q, "qd, on displacements": qd, "ν, on the checked drift": nu}
        if self.TC:
            factors["beside the table"] = f"ag = {self.ag:g} g, TB = {self.TB:g} s, TC = {self.TC:g} s"
        flexible = "The building is torsionally flexible. The code may then ask for a lower q; that given was kept."
        return Words(
            applied=[f"q = {q}", f"qd = {qd} on displacements", f"ν = {nu} on the checked drift"],
            factors=factors,
            spectra=("elastic", f"design, with q = {q}"),
            on_drift=f", times ν = {nu}",
            cautions=[flexible] * bool((results["ec8_torsional_radius_ok"] == 0).any()),
        )

    @classmethod
    def regularity(cls, results: "Results") -> Iterator[Regularity]:
        if "ec8_eccentricity_ok" not in results:
            return
        yield Regularity(
            check="Structural eccentricity",
            heading="Structural eccentricity, e ≤ 0.30 r",
            verdict="ec8_eccentricity_ok",
            symbol="e",
            values=results["structural_eccentricity"],
            limits=[results["ec8_eccentricity_limit"]],
            notes=[_DEFINITION],
            is_length=True,
        )
        note = "It must reach the radius of gyration of the floor's mass, or else the building is torsionally flexible."
        yield Regularity(
            check="Torsional radius",
            heading="Torsional radius",
            verdict="ec8_torsional_radius_ok",
            symbol="r",
            values=results["torsional_radius"],
            limits=[results["radius_of_gyration"][:, None]],
            notes=[note],
            is_least=True,
            is_length=True,
        )


CODE = EC8Design


def _lateral_forces(batch: Batch, reduced: EC8 | ReducedTable) -> Array:
    """F_b = S_d(T₁)·m·λ (4.3.3.2.2), shared among the floors as mass times height (4.3.3.2.3)."""
    structure, period = batch.structure, periods.fundamental(batch)
    storeys = (from_roof(structure.mass) > 0).sum(-1, keepdims=True)
    correction = np.where((period <= 2 * reduced.corner_period()) & (storeys > 2), 0.85, 1.0)
    weight = structure.mass.sum(-1, keepdims=True) * batch.study.building.g()
    base_shear = reduced.at(period, array(batch.study.analysis.damping)) * weight * correction
    batch.failures.append((Status.period_outside_spectrum, (np.isnan(base_shear) & (period > 0)).any(-1)))
    shares = structure.mass * structure.height.cumsum(-1)
    return np.asarray((shares / shares.sum(-1, keepdims=True))[..., None] * base_shear[..., None, :])


def _checks(batch: Batch, corner_period: Array, forces: Array) -> dict[str, Callable[[], Check]]:
    return {
        "modal_mass": lambda: periods.modal_mass_check(batch, MODAL_MASS),
        "static_period": lambda: periods.period_check(batch, np.minimum(4 * corner_period, 2.0)),
        "eccentricity": lambda: Check(plan(batch).eccentricity / plan(batch).torsional_radius, array(ECCENTRICITY)),
        "torsional_radius": lambda: Check(batch.structure.radius[..., None] / plan(batch).torsional_radius, np.ones(1)),
        "soft_storey": lambda: elevation.soft_storey(
            elevation.stiffness(forces, elevation.drifts(batch, forces)), elevation.SOFT
        ),
        "heavy_floor": lambda: elevation.heavy_floor(batch),
        "weak_storey": lambda: elevation.weak_storey(batch, elevation.WEAK),
    }


@warning("variants", "a period lies past 4 s, where EN 1998-1's spectrum ends. Its last branch was continued.")
def past_spectrum(batch: Batch) -> Any:
    """A period lies past 4 s, under an `ec8` spectrum."""
    return isinstance(spectrum_in_use(batch), EC8) and modal.periods(batch)[..., 0] > 4


@warning("variants", "spectrum.ag is above any code's. Give it in g, not in m/s².")
def ag_units(batch: Batch) -> Any:
    """`spectrum.ag` is above 1.2."""
    return isinstance(spectrum := spectrum_in_use(batch), EC8) and array(spectrum.ag)[..., 0] > 1.2


@warning(
    "variants",
    "the building is irregular in elevation, for which EN 1998-1 lowers q by a fifth. The q that was given is kept, so "
    "check that it allows for this.",
)
def irregular_elevation(batch: Batch) -> Any:
    """A design to EN 1998-1 has a soft or weak storey, or an abrupt change of mass, which no check of it covers."""
    if "design" not in batch.needs or not isinstance(rule := batch.study.design, EC8Design):
        return False
    unchecked = [name for name in ELEVATION if name not in verdicts.names(batch)]
    if not (rule.method == "modal" and unchecked):
        return False
    ratios = (verdicts.worst_place(batch, name).ratio for name in unchecked)
    return (sum(within(ratio, 1.0) == 0 for ratio in ratios) > 0) & (design.provisions(batch).reduction[..., 0] > 1.5)
