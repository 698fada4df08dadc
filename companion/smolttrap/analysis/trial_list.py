"""A site's trials, each with its efficiency and the use that an estimate makes of it."""

from dataclasses import dataclass

from smolttrap.analysis.case import Case
from smolttrap.estimators.efficiency import trap_efficiency
from smolttrap.estimators.results import Estimate
from smolttrap.study import Study, Trial


@dataclass(frozen=True)
class TrialRow:
    """`efficiency` is of the counts as they stand. A `settled` trial is in use, and not provisional."""

    trial: Trial
    efficiency: Estimate
    use: str
    settled: bool


def trial_rows(study: Study, case: Case) -> list[TrialRow]:
    """In order of release, with those that the case leaves out."""
    trials = sorted(
        (one for one in study.trials if case.season.covers(one.date)),
        key=lambda trial: (trial.date, str(trial.time), trial.id),
    )
    return [trial_row(trial, case) for trial in trials]


def trial_row(trial: Trial, case: Case) -> TrialRow:
    released, recaptured, options = trial.released, trial.recaptured, case.options
    efficiency = Estimate()
    if released and recaptured is not None and recaptured <= released:
        efficiency = trap_efficiency(
            released, recaptured, confidence=options.confidence, interval=options.efficiency_interval
        )
    if trial.excluded:
        use = f"left out: {trial.excluded}"
    elif trial.id not in case.exposure:
        use = "not for this class" if efficiency.estimate is not None else "left out: no counts"
    elif not case.exposure[trial.id]:
        use = "awaiting recaptures" if trial.provisional else "left out: its days were not fished"
    else:
        use = "provisional" if trial.provisional else "used"
    return TrialRow(trial, efficiency, use, use == "used")
