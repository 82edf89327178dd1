"""A compiled translation in the shipped folder is used by a FreeCAD set to that language."""

import json
import shutil
import struct

from tests.gui.launch import CHECKOUT, run_freecad

QM_MAGIC = bytes.fromhex("3cb86418caef9c95cd211cbf60a1bddd")
SCRIPT = """
import json, os
import FreeCADGui
from PySide import QtCore

def look():
    try:
        FreeCADGui.setLocale("German")
        FreeCADGui.activateWorkbench("BendPlanWorkbench")
        from freecad_bendplan.gui.editors.material_editor import MaterialEditor
        action = FreeCADGui.Command.get("BendPlan_Materials").getAction()[0]
        with open(os.environ["SEEN"], "w") as file:
            json.dump([action.text(), MaterialEditor().windowTitle()], file)
    finally:
        os._exit(0)

QtCore.QTimer.singleShot(0, look)
"""


def elf_hash(data):
    value = 0
    for byte in data:
        value = ((value << 4) + byte) & 0xFFFFFFFF
        value = (value ^ (value & 0xF0000000) >> 24) & 0x0FFFFFFF
    return value or 1


def compiled(messages):
    """What lrelease writes: a sorted table of hashes, then the tagged messages."""

    def tagged(tag, data):
        return struct.pack(">BI", tag, len(data)) + data

    index, body = [], b""
    for context, source, translation in messages:
        index.append(struct.pack(">II", elf_hash(source.encode()), len(body)))
        body += tagged(3, translation.encode("utf-16-be")) + tagged(6, source.encode())
        body += tagged(7, context.encode()) + b"\x01"
    return QM_MAGIC + tagged(0x42, b"".join(sorted(index))) + tagged(0x69, body)


def test_menus_and_dialogs_follow_a_qm_file(tmp_path):
    module = tmp_path / "BendPlan"
    for folder in ("freecad_bendplan", "resources"):
        shutil.copytree(CHECKOUT / folder, module / folder)
    for path in CHECKOUT.glob("Init*.py"):
        shutil.copy(path, module)
    german = [
        ("BendPlan_Materials", "Materials…", "Werkstoffe…"),
        ("BendPlan", "Materials", "Werkstoffe"),
    ]
    (module / "resources" / "translations" / "BendPlan_de.qm").write_bytes(compiled(german))
    (tmp_path / "look.py").write_text(SCRIPT)
    run_freecad(tmp_path / "look.py", module=module, env={"SEEN": str(tmp_path / "seen.json")})
    assert json.loads((tmp_path / "seen.json").read_text()) == ["Werkstoffe…", "Werkstoffe"]
