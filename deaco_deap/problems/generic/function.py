"""A problem that is a list of variables and one function of their values."""

import functools
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ...core.checks import Array, flag, real
from ...core.digest import digest
from ...core.errors import InfeasibleError, InputError
from ...core.walk import same
from ...evaluation.costs import as_fitness
from ...evaluation.record import value_of
from ...search import search_of
from ...space.declared import declared, own_copy
from ...space.space import Space
from ..model import Model
from .callables import arrays_of, name_of, takes_two
from .containers import Container, contained, tells_apart
from .objectives import Objectives

Catch = type[Exception] | Sequence[type[Exception]]

_SAMPLES = 8  # solutions on which a container is tried


class Function(Model[Any]):
    """The best values of some variables, by one function of them.

    :param variables: A dict of :class:`Real`, :class:`Integer`, :class:`Choice`, :class:`Order` and
        :class:`Selection` by name. The function then gets a dict of their values, and a solution is
        one. Or one bare variable, whose bare value it gets. Or a list of ``(low, high)`` pairs, as
        scipy takes, which is one array of reals.
    :param cost: Returns a number, DEAP's tuple of one, or an :class:`Outcome` with constraints.
        ``inf`` forbids a solution. It must always return the same for the same solution, unless
        it is ``noisy``. Leave it out for an :class:`Optimizer`.
    :param maximize: Whether higher is better. By default, lower is, or as the container says.
    :param weights: For :doc:`two to five objectives </tutorials/objectives>`, whose costs the
        function returns as a tuple: below 0 for each that is minimised, and above 0 for each that
        is maximised. Their sizes do not matter. A dict names them. By default, the container's.
    :param container: For one bare variable: makes what the function gets from a list of the values.
        It may be ``list`` or ``creator.Individual`` and, for a selection, based on ``set``.
    :param improve: Your local search, ``improve(solution)`` or ``improve(solution, rng)``, which
        returns a solution. The default preset applies it once for each team and generation, and
        ``local_search=True`` to each ant's solution.
    :param vectorized: Whether the function takes :ref:`a batch <batches>`: a row for each solution
        in, and a cost for each out.
    :param noisy: Whether its cost :ref:`varies from call to call <noise>`. The search then
        looks for the best mean.
    :param catch: The exception, or several, by which :ref:`a call fails <failures>` and the run
        goes on. A cost of NaN or ``None`` always means that.
    :param timeout: Seconds after which a call is ended, and has failed. Calls are then made in
        another process.
    """

    maximize: bool
    """Whether higher is better."""
    _objectives: Objectives | None = None  # if there are several
    vectorized = False
    """Whether the function takes a batch."""
    noisy = False
    """Whether its cost varies from call to call."""
    catch: tuple[type[Exception], ...] = ()
    """The exceptions by which a call fails."""
    timeout: float | None = None
    """The most seconds for one call."""

    _encodes = True  # whether teams hold the user's values, and not the search's codes

    def __init__(
        self,
        variables: Any,
        cost: Callable[[Any], Any] | None = None,
        *,
        maximize: bool | None = None,
        weights: Any = None,
        container: Container | None = None,
        improve: Callable[..., Any] | None = None,
        name: str = "",
        vectorized: bool = False,
        noisy: bool = False,
        catch: Catch = (),
        timeout: float | None = None,
    ) -> None:
        self._variables = own_copy(variables)
        self._set_up(cost, container, improve, None, name, vectorized, noisy)
        self._set_goal(maximize, weights)
        self._set_failures(catch, timeout)

    def _set_up(
        self,
        cost: Callable[[Any], Any] | None,
        container: Container | None,
        improve: Callable[..., Any] | None,
        labels: Iterable[Hashable] | None,
        name: str,
        vectorized: bool,
        noisy: bool,
    ) -> None:
        self.vectorized = flag("vectorized", vectorized)
        self.noisy = flag("noisy", noisy)
        self.shape = self._space.shape
        super().__init__(self.shape[0], labels, name)
        for role, given in (("cost", cost), ("container", container), ("improve", improve)):
            if not callable(given) and given is not None:
                raise InputError(f"{role} must be a function, not {given!r}")
        self._function: Any = cost
        self._container = container
        self._improve = improve

    def _set_goal(self, maximize: bool | None, weights: Any) -> None:
        if maximize not in (None, True, False):
            raise InputError(f"maximize must be True or False, not {maximize!r}")
        own = None if self._container is None else self._adopt(self._container)
        self.maximize = bool(maximize)
        if weights is None and own is None:
            return
        objectives = Objectives.of(own if weights is None else weights)
        signs = [weight > 0 for weight in objectives.weights]
        if own is not None and signs != [weight > 0 for weight in Objectives.of(own).weights]:
            raise InputError(f"weights={weights} contradicts the container's weights, {own}")
        if maximize is not None and set(signs) != {maximize}:
            whose = "the container's weights" if weights is None else "the weights"
            raise InputError(f"maximize={maximize} contradicts {whose}, {objectives.weights}")
        if self.noisy and len(signs) > 1:
            raise InputError("a noisy function has one objective: average each of several yourself")
        self.maximize = signs == [True]
        if len(signs) > 1:
            self._objectives = objectives

    def _set_failures(self, catch: Catch, timeout: float | None) -> None:
        kinds: Any = catch if isinstance(catch, list | tuple | set) else [catch] * bool(catch)
        if not all(isinstance(kind, type) and issubclass(kind, Exception) for kind in kinds):
            raise InputError(
                f"catch must be classes of Exception, such as ValueError, not {catch!r}"
            )
        self.catch = tuple(kinds)
        self.timeout = None if timeout is None else real("timeout", timeout)

    def cost(self, solution: Any) -> Any:
        """Call the function on a valid solution. The result is in the function's own sign.

        It is infinite if the solution is forbidden, or breaks a constraint. With several
        objectives it is a tuple. With one, that of a failed call is NaN.
        """
        objective = search_of(self).objective
        (reply,) = objective.call([self._codes(solution)])
        value = value_of(reply, objective.sign)
        return value if self._objectives is None else as_fitness(value, self._objectives.weights)

    def build(self, pheromone: Array, rng: np.random.Generator, alpha: float, beta: float) -> Any:
        """Let one plain ant build a solution. This does not call the function."""
        weights = self._space.weights(self._task(pheromone, rng, alpha, beta))
        return self._solution(self._space.build(weights, rng))

    def marks(self, solution: Any) -> tuple[Array, Array]:
        return np.divmod(self._space.marks(self._codes(solution)), self.shape[1])

    def label(self, solution: Any) -> Any:
        return self._export(solution)

    def improve(self, solution: Any, rng: np.random.Generator) -> Any:
        if self._improve is None:
            return solution
        return self._solution(self._improved(self._codes(solution), rng))

    def fingerprint(self) -> str:
        """A hash of the variables, the function's name, and the arrays that it refers to."""
        settings = (self.shape, self._space.count, self.maximize, *self._details())
        function = (name_of(self._function), arrays_of(self._function), self._improve is None)
        noise = ["noisy"] if self.noisy else []
        signs = [[one > 0 for one in self._objectives.weights]] if self._objectives else []
        return digest(type(self).__name__, self.name, settings, function, *noise, *signs)

    def _meaning(self) -> list[Any]:
        """What else decides what the function gets for a solution."""
        return []

    def _details(self) -> list[Any]:
        variables = [part.variable for part in self._space.parts]
        return [self._space.names, [variable.described() for variable in variables]]

    @functools.cached_property
    def _space(self) -> Space:
        return declared(self._variables)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds what the user gave, and nothing of how the search sees it."""
        return {name: value for name, value in vars(self).items() if name != "_space"}

    def _codes(self, solution: Any) -> Array:
        """A valid solution as the search knows it, in a new array."""
        return self._space.read(solution)

    def _solution(self, codes: Array) -> Any:
        """What a team holds."""
        return self._space.shown(codes, as_lists=True) if self._encodes else codes

    def _check(self, solution: Any) -> None:
        self._codes(solution)

    def _export(self, solution: Any) -> Any:
        return self._space.shown(self._codes(solution), as_lists=True)

    def _infeasible(self, solution: Any) -> InfeasibleError:
        if self._function is None:
            return InfeasibleError(
                "every outcome that was told is a failure, forbidden or out of bounds"
            )
        return InfeasibleError(
            f"{name_of(self._function)} forbade every solution that was tried: give an "
            "allowed one as initial=, or return an Outcome whose constraints say how far it is"
        )

    def _adopt(self, container: Container) -> Any:
        """Check the container. Returns the weights of its fitness, if it has one."""
        if self._space.names is not None:
            raise InputError("container= takes one bare variable; several come as a dict")
        fitness = getattr(contained(container, self._listed(self._space.at(0))), "fitness", None)
        self._check_container(container)
        return getattr(fitness, "weights", None)

    def _check_container(self, container: Container) -> None:
        """Refuse a container in which the function could not tell solutions apart."""
        count = _SAMPLES * self._space.parts[0].variable.ordered
        rng = np.random.default_rng(0)
        samples = [self._listed(self._space.random(rng)) for _ in range(count)]
        pairs = [(values, values[::-1]) for values in samples if not same(values, values[::-1])]
        if pairs and not any(tells_apart(container, pair) for pair in pairs):
            raise InputError("the container loses the order of the values: use one based on list")

    def _listed(self, codes: Array) -> list[Any]:
        """What the container is made from."""
        value = self._space.shown(codes, as_lists=True)
        return [value] if self._space.parts[0].variable.single else list(value)

    def _argument(self, codes: Array, writeable: bool) -> Any:
        """A solution as the user's functions get it. It is a copy, as they may keep it."""
        if self._container is not None:
            return self._container(self._listed(codes))
        codes = codes.copy()
        codes.flags.writeable = writeable
        return codes if self._space.bare else self._space.shown(codes)

    def _improved(self, codes: Array, rng: np.random.Generator) -> Array:
        assert self._improve is not None
        given = self._argument(codes, writeable=True)
        better = self._improve(given, rng) if takes_two(self._improve) else self._improve(given)
        wrapped = isinstance(better, tuple) and len(better) == 1  # as DEAP's mutations return it
        errors = []
        for solution in (better[0], better) if wrapped else (better,):
            try:
                return self._codes(solution)
            except InputError as error:
                errors.append(error)
        raise InputError(f"{name_of(self._improve)} must return a solution: {errors[0]}")
