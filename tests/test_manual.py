"""The code in the README and the manual runs as it is written, page by page."""

import re
import shlex
import textwrap

import pytest
from conftest import ROOT

import deaco_deap as deaco

pytestmark = pytest.mark.slow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("[!_g]*/*.rst"))]  # not what a build adds


def blocks(page, language):
    fenced = rf"(?ms)^```{language}\n(.*?)^```"
    indented = rf"\.\. code-block:: {language}\n((?:\n|   .*\n)+)"
    found = re.findall(fenced if page.suffix == ".md" else indented, page.read_text("utf-8"))
    return list(map(textwrap.dedent, found))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python") or blocks(page, "console")],
    ids=lambda page: page.name,
)
def test_python_runs_and_then_commands_succeed(page, tmp_path, monkeypatch, cli, request):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    assert names.get("deaco") is deaco or not blocks(page, "python")
    commands = "".join(blocks(page, "console")).replace("\\\n", "")
    if "berlin52" in commands:
        request.getfixturevalue("tsplib")
    for command in re.findall(r"(?m)^\$ deaco (.*)", commands):
        status, out, err = cli(*shlex.split(command))
        assert (status, err) == (0, "") and out


def test_the_reference_lists_the_public_names():
    listed = re.findall(
        r"auto(?:function|class|exception):: (\w+)", (ROOT / "docs/reference/api.rst").read_text()
    )
    assert sorted(listed) == deaco.__all__


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md"])
def test_links_lead_to_files(name):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", (ROOT / name).read_text("utf-8"))
    assert targets and not [target for target in targets if not (ROOT / target).exists()]


def test_ci_calls_the_readmes_commands_and_then_the_first_again():
    first, second = re.findall(r"(?m)^python -m venv.*", PAGES[0].read_text("utf-8"))
    called = re.findall(r"(?m)^(python -m venv.*) \|\| exit", (ROOT / ".ci/run").read_text())
    assert called == [first, second, first]
