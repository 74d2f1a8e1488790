"""
Tuning a scikit-learn model
===========================

A support vector machine reads handwritten digits. DEACO chooses its kernel, two real settings and
the number of principal components, by cross-validation. A constraint keeps the model small. A score
always looks good on the data that it was tuned on, so the last line scores other digits. It needs
``pip install scikit-learn``, which has the digits of Alpaydin and Kaynak (1998).
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
from sklearn.model_selection import cross_validate, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

import deaco_deap as deaco

MOST_NUMBERS = 5000  # that the model may store in its support vectors
images, digits = load_digits(return_X_y=True)
x, x_unseen, y, y_unseen = train_test_split(images / 16, digits, train_size=600, random_state=0)

variables = {
    "components": deaco.Integer(2, 60),
    "kernel": deaco.Choice(["rbf", "poly", "sigmoid"]),
    "C": deaco.Real(1e-2, 1e3, log=True),
    "gamma": deaco.Real(1e-3, 1e1, log=True),
}
tried = []


def model(components, **settings):
    return make_pipeline(PCA(components, svd_solver="full"), SVC(**settings))


def accuracy(settings):
    """The folds are always the same, as the function must not be noisy."""
    folds = cross_validate(model(**settings), x, y, cv=3, return_estimator=True)
    numbers = np.mean([fitted[-1].support_vectors_.size for fitted in folds["estimator"]])
    score = folds["test_score"].mean()
    tried.append((numbers, score))
    return deaco.Outcome(score, {"size": numbers / MOST_NUMBERS - 1})


result = deaco.solve(deaco.Function(variables, accuracy, maximize=True), evaluations=150, seed=1)

figure, ax = plt.subplots(layout="constrained")
dots = ax.scatter(*np.transpose(tried), c=range(len(tried)), s=16)
ax.axvline(MOST_NUMBERS, color="0.4", linestyle="--")
ax.set(xlabel="numbers stored", ylabel="cross-validated accuracy", ylim=(0.8, 1))
figure.colorbar(dots, label="call")

print(result.solution)
print(f"cross-validated: {result.cost:.3f}")
print(f"on unseen digits: {model(**result.solution).fit(x, y).score(x_unseen, y_unseen):.3f}")
