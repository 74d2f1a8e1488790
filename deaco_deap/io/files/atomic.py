"""Writing a file so that it is either replaced whole or left as it was."""

import contextlib
import errno
import itertools
import os
import shutil
import time
import uuid
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from ...core.errors import InputError

_LOCKS = (errno.EACCES, errno.EPERM, errno.EBUSY)
_LOCKED = "it is locked, perhaps open in another program"
_PAUSES = (0.02, 0.2)  # seconds before each retry: a virus scanner soon lets go


def check_writable(path: Path, keep: Iterable[Path] = (), allow_locked: bool = False) -> None:
    """Refuse, ahead of any long work, a path that cannot be written or is one of ``keep``."""
    real = Path(os.path.realpath(path))
    try:
        for other in keep:
            both = real.exists() and other.exists()
            if real.samefile(other) if both else real == Path(os.path.realpath(other)):
                raise InputError(f"will not overwrite {other}, which this command also uses")
        if real.exists() and not (real.is_file() and os.access(real, os.W_OK)):
            raise InputError(f"cannot write {path}: it is read-only, or not a plain file")
        # Not tempfile: on Windows it takes a refusal for a name clash, and tries billions more.
        probe = _draft(real)
        probe.open("xb").close()
        probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        if real.exists() and not allow_locked:
            real.open("ab").close()  # os.access does not see Windows' locks
    except OSError as error:
        reason = _LOCKED if error.errno in _LOCKS else error.strerror
        raise InputError(f"cannot write {path}: {reason}") from None


class Destination:
    """A file to write, once or often. While it is locked, one spare file takes its place."""

    def __init__(self, path: Path) -> None:
        self._path = Path(os.path.realpath(path))
        self._spare: Path | None = None

    @contextlib.contextmanager
    def replacing(self) -> Iterator[BinaryIO]:
        """A file that takes the path's place once the block has ended and all is on disk."""
        draft = _draft(self._path)
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if self._path.exists():
                shutil.copymode(self._path, draft)
            self._place(draft)
        finally:
            draft.unlink(missing_ok=True)

    def _place(self, draft: Path) -> None:
        path, spare = self._path, self._spare
        if _moved(draft, path, () if spare else _PAUSES):
            if spare:
                self._spare = None
                with contextlib.suppress(OSError):
                    spare.unlink()
                warnings.warn(f"{path} is free again, and replaces {spare}", stacklevel=2)
        elif not (spare and _moved(draft, spare, _PAUSES)):
            names = (path.with_stem(f"{path.stem}-{n}") for n in itertools.count(1))
            spare = next(name for name in names if not os.path.lexists(name))
            os.replace(draft, spare)
            self._spare = spare
            warnings.warn(f"cannot write {path}: {_LOCKED}; saved as {spare}", stacklevel=2)


def replacing(path: Path) -> contextlib.AbstractContextManager[BinaryIO]:
    return Destination(path).replacing()


def _draft(path: Path) -> Path:
    return path.parent / f".{path.name[:100]}.{uuid.uuid4().hex[:8]}.part"


def _moved(draft: Path, path: Path, pauses: Iterable[float]) -> bool:
    """Rename ``draft`` to ``path``, unless that stays locked."""
    for pause in (*pauses, 0):
        try:
            os.replace(draft, path)
            return True
        except OSError as error:
            if error.errno not in _LOCKS or not path.is_file():
                raise
        time.sleep(pause)
    return False


def write_text(path: Path, text: str | bytes) -> None:
    try:
        with replacing(path) as file:
            file.write(text.encode() if isinstance(text, str) else text)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
