"""The library of machines and tools: the shipped files, and the user's own.

The user's are in the ``machines`` and ``tools`` folders of ``paths.user_folder()``. One with the
name of a shipped machine or tool replaces it.
"""

from __future__ import annotations

import difflib
import unicodedata
from pathlib import Path
from typing import Any

from freecad_bendplan.brake.machine import Machine
from freecad_bendplan.brake.shop import Shop
from freecad_bendplan.brake.tool import Die, Punch, ToolKind
from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange import machine_file, tool_file
from freecad_bendplan.exchange.library import Library
from freecad_bendplan.exchange.text import shorten

DEFAULT_MACHINE = "Medium"


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


_MACHINES = Library("machine", machine_file.read_machine, _key, machine_file.FORMAT)
_TOOLS = Library("tool", tool_file.read_tool, _key, tool_file.FORMAT)


def load_shop(machine: str | None = None) -> Shop:
    """The machine of this name, or the default one, with the tools that it can use."""
    chosen = find_machine(machine)
    tools = _tools_of(chosen)
    punches = tuple(tool for tool in tools if isinstance(tool, Punch))
    return Shop(chosen, punches, tuple(tool for tool in tools if isinstance(tool, Die)))


def find_machine(name: str | None = None) -> Machine:
    """By name, whatever the letter case and spaces."""
    machines = _MACHINES.by_key(load_machines())
    wanted = _key(name or DEFAULT_MACHINE)
    if wanted not in machines:
        names = ", ".join(machine.name for machine in machines.values())
        raise InputError(f"There is no machine {shorten(name)}: use one of {names}.")
    return machines[wanted]


def load_machines() -> tuple[Machine, ...]:
    return tuple(_MACHINES.by_key([*user_machines().values(), *shipped_machines()]).values())


def load_tools() -> tuple[Punch | Die, ...]:
    """The user's tools, then the shipped ones; in each, the shortest and plainest first."""
    own = sorted(user_tools().values(), key=_preference)
    return tuple(_TOOLS.by_key([*own, *shipped_tools()]).values())


def shipped_machines() -> tuple[Machine, ...]:
    return _MACHINES.shipped


def shipped_tools() -> tuple[Punch | Die, ...]:
    return tuple(sorted(_TOOLS.shipped, key=_preference))


def user_machines() -> dict[Path, Machine]:
    return _MACHINES.own()


def user_tools() -> dict[Path, Punch | Die]:
    return _TOOLS.own()


def save_machine(machine: Machine) -> Path:
    """Write it to the user's folder, in place of the user's machine of that name."""
    data = machine_file.machine_data(machine)
    machine_file.machine_from_data(data, f"the machine {shorten(machine.name)}")
    return _MACHINES.save(machine.name, data)


def save_tool(tool: Punch | Die) -> Path:
    """Write it to the user's folder, in place of the user's tool of that name."""
    data = tool_file.tool_data(tool)
    tool_file.tool_from_data(data, f"the tool {shorten(tool.name)}")
    return _TOOLS.save(tool.name, data)


def remove_machine(name: str) -> None:
    """Delete the user's file. A shipped machine of that name applies again."""
    _MACHINES.remove(name)


def remove_tool(name: str) -> None:
    """Delete the user's file. A shipped tool of that name applies again."""
    _TOOLS.remove(name)


def _tools_of(machine: Machine) -> tuple[Punch | Die, ...]:
    tools = load_tools()
    if not machine.tools:
        return tools
    by_name = _TOOLS.by_key(tools)
    for name in machine.tools:
        if _key(name) not in by_name:
            close = difflib.get_close_matches(_key(name), by_name, n=1)
            hint = f': did you mean "{by_name[close[0]].name}"?' if close else "."
            raise InputError(
                f"The machine {shorten(machine.name)} lists the unknown tool {shorten(name)}{hint}"
            )
    return tuple(by_name[key] for key in dict.fromkeys(map(_key, machine.tools)))


def _preference(tool: Punch | Die) -> tuple[Any, ...]:
    size = tool.opening if isinstance(tool, Die) else tool.height
    return size, list(ToolKind).index(tool.kind), -tool.rating, -tool.height, tool.name
