"""The journal beside a checkpoint: a JSON object on each line, which may hold NaN or Infinity.

It is ``<checkpoint>.journal``. Only a ``Function`` has one, unless kernels call it themselves.

The first line has ``format``, ``version``, the ``problem``'s fingerprint, the ``seed``, and
``codes``, which is the NumPy type of a solution's codes. Each further line is an outcome:

call: its number, from 1; the checkpoint's logbook says how many calls that has seen
generation: 0 for a call after the search
walk: which of the generation's evaluations wanted it; below 0 if none did
cost: what the function gave (a list for several objectives), or NaN for a failure
constraints: if any, each one's name and value; version 1 has only the ``broken`` ones
extras: if any, the further outputs by name, and the cause of a ``failure``
label: if it was told in a sheet, its ``call`` there
instead: if other values were used than those asked for, the codes of the latter
outside: if it is no valid solution, the names and values that its codes cannot hold
solution: its codes, in base 64
crc: the CRC-32 of the line up to the comma before this key; version 1 may lack it

An optimizer also writes {"asked", "walk", "label"} for each solution that it gives out. The calls
of ``history=`` are not written. ``fsync`` is spaced to take about 0.2% of the run's time.
"""

import binascii
import contextlib
import json
import math
import os
import time
import zlib
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

from ..core.errors import CheckpointError
from .call_log import CallLog
from .record import Measurement, Record

FORMAT, VERSION = "deaco-deap journal", 2

_CHECK = b', "crc": '
_SHARE = 0.002  # of the time, that waiting for the disk may take


class Journal:
    """Each line goes to the operating system at once, so it survives the death of the process."""

    def __init__(self, checkpoint: Path, header: dict[str, Any], start: Callable[[], None]) -> None:
        """:param start: Saves a first checkpoint, without which a journal counts as discarded."""
        self.path = checkpoint.with_name(f"{checkpoint.name}.journal")
        self._header = {"format": FORMAT, "version": VERSION, **header}
        self._start = start
        self._length: int | None = None  # of its whole lines, if it belongs to this run
        self._torn = b""  # what follows them
        self._file: BinaryIO | None = None
        self._next_sync = 0.0
        self._is_synced = True
        self._is_checked = True  # whether each line must have its checksum, as since version 2

    def read(self, log: CallLog) -> tuple[list[Record], list[Record]]:
        """The calls that have ended, and those that were asked for but never told."""
        try:
            content = self.path.read_bytes()
        except FileNotFoundError:
            content = b""
        except OSError as error:
            raise self._refusal(error.strerror) from None
        lines = content.split(b"\n")[:-1]
        records: list[Record] = []
        length = 0
        for number, line in enumerate(lines, 1):
            try:
                fields = json.loads(line)
                if number == 1:
                    self._check(fields)
                elif not self._is_whole(line):
                    raise self._refusal(f"its line {number:,} is damaged: its checksum is wrong")
                else:
                    records.append(_record(fields, log))
            except CheckpointError:
                raise
            except (ValueError, KeyError, TypeError):
                if number < len(lines):
                    raise self._refusal(f"its line {number:,} is damaged") from None
                break
            length += len(line) + 1
        self._length = length or None
        self._torn = content[length:]
        return _told_and_untold(records)

    def close(self) -> None:
        """It opens again for the next line, and forces that one to the disk."""
        file, self._file = self._file, None
        self._next_sync = 0.0
        if file is None:
            return
        try:
            with file:
                if not self._is_synced:
                    os.fsync(file)
        except OSError as error:
            raise self._failure(error) from None

    def write(self, records: list[Record]) -> None:
        """All of them, or none."""
        if not records:
            return
        data = b"".join([_with_checksum(_line(record).encode()) for record in records])
        written = 0
        try:
            while written < len(data):
                file = self._file or self._open()
                written += file.write(data[written:])
            started = time.monotonic()
            self._is_synced = started >= self._next_sync
            if self._is_synced:
                os.fsync(file)
                self._next_sync = started + (time.monotonic() - started) / _SHARE
        except OSError as error:
            self._take_back(data[:written])
            raise self._failure(error) from None
        self._length = (self._length or 0) + len(data)

    def _take_back(self, written: bytes) -> None:
        """If that fails too, it is tried again before the next line."""
        if self._file is not None:
            self._torn = written
            with contextlib.suppress(OSError), self._file as file:
                file.truncate(self._length)
        self._file = None

    def _open(self) -> BinaryIO:
        if self._length is None:
            if self.path.exists():  # of a run whose checkpoint was deleted
                self.path.replace(self.path.with_name(f"{self.path.name}.old"))
            self._start()
            self._length = self.path.write_bytes(f"{json.dumps(self._header)}\n".encode())
        with self.path.open("r+b") as file:
            file.seek(self._length)
            if file.read() not in (b"", self._torn):
                raise CheckpointError(f"another run has written to {self.path} since it was read")
            file.truncate(self._length)
        self._file = self.path.open("ab", buffering=0)
        return self._file

    def _check(self, header: dict[str, Any]) -> None:
        if header["format"] != FORMAT:
            raise self._refusal("it is not a journal")
        if header["version"] not in range(1, VERSION + 1):
            raise self._refusal(f"a newer release wrote it, in format version {header['version']}")
        if header | {"version": VERSION} != self._header:
            raise self._refusal("it is from another problem or seed")
        self._is_checked = header["version"] > 1

    def _is_whole(self, line: bytes) -> bool:
        content, mark, _ = line.rpartition(_CHECK)
        return line + b"\n" == _with_checksum(content) if mark else not self._is_checked

    def _failure(self, error: OSError) -> CheckpointError:
        return CheckpointError(f"cannot write {self.path}: {error.strerror}")

    def _refusal(self, reason: str | None) -> CheckpointError:
        return CheckpointError(f"cannot resume from the journal {self.path}: {reason}")


def _with_checksum(content: bytes) -> bytes:
    """A line, from a JSON object that lacks its closing brace."""
    return b"%b%b%d}\n" % (content, _CHECK, zlib.crc32(content))


def _line(record: Record) -> str:
    objectives, constraints, extras = record.measured
    solution = _text(record.genotype)
    label = f', "label": {record.label}' * bool(record.label)
    if not objectives:
        return f'{{"asked": "{solution}", "walk": {record.walk}{label}'
    if len(objectives) == 1 and math.isfinite(objectives[0]):
        outcome = f'"cost": {float(objectives[0])!r}'
    else:
        outcome = f'"cost": {json.dumps(objectives if len(objectives) > 1 else objectives[0])}'
    if constraints:
        outcome += f', "constraints": {json.dumps(list(constraints.items()))}'
    if extras:
        outcome += f', "extras": {json.dumps(extras)}'
    if record.asked:
        outcome += f', "instead": "{_text(record.asked)}"'
    if record.outside is not None:
        outcome += f', "outside": {json.dumps(list(record.outside.items()), default=repr)}'
    place = f'"call": {record.number}, "generation": {record.generation}, "walk": {record.walk}'
    return f'{{{place}{label}, {outcome}, "solution": "{solution}"'


def _text(genotype: bytes) -> str:
    return binascii.b2a_base64(genotype, newline=False).decode()


def _genotype(text: str, log: CallLog) -> bytes:
    genotype = binascii.a2b_base64(text, strict_mode=True)
    if len(genotype) != log.width:
        raise ValueError("another length")
    return genotype


def _record(fields: dict[str, Any], log: CallLog) -> Record:
    genotype = _genotype(fields.get("asked") or fields["solution"], log)
    label = int(fields.get("label", 0))
    if "asked" in fields:
        return Record(0, 0, int(fields["walk"]), genotype, label=label)
    cost = fields["cost"]
    objectives = tuple(map(float, cost if isinstance(cost, list) else [cost] * log.count))
    pairs = fields.get("constraints") or fields.get("broken", ())  # as version 1 has it
    constraints = {_name(name): float(value) for name, value in pairs}
    measured = Measurement(objectives, constraints, dict(fields.get("extras", ())))
    number, generation, walk = (int(fields[key]) for key in ("call", "generation", "walk"))
    asked = _genotype(fields["instead"], log) if "instead" in fields else b""
    outside = {_name(k): v for k, v in fields["outside"]} if "outside" in fields else None
    return Record(number, generation, walk, genotype, measured, label, asked, outside)


def _name(stored: Any) -> Any:
    return tuple(map(_name, stored)) if isinstance(stored, list) else stored


def _told_and_untold(records: list[Record]) -> tuple[list[Record], list[Record]]:
    ended = [record for record in records if record.number]
    asked = [record for record in records if not record.number]
    labels = {record.label for record in ended if record.label}
    told = Counter((one.walk, one.genotype) for one in ended if asked and not one.label)
    untold = []
    for label, record in enumerate(asked, 1):
        record = record._replace(label=record.label or label)  # version 1 has none
        if record.label in labels:
            continue
        told[record.walk, record.genotype] -= 1
        if told[record.walk, record.genotype] < 0:
            untold.append(record)
    return ended, untold
