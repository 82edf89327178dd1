import json

import pytest

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.output import refuse_overwriting, whole_file, write_text
from freecad_bendplan.exchange.result_file import write_result


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "flat.dxf"
    write_text(path, "old")
    with pytest.raises(RuntimeError), whole_file(path) as temporary:
        temporary.write_text("half")
        raise RuntimeError
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("flat.dxf", "old")]


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "out").write_text("a file")
    with pytest.raises(InputError, match="cannot be written"):
        write_text(tmp_path / "out" / "flat.dxf", "")


def test_an_input_is_known_by_another_path(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "part.json").write_text("{}")
    with pytest.raises(InputError, match="is an input"):
        refuse_overwriting([tmp_path / "sub" / ".." / "part.json"], [tmp_path / "part.json"])


@pytest.mark.parametrize("name", ["", ".", "a\0b"])
def test_what_is_no_file_name_is_refused(name):
    with pytest.raises(InputError, match="not the name of a file"):
        write_text(name, "text")


def test_an_unbounded_figure_in_a_result_is_null(tmp_path):
    write_result(tmp_path / "result.json", {"factor": float("inf")})
    assert json.loads((tmp_path / "result.json").read_text()) == {"factor": None}
