"""The one place that talks to HiGHS."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from auction.base.arrays import Flags, Floats, Ints
from auction.base.errors import SolverError
from auction.model.hypergraph import Hypergraph
from auction.workers.ctrl_c import heeding_ctrl_c
from auction.workers.effort import counted, effort_left, spend
from auction.workers.work import Work

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Method = Literal["simplex", "interior", "integer"]

FEW_UNITS = 1000
"""The largest coefficient at which HiGHS's tolerances stay far below one unit."""
TINY = 1e-280
"""Near this, weights can no longer be scaled up and floats start to lose digits."""

_TOLERANCE = 1e-9
_STALLED = (highspy.HighsModelStatus.kUnknown, highspy.HighsModelStatus.kSolveError)
_PRIMAL_SIMPLEX = 4
_LONG_SOLVE = 100_000
"""Nonzeros from which an LP can take long enough to need a way to interrupt it."""

_OPTIONS: dict[Method, dict[str, Any]] = {
    "simplex": {"solver": "simplex", "presolve": "off"},
    "interior": {"solver": "ipm", "presolve": "off", "run_crossover": "off"},
    # The default gaps accept a wrong optimum, and VCG prices are differences of optima.
    "integer": {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-7},
}

# HiGHS keeps a pool of threads for each thread that solves. A fork copies the pool but not its
# threads, and the child's next MIP then waits for them past any time limit. `threads=1` is no cure,
# since HiGHS refuses it once the caller has started a larger pool. So a pool is ended before each
# fork, and one inherited before this import is dropped. The next solve starts another.
if hasattr(os, "register_at_fork"):
    highspy.Highs.resetGlobalScheduler(False)
    os.register_at_fork(before=lambda: highspy.Highs.resetGlobalScheduler(True))


class Optimum(NamedTuple):
    """Optimal amounts of the columns, and prices of the rows in the caller's own units."""

    x: Floats
    duals: Floats


def value_scale(weights: Floats) -> float:
    """The power of two by which to multiply weights, since HiGHS's tolerances are absolute.

    The largest weight goes to about 1,000, or up to 1e12 where the smallest would otherwise sink
    towards the tolerance.
    """
    sizes = np.abs(weights[weights != 0])
    if len(sizes) == 0:
        return 1.0
    largest, smallest = math.frexp(sizes.max())[1], math.frexp(sizes.min())[1]
    return math.ldexp(1.0, min(min(max(10, largest - smallest - 4), 40) - largest, 1000))


class Solver:
    """max weights·x with `floors` <= Ax <= capacities and 0 <= x <= `upper`, kept for re-solves.

    `simplex` ends on an extreme point, `interior` in the middle of the optimal face, and
    `integer` on a proven integer optimum. Any status but optimal raises `SolverError`.
    """

    def __init__(
        self,
        graph: Hypergraph,
        method: Method = "simplex",
        *,
        upper: ArrayLike = 1.0,
        floors: ArrayLike = -math.inf,
        options: dict[str, Any] | None = None,
        scale: float | None = None,
    ) -> None:
        self.scale = scale or value_scale(graph.weights)
        self._method = method
        highs: Any = highspy.Highs()
        self._highs = highs
        tolerances = {f"{side}_feasibility_tolerance": _TOLERANCE for side in ("primal", "dual")}
        settings = {"output_flag": False} | tolerances | _OPTIONS[method] | (options or {})
        for name, value in settings.items():
            highs.setOptionValue(name, value)
        self._most_nodes = settings.get("mip_max_nodes", highspy.kHighsIInf)
        self._most_seconds = settings.get("time_limit", math.inf)
        columns, rows = graph.edge_count, graph.vertex_count
        self._accept(
            highs.passModel(
                columns,
                rows,
                len(graph.vertices),
                int(highspy.MatrixFormat.kColwise),
                int(highspy.ObjSense.kMaximize),
                0.0,
                graph.weights * self.scale,
                np.zeros(columns),
                np.full(columns, upper, dtype=float),
                np.full(rows, floors, dtype=float),
                graph.capacities.astype(float),
                graph.starts.astype(np.int32),
                graph.vertices.astype(np.int32),
                graph.units.astype(float),
                np.full(columns, method == "integer", dtype=np.int32),
            )
        )
        # Python sees Ctrl-C only while it runs, so a long solve calls back to it now and then.
        self._calls_back = method == "integer" or len(graph.vertices) > _LONG_SOLVE
        if method == "integer":
            self._watcher = _Watcher()
            highs.cbMipInterrupt.subscribe(self._watcher)
        elif self._calls_back:
            highs.cbSimplexInterrupt.subscribe(_yield_to_python)
            highs.cbIpmInterrupt.subscribe(_yield_to_python)

    def solve(self, work: Work | None = None) -> Optimum:
        """Solve, from the last basis if there is one."""
        highs = self._highs
        if highs.getNumCol() == 0:
            return Optimum(np.zeros(0), np.zeros(highs.getNumRow()))
        status = self._run(work)
        if status in _STALLED and self._method == "simplex":
            # The dual simplex can stall on weights of very different sizes.
            highs.clearSolver()
            with self._options(simplex_strategy=_PRIMAL_SIMPLEX):
                status = self._run(work)
        if status != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS proved no optimum: {highs.modelStatusToString(status)}")
        solution = highs.getSolution()
        return Optimum(np.array(solution.col_value), np.array(solution.row_dual) / self.scale)

    def cross_over(self, work: Work | None = None) -> None:
        """Find a basis by an interior method, for `solve` to confirm or else to start afresh."""
        with self._options(solver="ipm", ipm_iteration_limit=100):
            if self._run(work) != highspy.HighsModelStatus.kOptimal:
                self._highs.clearSolver()

    @contextmanager
    def _options(self, **options: Any) -> Iterator[None]:
        """Change some options for one run, and put the caller's back however it ends."""
        before = {name: self._highs.getOptionValue(name)[1] for name in options}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        try:
            yield
        finally:
            for name, value in before.items():
                self._highs.setOptionValue(name, value)

    def _run(self, work: Work | None) -> Any:
        """Run within the caller's own limits, and within what is left of the time and effort."""
        highs, seconds = self._highs, self._most_seconds
        if work is not None and work.time_limit is not None:
            seconds = min(seconds, work.seconds_left())
        # HiGHS times a MIP from the start of each run, and an LP from the first run of all.
        spent = 0.0 if self._method == "integer" else highs.getRunTime()
        highs.setOptionValue("time_limit", spent + seconds)
        if self._method == "integer":
            highs.setOptionValue("mip_max_nodes", int(min(effort_left() + 1, self._most_nodes)))
            self._watcher.work, self._watcher.error = work, None
        with heeding_ctrl_c() if self._calls_back else nullcontext():
            highs.run()
        if self._method == "integer" and self._watcher.error:
            raise self._watcher.error
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kTimeLimit and work is not None:
            raise work.out_of_time()
        if counted():
            info = highs.getInfo()
            spend(1 + max(info.simplex_iteration_count, 0) + max(info.mip_node_count, 0))
        return status

    def incumbent(self) -> tuple[Floats | None, float]:
        """The best point of the last integer solve, if any, and its bound, however that ended."""
        info = self._highs.getInfo()
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        x = np.array(self._highs.getSolution().col_value) if found else None
        return x, info.mip_dual_bound / self.scale if info.valid else math.inf

    def set_offset(self, offset: float) -> None:
        """Add a constant to the objective, which a relative gap counts in."""
        self._highs.changeObjectiveOffset(offset * self.scale)

    def set_upper(self, columns: Ints, upper: ArrayLike) -> None:
        """Change the upper bounds of some columns."""
        count = len(columns)
        bounds = np.zeros(count), np.full(count, upper, dtype=float)
        self._accept(self._highs.changeColsBounds(count, columns.astype(np.int32), *bounds))

    def set_capacities(self, rows: Ints, capacities: ArrayLike) -> None:
        """Change the capacities of some rows, and lift their floors."""
        count = len(rows)
        bounds = np.full(count, -math.inf), np.full(count, capacities, dtype=float)
        self._accept(self._highs.changeRowsBounds(count, rows.astype(np.int32), *bounds))

    def add_columns(self, graph: Hypergraph, upper: ArrayLike = 1.0) -> None:
        """Append the edges of a hypergraph on the same vertices."""
        count = graph.edge_count
        self._accept(
            self._highs.addCols(
                count,
                graph.weights * self.scale,
                np.zeros(count),
                np.full(count, upper, dtype=float),
                len(graph.vertices),
                graph.starts[:-1].astype(np.int32),
                graph.vertices.astype(np.int32),
                graph.units.astype(float),
            )
        )

    def add_rows(self, rows: "csr_array", capacities: Floats) -> None:
        """Append constraints. Their slacks join the basis."""
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        bounds = np.full(len(capacities), -math.inf), capacities
        self._accept(
            self._highs.addRows(len(starts), *bounds, rows.nnz, starts, columns, rows.data)
        )

    def drop_rows(self, rows: Ints) -> None:
        """Remove constraints, given in order. The basis survives if their slacks are in it."""
        self._accept(self._highs.deleteRows(len(rows), rows.astype(np.int32)))

    def inverse_row(self, place: int) -> Floats:
        """The row of B⁻¹ at this place of `basic_variables`."""
        status, row = self._highs.getBasisInverseRow(place)
        self._accept(status)
        return np.asarray(row)

    def prices_for(self, costs: Floats) -> Floats:
        """The prices of the rows at which the `basic_variables` cost this much."""
        size = np.abs(costs).max(initial=0) or 1.0
        status, prices = self._highs.getBasisTransposeSolve(costs / size)  # it drops tiny entries
        self._accept(status)
        return size * np.asarray(prices)

    def start_near(self, columns: Flags, slacks: Flags) -> None:
        """Start the next solve with these variables basic, as far as they make a basis."""
        kind, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
        statuses = np.array([kind.kLower, kind.kBasic, kind.kUpper], dtype=object)
        basis.col_status = statuses[columns.astype(int)].tolist()
        basis.row_status = statuses[2 - slacks].tolist()
        self.restart(basis)

    def basis(self) -> Any:
        """The current basis, for `restart`."""
        return self._highs.getBasis()

    def basic_variables(self) -> Ints:
        """The basic variables of the last solve. The rows' slacks come after the columns."""
        if self._highs.getNumNz() == 0:
            return self._highs.getNumCol() + np.arange(self._highs.getNumRow())
        status, basic = self._highs.getBasicVariables()
        self._accept(status)
        return np.where(basic < 0, self._highs.getNumCol() - 1 - basic, basic).astype(np.int64)

    def remainder(self, graph: Hypergraph, x: Floats) -> Floats:
        """What `x` lacks of the extreme point of the last basis, beyond its own last digit too."""
        basic, remainder = self.basic_variables(), np.zeros(len(x))
        edges = basic < len(x)
        if not edges.any():
            return remainder
        misses = graph.room(x)
        misses[basic[~edges] - len(x)] = 0
        if size := np.abs(misses).max():
            status, steps = self._highs.getBasisSolve(misses / size)  # it drops tiny entries
            self._accept(status)
            remainder[basic[edges]] = size * np.asarray(steps)[edges]
        return remainder

    def basis_of(self, basic: Ints, x: Floats) -> Any:
        """The basis with these variables at the extreme point `x`, for `restart`."""
        kind = highspy.HighsBasisStatus
        statuses = [kind.kUpper if share > 0.5 else kind.kLower for share in x.tolist()]
        statuses += [kind.kUpper] * len(basic)
        for variable in basic.tolist():
            statuses[variable] = kind.kBasic
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = statuses[: len(x)], statuses[len(x) :]
        basis.valid, basis.alien = True, False
        return basis

    def restart(self, basis: Any) -> None:
        """Start the next solve from a saved basis."""
        self._accept(self._highs.setBasis(basis))

    def start_from(self, x: Floats) -> None:
        """Give the next integer solve a feasible solution to beat."""
        self._highs.setSolution(len(x), np.arange(len(x), dtype=np.int32), x.astype(float))

    @staticmethod
    def _accept(status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model")


class _Watcher:
    """Reports the gap of an integer solve. If a report raises, the solve stops with that error."""

    work: Work | None = None
    error: BaseException | None = None

    def __call__(self, event: Any) -> None:
        try:
            if self.work and self.work.progress and not self.error:
                self.work.report_gap(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)
        except BaseException as error:  # it must not unwind through the solver
            self.error = error
        if self.error:
            event.interrupt()


def _yield_to_python(event: Any) -> None:
    """Do nothing: being called is enough for Python to run its signal handlers."""
