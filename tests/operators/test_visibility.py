import numpy as np
import pytest

from deaco_deap import fitGaussianProcess


def calls(cost, size=3, count=30):
    places = np.random.default_rng(0).random((count, size))
    costs = cost(places)
    return places[costs.argsort()], np.sort(costs)


def fitted(places, costs, fits=30, **keywords):
    notes = {}
    for _ in range(fits):
        predict = fitGaussianProcess(places, costs, notes, **keywords)
    return predict, notes


def test_it_predicts_as_the_equations_of_kriging_do():
    places, costs = calls(lambda x: np.sin(5 * x).sum(axis=1))
    predict, notes = fitted(places, costs, fits=2)

    def kernel(a, b):
        r = 5**0.5 * np.linalg.norm((a[:, None] - b) @ notes["metric"], axis=2)
        return (1 + r + r * r / 3) * np.exp(-r)

    values = np.log((costs - costs[0]) / np.median(costs - costs[0]) + np.exp(notes["warp"]))
    inverse = np.linalg.inv(kernel(places, places) + np.exp(notes["nugget"]) * np.eye(30))
    mean = (inverse @ values).sum() / inverse.sum()
    variance = (values - mean) @ inverse @ (values - mean) / 30
    ants = np.random.default_rng(1).random((5, 3))
    near = kernel(ants, places)
    means, deviations = predict(ants)
    assert means == pytest.approx(mean + near @ inverse @ (values - mean))
    assert deviations**2 == pytest.approx(variance * (1 - (near @ inverse * near).sum(axis=1)))


@pytest.mark.parametrize("turning", [False, True])
def test_it_learns_which_variable_matters(turning):
    metric = fitted(*calls(lambda x: np.sin(6 * x[:, 1])), turning=turning)[1]["metric"]
    weights = np.linalg.norm(metric, axis=1)
    assert weights[1] > 10 * max(weights[0], weights[2])


def test_it_turns_to_a_valley_across_the_variables():
    metric = fitted(*calls(lambda x: np.sin(4 * (x[:, 0] - x[:, 1])), size=2))[1]["metric"]
    assert np.linalg.norm([1, -1] @ metric) > 10 * np.linalg.norm([1, 1] @ metric)


def test_a_huge_penalty_does_not_hide_the_slope_beside_it():
    predict, _ = fitted(*calls(lambda x: np.where(x[:, 0] > 0.9, 1e300, x[:, 1]), size=2))
    means, _ = predict(np.array([[0.3, 0.05], [0.3, 0.2], [0.3, 0.4], [0.97, 0.4]]))
    assert means.tolist() == sorted(means)
