import ast
import re
from collections import Counter
from pathlib import Path

import networkx as nx

import deaco_deap

PACKAGE = Path(deaco_deap.__file__).parent


def imported(path):
    """The package's files that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            origin = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for name in node.names:
                places = (origin / name.name, origin)
                files = [f for p in places for f in (p.with_suffix(".py"), p / "__init__.py")]
                yield next(file for file in files if file.exists())


def test_no_imports_form_a_circle():
    edges = [(path, other) for path in PACKAGE.rglob("*.py") for other in imported(path)]
    graph = nx.DiGraph(edges)
    assert len(graph) > 100
    assert [group for group in nx.strongly_connected_components(graph) if len(group) > 1] == []


def nodes(kind):
    for path in PACKAGE.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        yield from ((path, node) for node in ast.walk(tree) if isinstance(node, kind))


def test_no_two_classes_share_a_name():
    counts = Counter(node.name for _, node in nodes(ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_a_problem_s_private_members_stay_in_its_package():
    uses = [
        f"{path.name}: {ast.unparse(node)}"
        for path, node in nodes(ast.Attribute)
        if re.search(r"problem\._[a-z]\w*$", ast.unparse(node))
        and PACKAGE / "problems" not in path.parents
    ]
    assert uses == []
