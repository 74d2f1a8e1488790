"""A cost function's solution as a genetic algorithm's genome, for comparisons."""

import itertools
import random
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.checks import Array
from ...core.errors import InputError
from ...space.space import Part
from .function import Function

_ATTEMPTS = 1000  # at a mutation that changes the solution


class FunctionGenes:
    """A list of genes. DEAP's operators vary each variable's part, and ``call`` scores it."""

    def __init__(
        self,
        problem: Function,
        call: Callable[[Array], float],
        local_search: bool,
        rng: random.Random,
        tools: Any,
    ) -> None:
        if local_search and problem._improve is None:
            raise InputError("ga-ls needs a local search: give the problem improve=, or use ga")
        self.problem = problem
        self.parts = problem._space.parts
        self.call = call
        self.local_search = local_search
        self.rng = rng
        self.generator = np.random.default_rng(rng.getrandbits(64))
        self.tools = tools
        self.varied = [part for part in self.parts if part.variable.count > 1]
        longest = max(self.parts, key=lambda part: part.variable.length)
        self.settings: dict[str, Any] = {
            name: value
            for name, value in longest.variable.genetics()._asdict().items()
            if value is not None
        }
        self.costs: list[float] = []

    def new(self) -> list[int]:
        drawn = [part.variable.genes(self.generator).tolist() for part in self.parts]
        return list(itertools.chain(*drawn))

    def mate(self, first: Any, second: Any) -> tuple[Any, Any]:
        for part in self.parts:
            ours = first[part.span]
            theirs = second[part.span]
            if len(ours) > 1 and ours != theirs:
                genetics = part.variable.genetics()
                bounded = () if genetics.eta is None else (genetics.eta, 0.0, 1.0)
                getattr(self.tools, genetics.mate)(ours, theirs, *bounded)
            elif len(self.parts) > 1 and self.rng.random() < 0.5:
                ours, theirs = theirs, ours
            first[part.span] = ours
            second[part.span] = theirs
        return first, second

    def mutate(self, genome: Any) -> tuple[Any]:
        """Change about one gene, and try again if that leaves the solution as it was."""
        part = self.varied[0]
        if len(self.varied) > 1:
            (part,) = self.rng.choices(self.varied, [one.variable.length for one in self.varied])
        variable = part.variable
        name = self.rng.choice(variable.genetics().mutate.split())
        highest = variable.highest()
        chance = 1 / max(2, len(highest) - highest.count(0))
        arguments: dict[str, Any] = {"mutInversion": (), "mutUniformInt": (0, highest, chance)}
        arguments["mutPolynomialBounded"] = (variable.genetics().eta, 0.0, 1.0, chance)
        genes = genome[part.span]
        before = variable.repaired(genes, self.rng)
        for _ in range(_ATTEMPTS):
            getattr(self.tools, name)(genes, *arguments.get(name, (chance,)))
            if variable.repaired(genes, self.rng) != before:
                break
        genome[part.span] = genes
        return (genome,)

    def evaluate(self, genome: Any) -> tuple[float]:
        """A child that equals its parent costs no call."""
        codes = [code for part in self.parts for code in self._repaired(genome, part)]
        if codes != genome.codes:
            array = np.array(codes, np.int64)
            if self.local_search:
                array = self.problem._improved(array, self.generator)
                codes = array.tolist()
                for part in self.parts:
                    genome[part.span] = part.variable.genes_of(array[part.span]).tolist()
            genome.codes = codes
            genome.solution = self.problem._space.shown(array, as_lists=True)
            genome.cost = self.call(array)
            self.costs.append(genome.cost)
        return (genome.cost,)

    def _repaired(self, genome: Any, part: Part) -> list[int]:
        genes = genome[part.span]
        value = part.variable.repaired(genes, self.rng)
        genome[part.span] = genes
        return value
