"""Writing files whole or not at all, and never over an input."""

from __future__ import annotations

import json
import os
import re
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Iterable, Iterator, Mapping

from freecad_bendplan.errors import InputError

_NUMBERS = re.compile(r"\[\n([-+.,\deE\s]+)\]")


@contextmanager
def whole_file(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which becomes ``path`` if the block succeeds."""
    path = Path(path)
    if not path.name or "\0" in str(path):
        raise InputError(f"{str(path)!r} is not the name of a file.")
    temporary = path.with_name(f".bendplan-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Fails here with the system's reason; the CAD kernel's writers would fail without one.
        temporary.touch()
        yield temporary
        os.replace(temporary, path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_bytes(path: str | Path, data: bytes) -> None:
    with whole_file(path) as temporary:
        temporary.write_bytes(data)


def write_text(path: str | Path, text: str) -> None:
    """As UTF-8. What cannot be encoded (a file name in a foreign code page) becomes "?"."""
    write_bytes(path, text.encode("utf-8", "replace"))


def refuse_overwriting(outputs: Iterable[str | Path], inputs: Iterable[str | Path]) -> None:
    existing = [source for source in inputs if os.path.exists(source)]
    for output in outputs:
        if os.path.exists(output) and any(os.path.samefile(output, path) for path in existing):
            raise InputError(f"{output} is an input and is not overwritten: choose another folder.")


def write_json(path: str | Path, version: int, data: Mapping[str, Any]) -> None:
    """For people to edit: indented, with each list of numbers on one line."""
    text = json.dumps({"format": version, **data}, indent=2, ensure_ascii=False)
    write_text(path, _NUMBERS.sub(lambda found: f"[{' '.join(found[1].split())}]", text) + "\n")
