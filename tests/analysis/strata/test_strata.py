from dataclasses import replace

import pytest

from smolttrap.analysis.estimating import estimate_study
from smolttrap.analysis.options import ClassOptions, Options
from smolttrap.errors import SmolttrapError
from smolttrap.sources import estimate
from smolttrap.study import FishClass
from tests.analysis.studies import COHO, day, only_result, study
from tests.season.logbook import warned

THREE_TRIALS = study([10] * 20, [(2, 100, 20), (8, 100, 30), (15, 100, 10)])


def first_days(result):
    return [(stratum.start - day(0)).days for stratum in result.strata]


def test_deep_creek_2002_falls_into_the_strata_of_eskelin(published):
    (result,) = estimate(published / "deep-creek-2002")
    unmarked = [1175, 1340, 949, 1215, 1871, 1426, 1394, 712, 290, 187, 101]
    assert [stratum.unmarked for stratum in result.strata] == unmarked
    assert (result.total.estimate, result.total.se) == pytest.approx((40_371.2, 1_529.4), abs=0.05)


def test_deep_creek_2001_is_never_merged_across_its_move(published):
    (result,) = estimate(published / "deep-creek-2001", min_recaptures=10_000)
    assert [str(stratum.end) for stratum in result.strata] == ["2001-06-22", "2001-07-20"]
    assert result.total.catch == 4785
    assert all(one.filled < 60 for one in result.days)  # from the old position, not from the 432 after it


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [0, 9, 16]),
        ({"strata": "midway"}, [0, 6, 12]),
        ({"strata": "week"}, [0, 7, 14]),
        ({"strata": "dates", "starts": (day(5),)}, [0, 5]),
        ({"by_class": (ClassOptions("", str(COHO), join=(day(9),)),)}, [0, 16]),
        ({"min_recaptures": 25}, [0]),
        ({"min_recaptures": 25, "by_class": (ClassOptions("", str(COHO), split=(day(16),)),)}, [0, 16]),
    ],
)
def test_where_strata_start(options, expected):
    assert first_days(only_result(THREE_TRIALS, **options)) == expected


def test_each_merge_says_why():
    result = only_result(study([10] * 20, [(2, 100, 3), (8, 100, 30), (15, 100, 1)]))
    (stratum,) = result.strata
    assert stratum.merges == (
        "1 had 3 recaptures, fewer than 7, and joined the next",
        "3 had 1 recapture, fewer than 7, and joined the one before",
    )
    assert (stratum.label, stratum.flags) == ("1–3", ("merged",))


def test_a_position_without_a_trial_has_no_estimate():
    result = only_result(study([10] * 20, [(2, 100, 20)], moved={12}))
    assert [stratum.estimate is None for stratum in result.strata] == [False, True]
    assert result.total.estimate is None
    assert result.warnings


def test_a_species_is_estimated_over_all_its_stages():
    data = study([10] * 5, [(0, 99, 19)])
    data.catches += study([1] * 5, [], fish=FishClass("coho", "natural", "parr")).catches
    assert [(one.fish_class.stage, one.total.estimate) for one in estimate_study(data)] == [
        ("parr", None),
        ("smolt", 250),
    ]
    assert only_result(data, species="Coho").total.estimate == 275
    with pytest.raises(SmolttrapError, match="species: coho"):
        estimate_study(data, Options(species="pike"))


def test_hatchery_fish_stand_in_with_a_warning():
    data = study([10] * 5, [])
    data.trials = study([], [(0, 99, 19)], fish=replace(COHO, origin="hatchery")).trials
    result = only_result(data)
    assert result.total.estimate == 250
    assert warned(result, "Hatchery fish stand in")


def test_dates_choose_a_season():
    result = only_result(THREE_TRIALS, start=day(7), end=day(12))
    assert (result.total.catch, result.strata[0].recaptured) == (60, 30)


def test_deaths_are_subtracted_on_request():
    data = study([10] * 5, [(0, 99, 19)])
    data.catches[0] = replace(data.catches[0], dead=4)
    assert only_result(data, subtract_deaths=True).total.estimate == 246


@pytest.mark.parametrize("method", ["stratified", "pooled", "darroch", "spline", "daily"])
@pytest.mark.parametrize("data", [study([], []), study([5, 6], []), study([5, 6], [(0, 50, 0)])])
def test_where_no_estimate_is_possible_a_warning_says_why(data, method):
    result = only_result(data, method=method)
    assert (result.total.estimate, result.total.se, result.total.lower, result.total.upper) == (None,) * 4
    assert result.warnings
