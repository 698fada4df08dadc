import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from smolttrap.surveys.captures import Captures
from smolttrap.surveys.jolly_seber import jolly_seber
from tests.estimators.tables import assert_coded
from tests.surveys.truth import assert_sane, bias, coverage


def test_reproduces_the_field_voles_of_krebs():
    """Krebs (1989), Tables 2.2 and 2.3, as FSA's tests quote them. The tenth N is raised to the catch."""
    result = jolly_seber(
        Captures.from_counts(
            caught=[22, 41, 48, 82, 89, 101, 107, 91, 19, 27, 22],
            recaptured=[0, 15, 16, 37, 64, 79, 81, 76, 8, 15, 19],
            released=[21, 41, 46, 82, 88, 99, 106, 90, 19, 26, 22],
            recaptured_later=[16, 16, 39, 67, 80, 81, 69, 9, 14, 19, 0],
        )
    )
    abundance = [45.9, 49.5, 88.8, 97.7, 111.6, 120.8, 90.8, 20.7, 27]
    survival = [0.832, 0.395, 0.862, 0.824, 0.925, 0.853, 0.651, 0.104, 0.738]
    se = [0.126, 0.077, 0.055, 0.043, 0.032, 0.043, 0.046, 0.033, 0.101]
    assert [step.estimate for step in result.abundance[1:-1]] == approx(abundance, abs=0.21)
    assert [step.estimate for step in result.survival[:-2]] == approx(survival, abs=0.0006)
    assert [step.se for step in result.survival[:-2]] == approx(se, abs=0.0006)


def simulate(random, fish=600, survival=0.7, chance=0.3, occasions=5):
    """Each fish that dies is replaced by a newcomer."""
    deaths = (random.random((occasions, fish)) > survival).cumsum(0)
    identity = deaths * fish + np.arange(fish)
    histories = np.zeros((identity.max() + 1, occasions))
    histories[identity, np.arange(occasions)[:, None]] = random.random(identity.shape) < chance
    return Captures.from_histories(histories)


def test_recovers_a_simulated_population_and_its_survival():
    random = np.random.default_rng(1965)
    results = [jolly_seber(simulate(random)) for _ in range(300)]
    for estimates, truth in (
        ([r.abundance[2] for r in results], 600),
        ([r.survival[1] for r in results], 0.7),
    ):
        assert abs(bias(estimates, truth)) < 0.03
        assert 0.92 < coverage(estimates, truth) < 0.98


def test_two_occasions_or_no_recapture_get_a_reason():
    assert "three occasions" in jolly_seber(Captures.from_histories([[1, 1], [1, 0]])).warnings[0]
    assert "No fish was recaptured" in jolly_seber(Captures.from_histories(np.eye(4))).warnings[0]


@given(st.lists(st.sampled_from([0, 0, 0, 1, 2, 50]), min_size=16, max_size=16))
def test_any_histories_give_sane_figures_or_a_reason(fish):
    captures = Captures.from_histories(np.indices((2,) * 4).reshape(4, -1).T, fish)
    result = jolly_seber(captures)
    assert_coded(result)
    for estimate, caught in zip(result.abundance[1:-1], captures.caught[1:-1], strict=True):
        assert_sane(estimate, caught)
    for estimate in result.survival[:-2]:
        assert_sane(estimate)
