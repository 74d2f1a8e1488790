"""Results as files, and solutions read back from them."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.problem import Problem
from ...io.files.atomic import write_text
from ...io.files.text import Text, decode, read_bytes
from ...io.formats import spreadsheets
from ...io.formats.services import parse
from ...io.formats.spreadsheets import for_excel, to_csv, to_xlsx
from ...io.formats.workbooks import is_workbook, read_sheet
from ...result import FORMAT_VERSION, Result, summary
from ..registry import Entry, entry_of
from . import gpx


def _entry(problem: Problem[Any]) -> Entry[Any]:
    entry = entry_of(problem)
    assert entry is not None  # the command has only built-in problems
    return entry


def gap(problem: Problem[Any], cost: float) -> float | None:
    """How far ``cost`` is above the best known, in percent."""
    best = problem.best_known
    return 100 * (cost - best) / abs(best) if best else None


def report(problem: Problem[Any], result: Result) -> dict[str, Any]:
    """What ``--json`` prints and a ``.json`` file holds."""
    known = {"best_known": problem.best_known, "gap": gap(problem, result.cost)}
    reading = getattr(problem, "reading", "")
    return {
        "format_version": FORMAT_VERSION,
        "name": problem.name,
        **summary(result),
        **(known if problem.best_known else {}),
        **({"reading": reading} if reading else {}),
        **figures(problem, result.solution),
        "solution": result.labels if _entry(problem).from_labels else result.solution,
    }


def check_format(problem: Problem[Any], path: Path) -> None:
    """Refuse, ahead of the search, a format that ``problem`` cannot be written in."""
    suffixes = _entry(problem).formats
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: its name must end in {', '.join(suffixes)}")
    if path.suffix.lower() == ".xlsx":
        spreadsheets.check_xlsx(vars(problem)["size"])
    if path.suffix.lower() == ".gpx" and not vars(problem)["geographic"]:
        raise InputError(f"cannot write {path}: GPX needs places with a latitude and a longitude")
    _entry(problem).check_output(problem, path)


def write_result(path: Path, problem: Problem[Any], result: Result, **extra: Any) -> None:
    entry, suffix, solution = _entry(problem), path.suffix.lower(), result.solution
    content: str | bytes
    if suffix == ".json":
        content = json.dumps(report(problem, result) | extra, ensure_ascii=False) + "\n"
    elif suffix == ".gpx" and entry.journeys:
        content = gpx.write(problem, entry.journeys(problem, solution))
    elif suffix in entry.writers or entry.tabulate is None:
        content = entry.writers[suffix](problem, solution)
    else:
        header, rows, delimiter = entry.tabulate(problem, solution)
        top = [header] if header else []
        if suffix == ".csv":
            content = to_csv(top + rows, delimiter)
        else:
            parts = entry.sheets(problem, solution) if entry.sheets else {}
            handouts = {title: top + [rows[at] for at in own] for title, own in parts.items()}
            content = to_xlsx(top + rows, delimiter, handouts)
    if suffix == ".csv" and isinstance(content, str):
        content = for_excel(content)
    write_text(path, content)


def read_solution(path: Path, problem: Problem[Any]) -> Any:
    """The valid solution in a file."""
    if is_workbook(data := read_bytes(path)):
        sheet = read_sheet(path, data, None, None, "read")
        lines = {row.line: row.cells for row in sheet.rows}
        rows = [lines.get(line, []) for line in range(1, max(lines) + 1)]
        text = replace(sheet.text, content=to_csv(rows))
    else:
        text = decode(path, data)
    if text.content.lstrip().startswith(("{", "[")) and path.suffix.lower() not in (
        ".csv",
        ".xlsx",
    ):
        solution = _from_json(problem, text)
    elif "<gpx" in text.content[:1000] and (from_gpx := _entry(problem).from_journeys):
        solution = from_gpx(problem, gpx.read(problem, text))
    else:
        solution = _entry(problem).read_solution(problem, text)
    try:
        problem.cost(solution)
    except InputError as error:
        raise text.error(None, error) from None
    return solution


def _from_json(problem: Problem[Any], text: Text) -> Any:
    data = parse(text)
    if isinstance(data, dict) and data.get("format_version", 1) not in range(1, FORMAT_VERSION + 1):
        raise text.error(None, f"format version {data['format_version']} needs a newer deaco-deap")
    try:
        if isinstance(data, dict) and "features" in data:
            stops = [f["properties"] for f in data["features"] if "order" in f["properties"]]
            data = [stop["id"] for stop in sorted(stops, key=lambda stop: stop["order"])]
        listed = data["solution"] if isinstance(data, dict) else data
        from_labels = _entry(problem).from_labels
        return from_labels(problem, listed, text) if from_labels else listed
    except (KeyError, TypeError):
        raise text.error(None, 'expected a list, or an object with a "solution"') from None


def describe(problem: Problem[Any]) -> str:
    return _entry(problem).describe(problem)


def figures(problem: Problem[Any], solution: Any) -> dict[str, Any]:
    return _entry(problem).figures(problem, solution)


def findings(problem: Problem[Any], solution: Any) -> dict[str, str]:
    return _entry(problem).findings(problem, solution)


def summarise(problem: Problem[Any], solution: Any) -> list[str]:
    return _entry(problem).summarise(problem, solution)
