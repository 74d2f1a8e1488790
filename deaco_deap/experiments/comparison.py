"""The outcome of a comparison, as a table and as files."""

import html
import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.wording import html_table
from ..io.files.atomic import write_text
from ..io.formats.spreadsheets import for_excel, to_csv
from .budget import Budget
from .runs import Run
from .statistics import friedman, rank_tests, summarise

FORMAT_VERSION = 1

# key: (heading, format)
_COLUMNS = {
    "problem": ("problem", "{}"),
    "algorithm": ("algorithm", "{}"),
    "runs": ("runs", "{}"),
    "best": ("best", "{:.9g}"),
    "mean": ("mean", "{:.8g}"),
    "std": ("std", "{:.4g}"),
    "gap": ("gap %", "{:.3f}"),
    "hits": ("hits", "{}"),
    "time": ("time s", "{:.2f}"),
    "solutions": ("solutions", "{:.0f}"),
    "p_holm": ("p (Holm)", "{:.2g}"),
    "a12": ("A12", "{:.2f}"),
}
_LEGEND = (
    "p: Mann-Whitney test against the first algorithm, Holm-corrected over all pairs on the "
    "problem. A12: the chance that a run of the first is better than a run of this one."
)
_FRIEDMAN = (
    "Friedman's test: p = {p:.2g}. Critical difference (Nemenyi, 5%): {critical_difference:.2f}."
)
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_BULKY = ("solution", "logbook", "objectives", "front")

Destination = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Comparison:
    """What :func:`compare` returns. ``print`` it for the table."""

    runs: list[Run]
    """The finished runs, failed ones included, by problem, algorithm and seed."""
    budget: Budget
    """What each run could spend."""
    interrupted: bool = False
    """Whether Ctrl-C stopped the study before all runs were done."""

    def costs(self, problem: str) -> dict[str, list[float]]:
        """Each algorithm's costs on one problem."""
        return {
            algorithm: [run.cost for run in runs if run.cost is not None]
            for (name, algorithm), runs in self._groups().items()
            if name == problem
        }

    def tests(self) -> list[dict[str, Any]]:
        """For each problem and algorithms ``a`` and ``b``: ``p``, ``p_holm`` and ``a12``."""
        return [
            {"problem": problem, **test}
            for problem, maximize in self._maximized().items()
            for test in rank_tests(self.costs(problem), maximize)
        ]

    def summary(self) -> list[dict[str, Any]]:
        """The table's rows, one for each problem and algorithm."""
        tests = {(test["problem"], test["a"], test["b"]): test for test in self.tests()}
        rows = []
        for (problem, algorithm), runs in self._groups().items():
            test = tests.get((problem, self.runs[0].algorithm, algorithm), {})
            rows.append({**summarise(runs), "p_holm": test.get("p_holm"), "a12": test.get("a12")})
        return rows

    def ranks(self) -> dict[str, Any]:
        """Each algorithm's mean rank over the problems, with Friedman's test.

        On each problem, the best mean cost has rank 1. A failed run counts as worse than any cost,
        so an algorithm with more of them ranks lower. A problem that lacks an algorithm, as after
        Ctrl-C, is left out.

        :returns: ``ranks`` by algorithm; the number of ``problems``; Friedman's ``statistic`` and
            ``p``; and Nemenyi's ``critical_difference``, by which two mean ranks must differ to
            be significant at 5%.
        """
        if (ranks := self._ranks()) is None:
            raise InputError("mean ranks need at least two algorithms and two problems")
        return ranks

    def to_csv(self, path: Destination = None) -> str:
        """One row for each run, with its seed, parameters and package versions."""
        records = [{**self._record(run), "budget": str(self.budget)} for run in self.runs]
        rows = [[json.dumps(v) if isinstance(v, dict) else v for v in r.values()] for r in records]
        text = to_csv([*map(list, records[:1]), *rows])
        if path is not None:
            write_text(Path(path), for_excel(text))
        return text

    def to_json(self, path: Destination = None) -> str:
        """The budget, the summary, all tests, the mean ranks and each run."""
        data = {
            "format_version": FORMAT_VERSION,
            "budget": {**vars(self.budget), "label": str(self.budget)},
            "interrupted": self.interrupted,
            "summary": self.summary(),
            "tests": self.tests(),
            "ranks": self._ranks(),
            "runs": [self._record(run) | _front(run) for run in self.runs],
        }
        return _deliver(json.dumps(data, indent=1) + "\n", path)

    def to_latex(self, path: Destination = None) -> str:
        """The table as a ``tabular``, below comments that record each run's settings."""
        notes = [f"Budget: {self.budget}", _LEGEND, *self._directions(), *self._ranking()]
        notes += [json.dumps(self._record(run)) for run in self.runs]
        head, *body = (" & ".join(map(_escape, row)) + r" \\" for row in self._cells())
        lines = [
            r"\begin{tabular}{ll" + "r" * (len(_COLUMNS) - 2) + "}",
            r"\hline",
            head,
            r"\hline",
        ]
        lines += [*body, r"\hline", r"\end{tabular}", ""]
        return _deliver("\n".join([*(f"% {note}" for note in notes), *lines]), path)

    def __str__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = [f"Budget: {self.budget}"]
        for row in cells:
            pairs = enumerate(zip(row, widths, strict=True))
            lines.append("  ".join(c.ljust(w) if i < 2 else c.rjust(w) for i, (c, w) in pairs))
        lines.append(_LEGEND.replace(". A12", ".\nA12"))
        lines += [*self._directions(), *self._ranking()]
        for run in self.runs:
            if run.error:
                lines.append(
                    f"failed: {run.algorithm} on {run.problem}, seed {run.seed}: {run.error}"
                )
        return "\n".join(lines + ["Interrupted: these are the finished runs."] * self.interrupted)

    def _repr_html_(self) -> str:
        notes = str(self).split("\n")
        del notes[1 : 1 + len(cells := self._cells())]
        return f"{html_table(cells, headed=True)}<p>{'<br>'.join(map(html.escape, notes))}</p>"

    def _ranks(self) -> dict[str, Any] | None:
        algorithms, groups, table = self._algorithms(), self._groups(), []
        for problem, maximize in self._maximized().items():
            if all((problem, algorithm) in groups for algorithm in algorithms):
                rows = [summarise(groups[problem, algorithm]) for algorithm in algorithms]
                scores = [_score(row, maximize) for row in rows]
                table.append([sorted(scores).index(score) for score in scores])
        if min(len(table), len(algorithms)) < 2:
            return None
        means, statistic, p, difference = friedman(table)
        test = {"statistic": statistic, "p": p, "critical_difference": difference}
        return {"ranks": dict(zip(algorithms, means, strict=True)), "problems": len(table), **test}

    def _ranking(self) -> list[str]:
        if (found := self._ranks()) is None:
            return []
        ranks = sorted(found["ranks"].items(), key=lambda item: item[1])
        listed = "; ".join(f"{' '.join(name.split())} {rank:.2f}" for name, rank in ranks)
        return [
            f"Mean ranks over {found['problems']} problems: {listed}.",
            _FRIEDMAN.format(**found),
        ]

    def _algorithms(self) -> list[str]:
        return list(dict.fromkeys(run.algorithm for run in self.runs))

    def _maximized(self) -> dict[str, bool]:
        return {run.problem: run.maximize for run in self.runs}

    def _directions(self) -> list[str]:
        names = [name for name, maximize in self._maximized().items() if maximize]
        notes = [f"Higher is better on {_listed(names)}."] if names else []
        if fronts := dict.fromkeys(run.problem for run in self.runs if run.objectives):
            notes.append(f"The figures for {_listed(fronts)} are hypervolumes, from 0 to 1.")
        return notes

    def _groups(self) -> dict[tuple[str, str], list[Run]]:
        groups: dict[tuple[str, str], list[Run]] = {}
        for run in self.runs:
            groups.setdefault((run.problem, run.algorithm), []).append(run)
        return groups

    def _cells(self) -> list[list[str]]:
        body = [
            [
                "-" if row[key] is None else form.format(row[key])
                for key, (_, form) in _COLUMNS.items()
            ]
            for row in self.summary()
        ]
        return [[heading for heading, _ in _COLUMNS.values()], *body]

    @staticmethod
    def _record(run: Run) -> dict[str, Any]:
        names = (field.name for field in fields(run))  # not vars: an old pickle has fewer
        return {name: getattr(run, name) for name in names if name not in _BULKY}


def _front(run: Run) -> dict[str, Any]:
    return {"objectives": run.objectives, "front": run.front} if run.objectives else {}


def _listed(names: Iterable[str]) -> str:
    return " ".join(", ".join(names).split())


def _score(row: dict[str, Any], maximize: bool) -> tuple[float, float]:
    """What ranks a summary's row: the share of its runs that failed, and then its mean cost."""
    mean = row["mean"] or 0.0
    return row["failed"] / (row["failed"] + row["runs"]), -mean if maximize else mean


def _escape(cell: str) -> str:
    cell = re.sub(r"[&%$#_{}\\~^<>|]", lambda match: _LATEX.get(match[0], "\\" + match[0]), cell)
    return re.sub(r"^(?=\s*[\[*])", "{}", cell)  # or the line break before takes it as an option


def _deliver(text: str, path: Destination) -> str:
    if path is not None:
        write_text(Path(path), text)
    return text
