"""The random generators that a noisy function holds. Each copy of it would repeat their draws."""

import contextlib
import functools
import itertools
import os
import random
import types
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

_GENERATORS = (np.random.BitGenerator, np.random.RandomState, random.Random)
_GLOBAL = {id(getattr(draw, "__self__", None)) for draw in (random.random, np.random.random)}
_PLAIN = (str, bytes, int, float, type(None), np.ndarray, np.generic, np.ufunc)
_MOST_OBJECTS = 2000  # that are searched, the nearest first
_MOST_ITEMS = 100  # of one container


class Reseeding(NamedTuple):
    """What gives one call draws of its own, wherever it is made."""

    seed: int
    process: int
    originals: frozenset[int]  # the ids of the user's own generators there, which go on as they are

    @classmethod
    def drawn(cls, generators: list[Any]) -> "Reseeding":
        """From one of them, so that the user's seed fixes the draws and a run uses some up."""
        first = min(generators, key=lambda one: id(one) in _GLOBAL)
        if isinstance(first, np.random.BitGenerator):
            first = np.random.Generator(first)
        return cls(int(first.random() * 2**53), os.getpid(), frozenset(map(id, generators)))

    def apply(self, function: Any) -> None:
        for at, generator in enumerate(generators_of(function)):
            if os.getpid() == self.process and id(generator) in self.originals:
                continue
            seeds = np.random.SeedSequence((self.seed, at))
            if isinstance(generator, np.random.BitGenerator):
                generator.state = type(generator)(seeds).state
            elif isinstance(generator, np.random.RandomState):
                generator.seed(seeds.generate_state(4))
            else:
                generator.seed(seeds.generate_state(4).tobytes())


def generators_of(function: Any) -> list[Any]:
    """Those in its closure, globals, bound arguments and object, and in what these refer to."""
    found: list[Any] = []
    queue = [function]
    seen = {id(function)}
    for held in itertools.islice(queue, _MOST_OBJECTS):
        if isinstance(held, _GENERATORS):
            found += [held] * (not isinstance(held, random.SystemRandom))
            continue
        for part in _parts(held):
            if id(part) not in seen and not isinstance(part, _PLAIN):
                seen.add(id(part))
                queue.append(part)
    return found


def _parts(held: Any) -> Iterable[Any]:
    if isinstance(held, np.random.Generator):
        return [held.bit_generator]
    if isinstance(held, types.FunctionType):
        return _named_by(held)
    if isinstance(held, functools.partial):
        return [held.func, *held.args, *held.keywords.values()]
    if isinstance(held, types.MethodType | types.BuiltinMethodType):
        return [held.__self__, getattr(held, "__func__", None)]
    if isinstance(held, dict | list | tuple):
        return itertools.islice(held.values() if isinstance(held, dict) else held, _MOST_ITEMS)
    if isinstance(held, types.ModuleType):
        return ()
    own = getattr(held, "__dict__", {})
    return [*own.values(), *([] if isinstance(held, type) else [type(held)])]


def _named_by(function: types.FunctionType) -> list[Any]:
    codes = [function.__code__]
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, types.CodeType)]
    names = list(dict.fromkeys(name for code in codes for name in code.co_names))
    parts = [function.__defaults__, function.__kwdefaults__, *vars(function).values()]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # its variable may be unset
            parts.append(cell.cell_contents)
    parts += [function.__globals__.get(name) for name in names]
    modules = [part for part in parts if isinstance(part, types.ModuleType)]
    for module in modules:  # as in np.random.normal
        inner = [vars(module).get(name) for name in names]
        modules += [
            one for one in inner if isinstance(one, types.ModuleType) and one not in modules
        ]
        parts += inner
    return parts
