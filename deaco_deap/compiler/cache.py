"""Compiled kernels on disk, in the user's cache folder and never in the package.

The cache has one folder for each key, and in it one file for each kernel and signature. A file
appears whole or not at all and carries its own hash, so processes share the folder without locks.
A cache that cannot be read or written only costs time.
"""

import contextlib
import functools
import hashlib
import os
import re
import shutil
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import platformdirs

PACKAGE = Path(__file__).parent.parent
KEPT_KEYS = 4  # so that a few environments with different versions do not evict each other
KEPT_SECONDS = 30 * 24 * 3600

_DECLARES_KERNELS = re.compile(rb"(?m)^@(?:kernel|inner|inline|instead_of)")
_IMPORT = re.compile(rb"(?m)^(?:try:\s+|except .*:\s+)?from (\.+)([\w.]*) import (\([^)]*|.*)")


def root() -> Path:
    """The folder that holds all keys."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "deaco-deap")
    if shared := os.environ.get("XDG_CACHE_HOME"):  # platformdirs reads it on some systems only
        return Path(shared, "deaco-deap", "kernels")
    return platformdirs.user_cache_path("deaco-deap", appauthor=False) / "kernels"


@functools.cache
def source_key() -> str:
    """A hash of the modules with kernels and of all that they import, such as constants."""
    sources = {path: path.read_bytes() for path in PACKAGE.rglob("*.py")}
    waiting = [path for path, source in sources.items() if _DECLARES_KERNELS.search(source)]
    found = set(waiting)
    for path in waiting:
        for dots, module, names in _IMPORT.findall(sources[path]):
            origin = path.parents[len(dots) - 1].joinpath(*module.decode().split("."))
            inside = [origin / name for name in re.findall(r"\w+", names.decode())]
            imported = {place.with_suffix(".py") for place in (origin, *inside)} & sources.keys()
            imported = imported or {origin / "__init__.py"} & sources.keys()
            waiting += imported - found
            found |= imported
    return hashlib.sha256(b"".join(sources[path] for path in sorted(found))).hexdigest()


@functools.cache
def folder(compiler: str) -> Path:
    """The folder for today's sources under a description of the compiler. Old ones are removed."""
    key = hashlib.sha256(f"{source_key()} {compiler}".encode()).hexdigest()[:20]
    path = root().absolute() / key
    with contextlib.suppress(OSError):
        path.mkdir(parents=True, exist_ok=True)
        os.utime(path)
        keys = [old for old in path.parent.iterdir() if re.fullmatch("[0-9a-f]{20}", old.name)]
        for rank, old in enumerate(sorted(keys, key=os.path.getmtime, reverse=True)):
            if old != path and (
                rank >= KEPT_KEYS or os.path.getmtime(old) < time.time() - KEPT_SECONDS
            ):
                shutil.rmtree(old, ignore_errors=True)
    return path


def stem(function: Callable[..., Any]) -> str:
    """How the names of a kernel's files start, in numba's own cache too."""
    return f"{Path(function.__code__.co_filename).stem}.{function.__name__}"


def files(folder: Path, function: Callable[..., Any]) -> list[Path]:
    """A kernel's files, for all signatures."""
    return list(folder.rglob(f"{stem(function)}-*"))


def read(path: Path) -> bytes | None:
    """A file's content, unless it is missing or damaged."""
    try:
        data = path.read_bytes()
    except OSError:
        return None
    return data[32:] if hashlib.sha256(data[32:]).digest() == data[:32] else None


def write(path: Path, content: bytes) -> None:
    partial = path.with_name(f"{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        partial.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            partial.unlink()
