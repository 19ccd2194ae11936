"""The searches: SciPy's differential evolution for one objective, and pymoo's NSGA-II for the front of two.

Of two designs that are not feasible, the one wins whose constraints are broken by less, each measured against its usual
size in the first generation. Differential evolution ends when a whole generation agrees on the objective to seven
digits. The front is that of all designs tried, thinned to one generation's number.
"""

import logging
import signal
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from torsweep.arrays import Array, Flags
from torsweep.errors import InputError
from torsweep.execution import signals
from torsweep.optimisation.generations import Generations
from torsweep.optimisation.problem import Problem, Scores
from torsweep.sweep.chunks import Chunking

if TYPE_CHECKING:
    from distributed import Client

SETTLED, OUT_OF_GENERATIONS, INTERRUPTED = "settled", "out of generations", "interrupted"

_SPREAD = 1e-7  # of the objective over a whole generation, at which the search has settled
_INFEASIBLE = 1e3  # above the arsinh of any number
_UNSOUND = 1e6  # the violation of a design that failed
_log = logging.getLogger("torsweep")


class Generation(NamedTuple):
    """How the search stands. `objectives` are the least of the feasible designs so far, and NaN if there is none."""

    number: int
    most: int
    tried: int
    feasible_share: float  # of this generation
    objectives: Array
    design: Array  # the best so far by the first objective, or else the nearest to feasible


class Search:
    """Keeps the designs that no other has beaten, whichever optimiser proposes them.

    A feasible design beats any other, and of two that are not, the one that is nearer wins.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.study = problem, problem.study
        self.progress: Callable[[Generation], None] | None = None
        self.client: Client | None = None
        self.stored: Generations | None = None
        rule, count = problem.rule, len(problem.names)
        self.is_front = len(problem.objectives) == 2
        self.population = rule.population or min(max(10 * count, 100 if self.is_front else 50), 200)
        self.most = rule.generations or (150 if self.is_front else 400) + 20 * count
        self.chunking = self.tiles = Chunking((self.most * self.population,), (self.population,), (0,))
        self.history: list[Generation] = []
        self.tried = self.failed = 0
        self.designs, self._objectives = np.empty((0, count)), np.empty((0, len(problem.objectives)))
        self._violations = np.empty(0)
        self._scales: list[float] = []

    def run(self) -> str:
        """Returns why it ended. After Ctrl-C, what it has found so far stands."""
        try:
            return _by_nsga2(self) if self.is_front else _by_differential_evolution(self)
        except KeyboardInterrupt as interruption:
            if not self.history or signals.number_of(interruption) != signal.SIGINT:  # the others leave no time
                raise
            _log.info("Stopping, with an analysis of the best design so far. Ctrl-C again leaves without it.")
            return INTERRUPTED
        except RuntimeError as error:
            if isinstance(error.__cause__, InputError):  # SciPy takes it for a fault in the objective's signature
                raise error.__cause__ from None
            raise

    def first_points(self) -> Array:
        """A Latin hypercube, and the design as it was given."""
        from scipy.stats import qmc

        low, high = self.problem.search_bounds()
        points = low + (high - low) * qmc.LatinHypercube(len(low), rng=self.problem.rule.seed).random(self.population)
        points[0] = np.where(np.isnan(self.problem.start), points[0], np.clip(self.problem.start, low, high))
        return np.asarray(points)

    def judge(self, points: Array) -> tuple[Array, Array]:
        """One generation, as one batch. Gives the objectives, and violations that are 0 where a design is feasible."""
        designs = self.problem.designs_at(points)
        known = self.stored.read(len(self.history), designs) if self.stored else None
        scores = known or self.problem.scores(designs, self.client)
        violations = self._violations_of(scores)
        self._keep_the_best(designs, scores.objectives, violations)
        self.tried, self.failed = self.tried + len(designs), self.failed + int((~scores.is_sound).sum())
        least = self._objectives.min(0) if self._violations[0] == 0 else np.full(self._objectives.shape[1], np.nan)
        share = float((violations == 0).mean())
        self.history.append(Generation(len(self.history) + 1, self.most, self.tried, share, least, self.designs[0]))
        if self.stored and not known:  # only now, so that on a full disk its best design is still told
            self.stored.write(len(self.history) - 1, designs, scores)
        if self.progress:
            self.progress(self.history[-1])
        return np.nan_to_num(scores.objectives, posinf=0.0, neginf=0.0), violations

    def _violations_of(self, scores: Scores) -> Array:
        """Each constraint counts by its usual size in the first generation, so that its units don't matter."""
        self._scales = self._scales or [usual_size(np.abs(one.value) + np.abs(one.limit)) for one in scores.constraints]
        total = np.where(scores.is_sound, 0.0, _UNSOUND)
        for one, lead, scale in zip(scores.constraints, scores.leads, self._scales, strict=True):
            distance = np.nan_to_num(np.arcsinh(lead / scale), nan=_INFEASIBLE, posinf=_INFEASIBLE)
            total += np.where(one.is_met, 0.0, np.maximum(distance, 1e-12))
        return total

    def _keep_the_best(self, designs: Array, objectives: Array, violations: Array) -> None:
        designs, objectives = np.vstack([self.designs, designs]), np.vstack([self._objectives, objectives])
        violations = np.concatenate([self._violations, violations])
        order = np.lexsort((*objectives.T[::-1], violations))
        kept = order[:1]
        if self.is_front and violations[order[0]] == 0:
            feasible = order[violations[order] == 0]
            kept = feasible[_is_on_front(objectives[feasible, 1])]
        self.designs, self._objectives, self._violations = designs[kept], objectives[kept], violations[kept]

    def finalists(self) -> tuple[Array, Array]:
        """The best design, or at most a generation's worth, spread evenly along the front; and their objectives."""
        if len(self.designs) <= self.population:
            return self.designs, self._objectives
        steps = np.diff(self._objectives / np.ptp(self._objectives, axis=0), axis=0)
        along = np.concatenate([[0.0], np.hypot(*steps.T).cumsum()])
        kept = np.unique(along.searchsorted(np.linspace(0, along[-1], self.population)))
        return self.designs[kept], self._objectives[kept]


def _is_on_front(second: Array) -> Flags:
    """Of designs in rising order of the first objective, those whose second is under all before it."""
    return np.asarray(second < np.concatenate([[np.inf], np.minimum.accumulate(second)[:-1]]))


def usual_size(values: Array) -> float:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.median(sizes)) if sizes.size else 1.0


def _by_differential_evolution(search: Search) -> str:
    """It only ever compares two designs, so one number that ranks them serves for the objective and constraints."""
    from scipy.optimize import differential_evolution

    scale, ending = 0.0, OUT_OF_GENERATIONS

    def ranks(columns: Array) -> Array:
        nonlocal scale
        objectives, violations = search.judge(columns.T)
        scale = scale or usual_size(objectives)
        return np.where(violations > 0, _INFEASIBLE + violations, np.arcsinh(objectives[:, 0] / scale))

    def has_settled(intermediate_result: Any) -> bool:
        nonlocal ending
        ranked = intermediate_result.population_energies
        size = abs(ranked.min() - _INFEASIBLE * (ranked.min() >= _INFEASIBLE))
        if np.ptp(ranked) <= _SPREAD * (size + 1e-3):
            ending = SETTLED
        return ending == SETTLED

    differential_evolution(
        ranks,
        list(zip(*search.problem.search_bounds(), strict=True)),
        strategy="randtobest1bin",
        recombination=0.9,
        init=search.first_points(),
        maxiter=search.most - 1,
        rng=search.problem.rule.seed,
        callback=has_settled,
        tol=0,
        atol=-1,  # `has_settled` decides
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    return ending


def _by_nsga2(search: Search) -> str:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem as Ranges
    from pymoo.core.termination import NoTermination

    low, high = search.problem.search_bounds()
    algorithm = NSGA2(pop_size=search.population, sampling=search.first_points())
    ranges = Ranges(n_var=len(low), n_obj=2, n_ieq_constr=1, xl=low, xu=high)
    algorithm.setup(ranges, termination=NoTermination(), seed=search.problem.rule.seed)
    for _ in range(search.most):
        if (generation := algorithm.ask()) is None:  # it can breed no design that is new
            return SETTLED
        objectives, violations = search.judge(generation.get("X"))
        generation.set("F", objectives, "G", violations[:, None], "H", np.empty((len(violations), 0)))
        algorithm.tell(infills=generation)
    return OUT_OF_GENERATIONS
