import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

SCRIPT = Path(__file__).resolve().parents[1] / "scripts" / "update-translations"
STARTED = """<TS version="2.1"><context><name>BendPlan</name>
<message><source>Materials</source><translation>Werkstoffe &amp; Co</translation></message>
<message><source>No longer said</source><translation>Vorbei</translation></message>
</context></TS>"""


def messages(path):
    return {
        (context.findtext("name"), message.findtext("source")): message.find("translation")
        for context in ElementTree.parse(path).iter("context")
        for message in context.iter("message")
    }


def test_the_script_collects_texts_and_keeps_translations(tmp_path):
    (tmp_path / "BendPlan_de.ts").write_text(STARTED)
    subprocess.run([sys.executable, SCRIPT, "--folder", tmp_path], capture_output=True, check=False)
    source, german = messages(tmp_path / "BendPlan.ts"), messages(tmp_path / "BendPlan_de.ts")
    assert {("BendPlan_Tools", "Tools…"), ("App::Property", "The view's scale")} < set(source)
    assert set(german) - set(source) == {("BendPlan", "No longer said")}
    assert german["BendPlan", "Materials"].text == "Werkstoffe & Co"
    assert german["BendPlan", "No longer said"].get("type") == "vanished"
    assert german["BendPlan", "Machines"].get("type") == "unfinished"
