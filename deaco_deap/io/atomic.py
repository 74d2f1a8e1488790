"""Writing a file so that it is either replaced whole or left as it was."""

import contextlib
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError


def check_writable(path: Path, keep: Iterable[Path] = ()) -> None:
    """Refuse, ahead of any long work, a path that cannot be written or is one of ``keep``."""
    real = Path(os.path.realpath(path))
    for other in keep:
        both = real.exists() and other.exists()
        if real.samefile(other) if both else real == Path(os.path.realpath(other)):
            raise InputError(f"will not overwrite {other}, which this command also uses")
    if real.exists() and not (real.is_file() and os.access(real, os.W_OK)):
        raise InputError(f"cannot write {path}: it is read-only, or not a plain file")
    try:
        tempfile.TemporaryFile(dir=real.parent).close()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of ``path`` once the block has ended and all is on disk."""
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{path.name[:100]}.{uuid.uuid4().hex[:8]}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    try:
        with replacing(path) as file:
            file.write(text.encode())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
