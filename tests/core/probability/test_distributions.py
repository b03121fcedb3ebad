import numpy as np
import pytest
from dikelens.core.probability import KINDS, from_moments, gumbel, tabulated, weibull
from dikelens.core.probability.normal import quick_ndtr
from dikelens.core.problems import InputError
from scipy import stats

U = np.array([-12.0, -6, -1, 0, 0.5, 3, 12])
PEERS = {
    "normal": stats.norm(3, 0.7),
    "lognormal": stats.lognorm(0.4, loc=1, scale=2),
    "gumbel": stats.gumbel_r(3, 0.4),
    "weibull": stats.weibull_min(1.7, loc=1, scale=2),
    "exponential": stats.expon(2, 0.8),
    "uniform": stats.uniform(2, 3),
}


def quantiles(peer, u=U):
    # Older scipy loses the upper tail of these two.
    if peer is PEERS["lognormal"]:
        return 1 + 2 * np.exp(0.4 * u)
    if peer is PEERS["weibull"]:
        return 1 + 2 * (-stats.norm.logsf(u)) ** (1 / 1.7)
    return np.where(u < 0, peer.ppf(stats.norm.cdf(u)), peer.isf(stats.norm.sf(u)))


def test_rows_of_every_kind_match_scipy_far_into_both_tails():
    peers = [PEERS[kind] for kind in KINDS]
    variable = from_moments(KINDS, [peer.mean() for peer in peers], [peer.std() for peer in peers], shift=1)
    expected = np.array([quantiles(peer) for peer in peers])
    assert variable.from_standard(np.tile(U, (6, 1))) == pytest.approx(expected, rel=1e-9)
    assert variable.take(np.array([3, 3, 0])).from_standard(U[:3]) == pytest.approx(expected[[3, 3, 0], [0, 1, 2]])


def test_gumbel_and_weibull_by_their_own_parameters():
    for variable, peer in ((gumbel(3, 0.4), PEERS["gumbel"]), (weibull(2, 1.7, 1), PEERS["weibull"])):
        assert variable.from_standard(U[None])[0] == pytest.approx(quantiles(peer), rel=1e-9)
        assert [*variable.mean, *variable.sd] == pytest.approx([peer.mean(), peer.std()])


@pytest.mark.parametrize("kind", KINDS)
def test_truncation_rescales_the_probability_between_the_bounds(kind):
    peer = PEERS[kind]
    variable = from_moments(kind, peer.mean(), peer.std(), shift=1, lower=2.5, upper=4)
    expected = peer.ppf(peer.cdf(2.5) + stats.norm.cdf(U) * (peer.cdf(4) - peer.cdf(2.5)))
    assert variable.from_standard(U[None])[0] == pytest.approx(expected)
    assert variable.mean == pytest.approx([peer.expect(lb=2.5, ub=4, conditional=True)])


def test_a_variable_truncated_on_one_side_keeps_its_other_tail():
    value = from_moments("normal", 0, 1, lower=5).from_standard(np.array([12.0]))
    assert stats.norm.logsf(value) - stats.norm.logsf(5) == pytest.approx([stats.norm.logsf(12)])


def test_no_spread_makes_a_row_fixed_even_at_zero():
    variable = from_moments("lognormal", [0, 2, 2], [0, 0, 1])
    values = variable.from_standard(np.tile([-30.0, 30.0], (3, 1)))
    assert values[:2].tolist() == [[0, 0], [2, 2]]
    assert values[2, 0] < 2 < values[2, 1]


def test_a_table_of_normal_quantiles_is_that_normal_variable():
    variable = tabulated([1, 3, 7], stats.norm.sf([-1, 0, 2]))
    assert variable.from_standard(U[None])[0] == pytest.approx(3 + 2 * U)
    assert [*variable.mean, *variable.sd] == pytest.approx([3, 2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: from_moments(["normal", "beta"], 1, 1), 'row 2: "beta" is not a known'),
        (lambda: from_moments("normal", np.nan, 1), "not a finite number"),
        (lambda: from_moments("normal", 1, -1), "negative"),
        (lambda: from_moments("lognormal", 9, 1, shift=10), "does not exceed its shift"),
        (lambda: from_moments("lognormal", 1, 1, upper=-1), "between its lower and upper"),
        (lambda: from_moments("normal", 1, 0, lower=2), "between its lower and upper"),
        (lambda: weibull(1, 0), "not a positive number"),
        (lambda: tabulated([1, 2], [0.1, 0.5]), "do not fall"),
        (lambda: tabulated([2, 1], [0.5, 0.1]), "falls where"),
    ],
)
def test_impossible_distributions_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_the_quick_normal_distribution_is_scipys_far_into_the_tail():
    u = np.concatenate([np.random.default_rng(1).uniform(-37, 37, 100_000), [-np.inf, np.inf, np.nan]])
    np.testing.assert_allclose(quick_ndtr(u), stats.norm.cdf(u), rtol=5e-7, atol=1e-320)
