"""The likelihood of the efficiency trials.

A marked fish that has not yet reached the trap does so in the next stratum with some hazard, and is then
caught with that stratum's efficiency. So a trial's recaptures by delay, with the fish never seen again,
are multinomial. With no delays there are no hazards, and this is the binomial.

Arrays are (delay, trial, chain) or (stratum, chain).
"""

import numpy as np

from smolttrap.arrays import Floats
from smolttrap.estimators.spline.counts import Counts


class Marks:
    """The trials, laid out for `chains` chains at once."""

    def __init__(self, counts: Counts, chains: int) -> None:
        trials, delays = counts.trials, counts.longest_delay + 1
        arrival = np.arange(delays)[:, None] + trials
        self._strata = counts.strata
        self._arrival = np.minimum(arrival, counts.strata - 1)
        self._slot = (self._arrival[..., None] * chains + np.arange(chains)).ravel()
        self._from_here_on = np.triu(np.ones((delays, delays)))

        self._fished = np.append(counts.fished, np.zeros(delays))[arrival][..., None].repeat(chains, -1)
        self._released = counts.released[trials, None]
        self._recaptured = counts.recaptured[trials].T[..., None].repeat(chains, -1)
        self._never_seen = self._released - self._recaptured.sum(axis=0)

    def rough_fit(self, pooled_efficiency: float) -> tuple[Floats, Floats]:
        """Efficiencies and hazards near the counts' own, to start from."""
        by_delay = self._recaptured.sum(axis=1, keepdims=True) + 0.5
        travel = self._recaptured + by_delay / by_delay.sum(axis=0)
        travel /= travel.sum(axis=0)
        exposed = self._by_stratum(self._released * travel * self._fished)
        caught = self._by_stratum(self._recaptured)
        efficiency = (caught + 0.5) / (np.maximum(exposed, caught) + 0.5 / pooled_efficiency)
        return efficiency, (travel / self._tail(travel))[:-1]

    def log_likelihood(self, efficiency: Floats, hazard: Floats) -> Floats:
        chance = self._chances(efficiency, hazard)
        seen = np.einsum("dtc,dtc->c", self._recaptured, np.log(chance + np.finfo(float).tiny))
        total: Floats = seen + np.einsum("tc,tc->c", self._never_seen, np.log1p(-chance.sum(axis=0)))
        return total

    def slopes(self, efficiency: Floats, hazard: Floats) -> tuple[Floats, Floats]:
        """The log likelihood's derivatives by log efficiency and by logit hazard."""
        chance = self._chances(efficiency, hazard)
        surplus = self._recaptured - chance * (self._never_seen / (1 - chance.sum(axis=0)))
        return self._by_stratum(surplus), surplus[:-1] - hazard * self._tail(surplus)[:-1]

    def information(self, efficiency: Floats, hazard: Floats) -> tuple[Floats, Floats]:
        """The Fisher information on each log efficiency and each logit hazard, given all the others."""
        chance = self._chances(efficiency, hazard)
        tail = self._tail(chance)
        missed = 1 - tail[0]
        on_timing = (1 - hazard) ** 2 * chance[:-1] + hazard**2 * tail[1:]
        on_number = (chance[:-1] - hazard * tail[:-1]) ** 2 / missed
        on_efficiency = self._by_stratum(self._released * chance * (1 + chance / missed))
        return on_efficiency, self._released * (on_timing + on_number)

    def _chances(self, efficiency: Floats, hazard: Floats) -> Floats:
        """The chance that a marked fish is recaptured at each delay."""
        chance: Floats = np.empty_like(self._fished)
        chance[-1] = 1  # the fish still upstream, until the longest delay takes those that are left
        for delay, arriving in enumerate(hazard):
            chance[-1] -= np.multiply(chance[-1], arriving, out=chance[delay])
        chance *= efficiency.take(self._arrival, axis=0)
        chance *= self._fished
        return chance

    def _tail(self, cells: Floats) -> Floats:
        """Sums over this delay and all longer ones."""
        sums: Floats = (self._from_here_on @ cells.reshape(len(cells), -1)).reshape(cells.shape)
        return sums

    def _by_stratum(self, cells: Floats) -> Floats:
        """Sums by the stratum of arrival."""
        chains = cells.shape[-1]
        sums = np.bincount(self._slot, cells.ravel(), self._strata * chains)
        return np.asarray(sums, dtype=float).reshape(-1, chains)
