"""For each workload, OpenSees's methods from the quickest on. The first that agrees with torsweep is timed.

Each list starts with the quickest that agreed under El Centro or under the synthetic pair. These were tried under
both, and missed by more than 1 %. Steps are the record's times these factors, and Krylov's is on the tangent.

| workload | iteration on the initial stiffness | Krylov's |
|---|---|---|
| bilinear | 2, 1.5, 1 and 0.8, to tolerances of 1e-4 to 1e-5 | 1; at longer steps it is also slower |
| peak-oriented | 2 | 2, 1.5 and 1.25 |
| Takeda | slower at any step that agrees | 3 and 2.5 |
| IMK | slower | 2 and 1.5, and 1 to 5e-4 |
| SPEAR | slower at any step that agrees | 4 and 3 |

Slower or further off wherever they were tried: Newton's and line-search iterations; Krylov's on the initial
stiffness; a fixed number of iterations, or none with shorter steps; band solvers; the AMD numberer.

Under the IMK law, the roof's rotation in OpenSees scatters by 1 to 2 % from one method to the next, even at half the
step and 1e-6, which takes twice as long. A small rotation, near the wall's best place, has been 5 % from torsweep's. So
that list stops short, and the row gives the difference, and says that none of it agrees.
"""

from benchmarks.opensees_runs import Method

_INITIAL, _KRYLOV = ("ModifiedNewton", "-initial", "-factoronce"), ("KrylovNewton",)

METHODS = {
    "bilinear": [Method(1.5, _INITIAL, 2e-5), Method(2, _INITIAL, 1e-5), Method(4, _INITIAL, 1e-6)],
    "peak_oriented": [Method(1, _KRYLOV, 2e-4), Method(1, _INITIAL, 2e-5), Method(2, _INITIAL, 1e-5)],
    "takeda": [
        *(Method(steps, _KRYLOV, 5e-4) for steps in (0.5, 2 / 3, 1)),
        *(Method(steps, _KRYLOV, 1e-4) for steps in (1, 2)),
    ],
    "imk_peak_oriented": [Method(1, _KRYLOV, 1e-4), Method(1, _KRYLOV, 1e-5)],
    "SPEAR": [
        Method(0.4, _KRYLOV, 1e-3),
        Method(0.5, _KRYLOV, 1e-3),
        Method(1, _KRYLOV, 1e-4),
        Method(2, _KRYLOV, 1e-5),
    ],
    "pushover": [Method(1, ("Linear",), 1.0), Method(1, _KRYLOV, 1e-4), Method(4, ("Newton",), 1e-6)],
}
