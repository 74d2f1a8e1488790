import copy
import pickle

import numpy as np
from deap import base, creator, tools
from helpers import team

import deaco_deap as deaco


def test_a_clone_shares_nothing_that_can_change():
    original = team([[1, 2], [3, 4]], fitness=5)
    original.solution, original.notes = np.array([0, 1]), ["mine"]
    clone = copy.deepcopy(original)
    assert clone == original and clone.fitness.values == (5,)
    clone[0, 0], clone.solution[0] = 9, 9
    clone.notes.append("theirs")
    del clone.fitness.values
    assert clone != original
    assert (original[0, 0], original.solution[0], original.notes) == (1, 0, ["mine"])
    assert original.fitness.valid


def test_a_creator_class_survives_pickling():
    creator.create("PickledFitness", base.Fitness, weights=(-1.0,))
    creator.create("Pickled", deaco.Pheromone, fitness=creator.PickledFitness)
    original = creator.Pickled(np.eye(3), symmetric=True)
    original.fitness.values = (2.0,)
    restored = pickle.loads(pickle.dumps(original))
    assert restored == original and restored.symmetric and restored.fitness.values == (2.0,)


def test_it_computes_like_its_matrix():
    a, b = team([[1, 2]]), team([[3, 5]])
    assert np.asarray(a) is a.matrix
    assert (a + 2 * (b - a)).tolist() == [[5, 8]]
    a *= 3
    assert isinstance(a, deaco.Pheromone) and a.matrix.tolist() == [[3, 6]]


def test_a_plain_hall_of_fame_ranks_teams_and_skips_copies():
    hall = tools.HallOfFame(3)
    hall.update([team([[value]], fitness=value) for value in (3, 1, 2, 1, 4)])
    assert [entry.fitness.values[0] for entry in hall] == [1, 2, 3]
