"""A genetic algorithm, made from DEAP's own loop and operators."""

import functools
import math
import random
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

from deap import algorithms, base, tools

from ..core.deadline import Deadline
from ..core.errors import InputError
from ..core.problem import Problem
from ..evaluation.evaluator import Evaluator
from ..pheromone import Cost, Gain
from ..problems.generic.function import Function
from ..problems.generic.genome import FunctionGenes
from ..problems.tsp import TSP
from ..problems.tsp.genome import RouteGenes, has_genome
from ..running.stop import Limits, Progress
from ..search import search_of
from .budget import Budget


class Genome(list[int]):
    """Genes, with the solution that they stood for when last evaluated, and its cost."""

    solution: Any = None
    codes: list[int] | None = None  # of a cost function's solution
    cost = math.nan

    def __init__(self, genes: Any, fitness: Cost) -> None:
        super().__init__(genes)
        self.fitness = fitness

    def __deepcopy__(self, memo: dict[int, Any]) -> "Genome":
        clone = Genome(self, self.fitness.__deepcopy__(memo))  # copying each gene would be slow
        clone.solution = self.solution
        clone.codes = self.codes
        clone.cost = self.cost
        return clone


def drawing_from(rng: random.Random, module: ModuleType) -> Any:
    """A DEAP module's own functions, with ``rng`` in the place of the global generator.

    Other threads draw from that one too (a Dask worker's do), so seeding it would not fix a run.
    """
    names = {**vars(module), "random": rng}
    for name, value in vars(module).items():
        if isinstance(value, FunctionType) and value.__globals__ is vars(module):
            names[name] = FunctionType(value.__code__, names, name, value.__defaults__)
    return SimpleNamespace(**names)


def genes_for(
    problem: Problem[Any],
    local_search: bool,
    deadline: Deadline,
    evaluator: Evaluator,
    rng: random.Random,
) -> FunctionGenes | RouteGenes:
    crossover, mutation = (drawing_from(rng, m) for m in (tools.crossover, tools.mutation))
    operators = SimpleNamespace(**vars(crossover) | vars(mutation))
    if isinstance(problem, Function):
        call = functools.partial(evaluator.value, search_of(problem).objective)
        return FunctionGenes(problem, call, local_search, rng, operators)
    if isinstance(problem, TSP) and has_genome(problem):
        return RouteGenes(problem, local_search, deadline, rng, operators)
    raise InputError("the GA solves a TSP without fixed edges or a cost function only")


def mean_allowed(costs: Any) -> float:
    """The mean without forbidden solutions, unless there are no others."""
    costs = [cost for cost in costs if math.isfinite(cost)] or costs
    return float(sum(costs) / len(costs))


def run_genetic(
    problem: Problem[Any], budget: Budget, stats: tools.Statistics, local_search: bool, seed: int
) -> tuple[tools.Logbook, Genome, dict[str, Any]]:
    """Run ``eaSimple`` a generation at a time. Returns the logbook, the best and the settings."""
    rng = random.Random(seed)
    deadline = Deadline(budget.time_limit)
    search = search_of(problem)
    evaluator = Evaluator(budget.evaluations)
    genes = genes_for(problem, local_search, deadline, evaluator, rng)
    limits = Limits(**budget._keywords())
    fitness, better, worst = (
        (Gain, max, -math.inf) if search.objective.sign < 0 else (Cost, min, math.inf)
    )
    settings = genes.settings
    costs = genes.costs
    earlier = 0

    def exhausted() -> bool:
        calls = earlier + len(costs)
        return calls > 0 and (calls >= evaluator.most or deadline.expired())

    def evaluate(genome: Genome) -> tuple[float]:
        """A user's function is not called beyond the budget, even to end a generation."""
        return (worst,) if search.objective.metered and exhausted() else genes.evaluate(genome)

    loops, selection = (drawing_from(rng, module) for module in (algorithms, tools.selection))
    toolbox = base.Toolbox()
    toolbox.register("evaluate", evaluate)
    toolbox.register("mate", genes.mate)
    toolbox.register("mutate", genes.mutate)
    toolbox.register("select", selection.selTournament, tournsize=settings["tournsize"])
    logbook = tools.Logbook()
    halloffame = tools.HallOfFame(1)
    population: list[Genome] = []
    size = 1 if search.shortcuts().solutions == 1 else settings["population"]
    while len(population) < size and not exhausted():
        population.append(Genome(genes.new(), fitness()))
        population[-1].fitness.values = genes.evaluate(population[-1])
    halloffame.update(population)
    while True:
        best = halloffame[0].fitness.values[0]
        earlier += len(costs)
        logbook.record(
            gen=len(logbook) + 1,
            nevals=len(costs),
            ant_best=better(costs, default=best),
            ant_mean=mean_allowed(costs or [best]),
            best_so_far=best,
            tours=earlier,
            accepted=0.0,
            time=deadline.elapsed(),
            **({"evaluations": earlier} if budget.evaluations else {}),
            **stats.compile(population),
        )
        costs.clear()
        spent = Progress(len(logbook), best, earlier, 0.0, population)
        over = limits.reason(len(logbook), best, 0, deadline) or (
            limits.callback and limits.callback(spent)
        )
        if over or exhausted() or not genes.varied:
            return logbook, halloffame[0], settings
        # eaSimple alone can lose its best solution, which would make it a weak rival.
        population[rng.randrange(len(population))] = toolbox.clone(halloffame[0])
        loops.eaSimple(
            population, toolbox, settings["cxpb"], settings["mutpb"], 1, None, halloffame, False
        )
