"""Writes a release's folder, from a module such as ``second_release`` that says what it holds."""

import pickle

import surface
from deap import tools
from write_fixtures import plain, write_json

import deaco_deap as deaco


def loop(toolbox):
    return deaco.eaDEACO if hasattr(toolbox, "mutate") else deaco.eaAntSystem


def write_pickle(folder, name, value):
    (folder / f"{name}.pickle").write_bytes(pickle.dumps(value, 4))


def stored_run(release, kind, preset):
    problem, settings = release.KINDS[kind](), release.SETTINGS[preset]
    toolbox = deaco.make_toolbox(problem, preset, **settings)
    best = tools.ParetoFront() if kind == "front" else tools.HallOfFame(2)
    population, logbook = loop(toolbox)(toolbox.population(), toolbox, 2, None, best, seed=1)
    path = release.STORED / f"{kind}-{preset}.checkpoint"
    result = deaco.solve(problem, preset, generations=2, seed=1, checkpoint=path, **settings)
    expected = {
        "population": list(map(plain, population)),
        "halloffame": list(map(plain, best)),
        "logbook": list(logbook),
        "result": release.told(result),
    }
    stored = {"population": population, "halloffame": best, "logbook": logbook}
    return stored | {"result": result, "toolbox": toolbox, "expected": expected}


def write_release(release):
    folder = release.STORED
    folder.mkdir()
    for name, text in release.INPUTS.items():
        release.instance(name).write_text(text)
    parts = (surface.signatures, surface.bases, surface.attributes, surface.flags)
    write_json(folder / "surface.json", {part.__name__: part() for part in parts})
    for kind, make in release.KINDS.items():
        runs = {preset: stored_run(release, kind, preset) for preset in release.SETTINGS}
        write_pickle(folder, kind, runs | {"problem": make()})
    for name, suffixes in release.OUTPUTS.items():
        for suffix in {"json", *suffixes.split()}:
            options = ["--generations=2", "--seed=1", f"--output={folder / name}.output.{suffix}"]
            arguments = ["solve", str(release.instance(name)), *options, *release.flags(name)]
            surface.command.main(arguments, standalone_mode=False)
    write_pickle(folder, "comparison", release.study(folder / "study"))
