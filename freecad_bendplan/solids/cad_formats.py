"""What a CAD file really is, and whether it is whole, before the kernel is let near it."""

from __future__ import annotations

import re
import zipfile
import zlib
from enum import Enum
from pathlib import Path

from freecad_bendplan import limits
from freecad_bendplan.errors import InputError

_SNIFFED_BYTES = 8192
# A document may unpack to this many times the limit on a file's size.
_UNPACKED_FACTOR = 10
_IGES_START = re.compile(rb"^.{72}[SG][ 0-9]{7}\r?$", re.MULTILINE)
_IGES_END = re.compile(rb"S[ 0-9]{7}G[ 0-9]{7}D[ 0-9]{7}P[ 0-9]{7}")
_BREP_END = re.compile(rb"\*\s+[-+ie]1 [0-9]+\s*$")


class Format(Enum):
    STEP = ("STEP", ".step", ".stp")
    IGES = ("IGES", ".iges", ".igs")
    BREP = ("BREP", ".brep", ".brp")
    FCSTD = ("a FreeCAD document", ".fcstd")

    @property
    def label(self) -> str:
        return self.value[0]

    @property
    def suffixes(self) -> tuple[str, ...]:
        return self.value[1:]


def format_of(path: Path) -> Format:
    """Raises ``InputError`` unless the file is a whole one of the kind that its suffix says."""
    head, tail = _ends(path)
    named = next((kind for kind in Format if path.suffix.lower() in kind.suffixes), None)
    if named is None:
        raise InputError(f"{path.name} is not a STEP, IGES, BREP or FCStd file.")
    found = _sniffed(head)
    if found is None or (found is Format.FCSTD and named is not found):
        raise InputError(f"{path.name} is not {named.label}, although its name says so.")
    if found is not named:
        raise InputError(
            f"{path.name} holds {found.label}: rename it to end in {found.suffixes[0]}."
        )
    if not _is_whole(path, found, tail):
        raise InputError(f"{path.name} is cut short or damaged: export or copy it again.")
    return found


def _ends(path: Path) -> tuple[bytes, bytes]:
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"{path} is not a file.")
        if size > limits.CAD_FILE_BYTES:
            raise InputError(f"{path.name} is over the limit of {limits.CAD_FILE_BYTES >> 20} MB.")
        with path.open("rb") as file:
            head = file.read(_SNIFFED_BYTES)
            file.seek(max(0, size - _SNIFFED_BYTES))
            tail = file.read(_SNIFFED_BYTES)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if not head.strip():
        raise InputError(f"{path.name} is empty.")
    return head, tail


def _sniffed(head: bytes) -> Format | None:
    if head.startswith(b"PK\x03\x04"):
        return Format.FCSTD
    if b"ISO-10303-21" in head.upper():
        return Format.STEP
    if b"CASCADE Topology" in head:
        return Format.BREP
    return Format.IGES if _IGES_START.search(head) else None


def _is_whole(path: Path, kind: Format, tail: bytes) -> bool:
    if kind is Format.STEP:
        # A signature may follow the end.
        return b"END-ISO-10303-21" in tail.upper() or tail.rstrip().endswith(b"ENDSEC;")
    if kind is Format.IGES:
        return _IGES_END.search(tail) is not None
    if kind is Format.BREP:
        return _BREP_END.search(tail) is not None
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > _UNPACKED_FACTOR * limits.CAD_FILE_BYTES:
                raise InputError(f"{path.name} unpacks to {unpacked >> 20} MB, which is too large.")
            return "Document.xml" in archive.namelist() and archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
        return False
