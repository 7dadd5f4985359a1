"""Finds the fastest peer that solves one assignment or transport.

Each peer gets the problem in the form that suits it, and that conversion is
not timed. Only a matrix of distances is, since onmatch is given the points.
"""

import math
import multiprocessing
import signal
import time
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Callable, Iterator, Optional

import lap
import numpy as np
import ot
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial.distance import cdist

from peers import Array, fastest, great_circle, peer

# Past this many entries, a sparse list is not also tried as a matrix.
LARGEST_DENSE = 4_000_000

run_limit = 0.0  # seconds for one run of a peer, set in its child


@dataclass
class Problem:
    """Costs to minimise, as a matrix or a sparse list. Masses make it a transport."""

    shape: tuple[int, int]
    sign: float  # -1 if the costs are negated scores
    supply: Optional[Array]
    demand: Optional[Array]
    matrix: Optional[Array] = None
    pairs: Any = None

    @cached_property
    def dense(self) -> Array:
        if self.matrix is not None:
            return self.matrix
        matrix = np.full(self.shape, np.inf)
        listed = self.pairs.tocoo()
        matrix[listed.row, listed.col] = listed.data
        return matrix

    def finite(self, rescale: bool) -> Array:
        """Return costs for POT and lap, which need them finite and not negative."""
        costs: Array = self.dense - min(0, self.dense.min())
        forbidden = np.isinf(costs)
        if forbidden.any():
            costs[forbidden] = (costs[~forbidden].max() or 1) * sum(self.shape)
        return near_one(costs) if rescale else costs

    def total(self, rows: Any, cols: Any, amounts: Any = 1.0) -> float:
        """Price a peer's answer at the true costs. lap can return one that is no matching."""
        if self.supply is None:
            for side in rows, cols:
                if side.min() < 0 or not len(side) == len(set(side)) == min(self.shape):
                    raise ValueError("the pairs are not a full matching")
        if self.pairs is None:
            return self.sign * math.fsum(amounts * self.dense[rows, cols])
        allowed = self.pairs.copy()
        allowed.data[:] = 1
        if not allowed[rows, cols].all():
            raise ValueError("a pair is forbidden")
        return self.sign * math.fsum(amounts * self.pairs[rows, cols])


def near_one(costs: Array) -> Array:
    """Scale without rounding. POT and lap have absolute constants."""
    scaled: Array = np.ldexp(costs, -math.frexp(costs.max())[1])
    return scaled


# A way prepares a peer's input, and returns its seconds and its total.
Timed = tuple[float, float]
Way = Callable[[Problem, bool], Timed]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    # The process's own clock is coarse while the limit is set.
    return fastest(work, clock=time.thread_time, limit=run_limit)


def scipy_dense(p: Problem, _: bool) -> Timed:
    costs = p.dense
    seconds, pairs = timed(lambda: linear_sum_assignment(costs))
    return seconds, p.total(*pairs)


def scipy_sparse(p: Problem, _: bool) -> Timed:
    costs = p.pairs.copy()
    if costs.data.min() <= 0:  # It takes 0 for a forbidden pair.
        costs.data = costs.data - costs.data.min() + (np.median(np.abs(costs.data)) or 1)
    seconds, pairs = timed(lambda: min_weight_full_bipartite_matching(costs))
    return seconds, p.total(*pairs)


def lap_dense(p: Problem, rescale: bool) -> Timed:
    costs, rectangle = p.finite(rescale), p.shape[0] != p.shape[1]
    seconds, (column_of, _) = timed(lambda: lap.lapjv(costs, rectangle, return_cost=False))
    rows = np.flatnonzero(column_of >= 0)
    return seconds, p.total(rows, column_of[rows])


def lap_sparse(p: Problem, rescale: bool) -> Timed:
    costs, n = p.pairs.data - min(0, p.pairs.data.min()), p.shape[0]
    costs = near_one(costs) if rescale else costs
    starts, cols = p.pairs.indptr, p.pairs.indices
    seconds, (column_of, _) = timed(lambda: lap.lapmod(n, costs, starts, cols, return_cost=False))
    return seconds, p.total(np.arange(n), column_of)


def pot_dense(p: Problem, rescale: bool) -> Timed:
    (n, m), costs, supply, demand = p.shape, p.finite(rescale), p.supply, p.demand
    if supply is None or demand is None:  # One more row or column takes the spare ones.
        supply, demand = np.ones(n), np.ones(m)
        if n < m:
            costs, supply = np.vstack([costs, np.zeros(m)]), np.append(supply, m - n)
        if n > m:
            costs, demand = np.column_stack([costs, np.zeros(n)]), np.append(demand, n - m)
    settings = {"numItermax": 2**31 - 1, "center_dual": False, "check_marginals": False}
    seconds, plan = timed(lambda: ot.emd(supply, demand, costs, **settings))
    rows, cols = plan[:n, :m].nonzero()
    return seconds, p.total(rows, cols, plan[rows, cols])


def pot_line(rows: Array, cols: Array, metric: str) -> Way:
    def way(p: Problem, _: bool) -> Timed:
        supply = np.ones(len(rows)) if p.supply is None else p.supply
        demand = np.ones(len(cols)) if p.demand is None else p.demand
        cost = "sqeuclidean" if metric == "sqeuclidean" else "cityblock"
        seconds, plan = timed(
            lambda: ot.emd_1d(rows, cols, supply, demand, cost, dense=False, check_marginals=False)
        )
        used = plan.data > 0
        return seconds, p.total(plan.row[used], plan.col[used], plan.data[used])

    return way


def ways(p: Problem) -> Iterator[tuple[str, Way]]:
    """List the peers that apply, the steadiest first: its time limits the others'."""
    assignment, (n, m) = p.supply is None, p.shape
    if assignment and p.pairs is not None:
        if n == m:
            yield "lap", lap_sparse
        yield "SciPy", scipy_sparse
    if p.pairs is None or n * m <= LARGEST_DENSE:
        yield "POT", pot_dense
        if assignment:
            yield "lap", lap_dense
            yield "SciPy", scipy_dense


def attempt(way: Way, p: Problem, rescale: bool, limit: float) -> Optional[Timed]:
    """Run in a child, since a peer may never return. None means too slow, and NaN failed."""
    receiver, sender = multiprocessing.Pipe(False)

    def child() -> None:
        global run_limit
        run_limit = limit
        warnings.simplefilter("error", UserWarning)  # POT only warns when it fails.
        try:
            sender.send(way(p, rescale))
        except (ValueError, UserWarning):
            sender.send((math.nan, math.nan))

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    sender.close()
    process.join()
    if process.exitcode == -signal.SIGPROF:
        return None
    if (process.exitcode or 0) < 0:  # The peer crashed.
        return math.nan, math.nan
    answer: Timed = receiver.recv()
    return answer


def distances(rows: Array, cols: Array, metric: str) -> Any:
    if metric == "great-circle":
        return great_circle(rows, cols)
    return cdist(rows, cols, metric.replace("manhattan", "cityblock"))


def sparse_list(shape: tuple[int, int], entries: Array, sign: float) -> Any:
    rows, cols, costs = entries.reshape(-1, 3).T
    return csr_array((sign * costs, (rows.astype(np.int32), cols.astype(np.int32))), shape)


@peer
def fastest_peer(
    shape: list[int],
    maximize: bool,
    optimum: Optional[float],
    tolerance: float,
    cap: float,
    supply: Optional[Array] = None,
    demand: Optional[Array] = None,
    matrix: Optional[Array] = None,
    entries: Optional[Array] = None,
    rows: Optional[Array] = None,
    cols: Optional[Array] = None,
    metric: str = "",
) -> dict[str, object]:
    """Return the fastest peer whose total is no worse than the optimum, if that is known.

    One that beats the optimum is returned at once, for the caller to report.
    """
    p = Problem((shape[0], shape[1]), -1.0 if maximize else 1.0, supply, demand)
    building = 0.0
    candidates: list[tuple[str, Way, float]] = []
    if entries is not None:
        p.pairs = sparse_list(p.shape, entries, p.sign)
    if rows is not None and cols is not None:
        building, matrix = fastest(distances, rows, cols, metric, clock=time.thread_time)
        if rows.shape[1] == 1 and not maximize and (supply is not None or len(rows) == len(cols)):
            candidates.append(("POT", pot_line(rows, cols, metric), 0.0))
    if matrix is not None:
        p.matrix = -matrix if maximize else matrix
    candidates += [(name, way, building) for name, way in ways(p)]

    best: dict[str, object] = {"peer": "", "seconds": cap}
    record = cap
    for name, way, before in candidates:
        if before >= record:
            continue
        for rescale in False, True:
            # A first run in a child also pays for its page faults.
            answer = attempt(way, p, rescale, min(cap, 1.25 * (record - before) + 0.02))
            if answer is None:
                break
            seconds, value = answer[0] + before, answer[1]
            excess = 0.0 if optimum is None else p.sign * (value - optimum)
            slack = tolerance * abs(optimum or 0)
            if not (math.isfinite(value) and excess <= slack):
                continue
            if seconds < record or excess < -slack:
                best, record = {"peer": name, "seconds": seconds, "value": value}, seconds
            if excess < -slack:
                return best
            break
    return best
