"""NSGA-II (Deb et al., 2002), made from DEAP's own selections and operators."""

import copy
import random
from typing import Any

import numpy as np
from deap import tools

from ..core import pareto
from ..core.deadline import Deadline
from ..evaluation.archive import Find, ParetoArchive
from ..evaluation.costs import ObjectiveValues, as_fitness
from ..evaluation.evaluator import Evaluator
from ..pheromone import TradeOff
from ..problems.generic.function import Function
from ..problems.generic.genome import FunctionGenes
from ..running.stop import Limits
from ..search import search_of
from .budget import Budget
from .genetic import Genome, drawing_from, genes_for

_POPULATION, _CROSSING = 100, 0.9  # those of the paper


class NSGA2:
    """Its front comes from an archive like ours, which is more than its last population holds."""

    def __init__(self, problem: Function, budget: Budget, local_search: bool, seed: int) -> None:
        self._objective = search_of(problem).objective
        self._limits = Limits(**budget._keywords())
        self._weights = self._objective.weights
        self._rng = random.Random(seed)
        self._deadline = Deadline(budget.time_limit)
        self._evaluator = Evaluator(budget.evaluations)
        genes = genes_for(problem, local_search, self._deadline, self._evaluator, self._rng)
        assert isinstance(genes, FunctionGenes)
        self._genes = genes
        self._emo = drawing_from(self._rng, tools.emo)
        self._archive = ParetoArchive(self._weights)
        self.logbook = tools.Logbook()
        self.settings = {name: genes.settings[name] for name in ("mate", "mutate")}
        self.settings |= {"select": "selNSGA2", "population": _POPULATION, "cxpb": _CROSSING}

    def run(self) -> list[tuple[Any, tuple[float, ...]]]:
        """The solutions of the front, each with its costs."""
        population: list[Genome] = []
        children = [Genome(self._genes.new(), TradeOff(self._weights)) for _ in range(_POPULATION)]
        while True:
            population = self._emo.selNSGA2(population + self._costed(children), _POPULATION)
            if self._is_over():
                break
            children = self._children(population)
        archive = self._archive
        rows = pareto.thinned(archive.points).tolist()
        shown = (self._objective.exported(archive.codes[row]) for row in rows)
        costs = map(tuple, (archive.points[rows] * archive.signs).tolist())
        return list(zip(shown, costs, strict=True))

    def _children(self, population: list[Genome]) -> list[Genome]:
        children = list(map(copy.deepcopy, self._emo.selTournamentDCD(population, _POPULATION)))
        for pair in zip(children[::2], children[1::2], strict=True):
            if self._rng.random() < _CROSSING:
                self._genes.mate(*pair)
        return [self._genes.mutate(child)[0] for child in children]

    def _costed(self, genomes: list[Genome]) -> list[Genome]:
        """Those that the budget reaches."""
        evaluator = self._evaluator
        before = evaluator.spent
        costed = []
        finds = []
        for genome in genomes:
            if evaluator.spent and self._is_exhausted():
                break
            (cost,) = self._genes.evaluate(genome)
            genome.fitness.values = as_fitness(cost, self._weights)
            costed.append(genome)
            if type(cost) is ObjectiveValues:
                finds.append(Find(np.array(genome.codes, np.int64), cost.values, 0))
        self._genes.costs.clear()
        self._archive.update(finds)
        self.logbook.record(
            gen=len(self.logbook) + 1,
            nevals=evaluator.spent - before,
            **self._archive.summary(),
            tours=evaluator.spent,
            accepted=0.0,
            time=self._deadline.elapsed(),
            **({"evaluations": evaluator.spent} if self._limits.evaluations else {}),
        )
        return costed

    def _is_exhausted(self) -> bool:
        return self._evaluator.left() <= 0 or self._deadline.expired()

    def _is_over(self) -> bool:
        generation = len(self.logbook)
        if self._limits.reason(generation, 0.0, 0, self._deadline):
            return True
        return self._is_exhausted() or not self._genes.varied
