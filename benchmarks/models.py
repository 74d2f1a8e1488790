"""A choice among three of scikit-learn's models, each with its own settings."""

import functools
from typing import Any

import numpy as np
from sklearn import datasets, ensemble, model_selection, neighbors, preprocessing, svm

import deaco_deap as deaco

SETTINGS: dict[str, dict[str, Any]] = {
    "svm": {"C": deaco.Real(1e-3, 1e3, log=True), "gamma": deaco.Real(1e-5, 10, log=True)},
    "neighbours": {
        "n_neighbors": deaco.Integer(1, 50, log=True),
        "weights": deaco.Choice(["uniform", "distance"]),
        "p": deaco.Integer(1, 2),
    },
    "forest": {
        "max_depth": deaco.Integer(1, 16),
        "min_samples_leaf": deaco.Integer(1, 30, log=True),
        "max_features": deaco.Real(0.05, 1),
    },
}
VARIABLES = deaco.Choice(list(SETTINGS.items()))
# The defaults were tuned on data from scikit-learn's generators.
DATA = "iris", "wine", "breast_cancer", "digits", "diabetes"

_ROWS = 400
_MODELS = {
    "svm": (svm.SVR, svm.SVC),
    "neighbours": (neighbors.KNeighborsRegressor, neighbors.KNeighborsClassifier),
    "forest": (ensemble.RandomForestRegressor, ensemble.RandomForestClassifier),
}


@functools.cache
def folds(name: str, seed: int) -> list[Any]:
    x, y = getattr(datasets, f"load_{name}")(return_X_y=True)
    rows = np.random.default_rng(seed).permutation(len(y))[:_ROWS]
    return split(x[rows], y[rows])


def split(x: Any, y: Any) -> list[Any]:
    x, y = preprocessing.scale(x), preprocessing.scale(y) if y.dtype.kind == "f" else y
    return [(x[a], y[a], x[b], y[b]) for a, b in model_selection.KFold(3).split(x)]


def error(data: list[Any], model: tuple[str, dict[str, Any]]) -> float:
    """By cross-validation: the share of wrong classes, or of the variance that is unexplained."""
    kind, settings = model
    fixed = {"n_estimators": 10, "random_state": 0} if kind == "forest" else {}
    learner = _MODELS[kind][data[0][1].dtype.kind != "f"](**settings, **fixed)
    scores = [learner.fit(x, y).score(*unseen) for x, y, *unseen in data]
    return round(1 - float(np.mean(scores)), 12)
