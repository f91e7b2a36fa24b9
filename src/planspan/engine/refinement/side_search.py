"""Finding the order, and for the early side the thinning, whose compiled runs do best."""

import functools
import math

from planspan.engine.accounting import tuning
from planspan.engine.accounting.work_budget import CALL
from planspan.engine.network.node_reduction import node_reduced
from planspan.engine.network.orders import Order, OrderSearch, Sides
from planspan.engine.network.path_samples import path_sample
from planspan.engine.network.series_parallel import Network
from planspan.engine.network.slicing import shared_group
from planspan.engine.network.thinning import Thinner
from planspan.engine.refinement.side_runs import Setting, SideRuns
from planspan.engine.refinement.subnetwork_sides import Problem


class Samples:
    """A large sample of the subnetwork, and one of each thinner network."""

    def __init__(self, problem: Problem) -> None:
        runs = min(tuning.SEARCH_DRAWS // len(problem.network), tuning.MOST_SEARCH_RUNS)
        self.of = functools.cache(
            lambda part: path_sample(part, runs, problem.tilt, problem.budget)
        )
        self.thinner = Thinner(self.of(problem.network), problem.budget)


class SideSearch:
    """One side: the order that is being refined, its rivals, and the best runs of any."""

    def __init__(
        self, problem: Problem, samples: Samples, is_late: bool, setting: Setting, final: float
    ) -> None:
        """Makes a first run. `final` is about the threshold that the last one will need."""
        self._problem, self._samples, self._setting = problem, samples, setting
        self._is_late = is_late
        self._budget = problem.budget
        # The work that the last search for orders could take, and the threshold that it was for.
        self._allowance, self._searched_for = 0.0, math.inf
        self._searches: dict[Network, OrderSearch] = {}
        first = min(tuning.FIRST_THRESHOLD * problem.spread, tuning.FIRST_STEP * final)
        self._start(first, tuning.THINNING_SHARES[0] * first / tuning.SEARCH_STEP**2, 0.0)
        self.best = self.current

    def round_to(self, setting: Setting) -> None:
        self._setting, self.best, last = setting, self.current, self.current.steps[-1]
        self.current.round_to(setting)
        self.current.run(last.threshold, tuning.RUN_OVERDRAFT * last.work)

    def advance(self, final: float, gap: float) -> None:
        """Look for a better order if that may pay, or else run at a threshold nearer `final`."""
        current, last = self.current, self.current.steps[-1]
        threshold, foreseen = current.toward(final), current.work_at(final)
        allowance = min(tuning.SEARCH_SHARE * foreseen, tuning.MOST_TRIALS * self._trial_work)
        near = max(final, last.threshold / tuning.SEARCH_STEP)
        is_due = allowance > tuning.SEARCH_GROWTH * self._allowance
        is_due |= near * tuning.SEARCH_STEP < self._searched_for
        # A new order must repeat the work of the last run before it gains anything.
        is_due &= allowance > max(tuning.LEAST_TRIALS * self._trial_work, 2 * last.work)
        # Rivals are compared on runs that are cheap, but not so cheap that they tell nothing.
        is_due &= current.work_at(threshold) > tuning.TRIAL_SHARE * foreseen
        if self._thinning > max(tuning.MOST_THINNING * threshold, tuning.FINAL_THRESHOLD * gap):
            # No slices win back what the dropped arcs lose.
            first = max(self._thinning, last.threshold)
            self._start(first, tuning.THINNING_SHARES[1] * self._thinning, last.work)
        elif is_due:
            self._allowance, self._searched_for = max(self._allowance, allowance), near
            self._try_orders(near, allowance)
        else:
            current.advance(threshold)
        self.best = min(self.best, self.current, key=lambda runs: runs.loss)

    def _start(self, threshold: float, thinning: float, work: float) -> None:
        """Go on with a new order, for a network that is thinned by at most this loss."""
        (network, self._thinning), work = self._thinned(thinning), max(work, tuning.CHEAP_RUN)
        order = self._orders(network, threshold / tuning.SEARCH_STEP**2, work / 2)[0]
        self.current, self._order = self._runs(network, order), (network, order.outline)
        self._allowance, self._searched_for = 0.0, math.inf
        self.current.run(threshold, work)
        if (hurried := self.current.steps[-1].threshold) > tuning.TREND_STEP * threshold:
            self.current.run(hurried, work)

    @property
    def _trial_work(self) -> float:
        run = min(self.current.steps[-1].work, tuning.DEAREST_TRIAL)
        return run + tuning.TRIAL_CALLS * CALL * self.current.arcs

    def _try_orders(self, final: float, allowance: float) -> None:
        """Let the orders that look best repeat the last run, and go on with the best."""
        last = self.current.steps[-1]
        if last.work > tuning.RUN_OVERDRAFT * tuning.DEAREST_TRIAL:
            rise = (last.work / tuning.DEAREST_TRIAL) ** (1 / self.current.power)
            self.current.run(last.threshold * rise, last.work)
            last = self.current.steps[-1]
        # From a cheap run a rival learns its loops' shares, its tolerances and its trust.
        end = self._budget.spent + allowance
        thresholds = tuning.SEARCH_STEP * last.threshold, last.threshold
        shares = tuning.THINNING_SHARES[
            : math.ceil(allowance / self._trial_work / tuning.TRIALS_EACH)
        ]
        thinned = dict(self._thinned(share * final) for share in shares)
        work = tuning.PLAY_SHARE * allowance / len(thinned)
        candidates = [
            (rank, network, order)
            for network in thinned
            for rank, order in enumerate(self._orders(network, final, work))
        ]

        def price(runs: SideRuns) -> float:
            return runs.steps[-1].loss + final * math.log(runs.steps[-1].work)

        for rank, network, order in sorted(candidates, key=lambda candidate: candidate[0]):
            if rank and self._budget.spent + self._trial_work > end:
                break
            if (network, order.outline) != self._order:
                rival = self._runs(network, order)
                for threshold in thresholds:
                    rival.run(threshold, max(tuning.RUN_OVERDRAFT * last.work, tuning.CHEAP_RUN))
                if price(rival) < price(self.current):
                    self.current, self._thinning = rival, thinned[network]
                    self._order = network, order.outline

    def _thinned(self, loss: float) -> tuple[Network, float]:
        return (
            (self._problem.network, 0.0) if self._is_late else self._samples.thinner.thinned(loss)
        )

    def _orders(self, network: Network, threshold: float, work: float) -> list[Order]:
        if network not in self._searches:
            sides = Sides.LATE if self._is_late else Sides.EARLY
            self._searches[network] = OrderSearch(self._samples.of(network), sides, self._budget)
        return self._searches[network].best(threshold, work)

    def _runs(self, network: Network, order: Order) -> SideRuns:
        root = node_reduced(self._problem.condensed(network), order.removals, self._budget)
        group = shared_group(root, tuning.COMPILED_CANDIDATES)
        return SideRuns(group, self._is_late, self._setting, self._budget)
