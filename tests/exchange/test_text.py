import random

import pytest

from freecad_bendplan import limits
from freecad_bendplan.errors import InputError, NewerFormatError
from freecad_bendplan.exchange.fields import Fields
from freecad_bendplan.exchange.text import parse_number, read_json, read_rows


def saved(tmp_path, data):
    path = tmp_path / "a file.txt"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return path


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_letter_case(tmp_path, encoding):
    path = saved(tmp_path, '{"Format": 1,\r\n "NAME": "Tôle 90°"}'.encode(encoding))
    assert read_json(path, "job file", 1) == {"name": "Tôle 90°"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ('{"format": 1, "a": ', "not valid JSON at line 1"),
        ('{"format": 1, "a": 1, "A": 2}', "twice"),
        ("[1]", "one JSON object"),
        ('{"a": 1}', "must give its format"),
        ('{"format": true}', "must give its format"),
        ("[" * 10_000, "nested deeper"),
        (b"PK\x03\x04\x00\x00\x81", "not a text file"),
        ('{"format": 1, "name": "Сталь"}'.encode("cp1251"), "save it as UTF-8"),
        (b" " * (limits.TEXT_FILE_BYTES + 1), "over the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_json_names_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_json(saved(tmp_path, content), "job file", 1)


def test_newer_format_is_refused(tmp_path):
    with pytest.raises(NewerFormatError, match="format 2"):
        read_json(saved(tmp_path, '{"format": 2}'), "job file", 1)


@pytest.mark.parametrize("separator", [";", "\t"])
def test_decimal_commas_do_not_split_cells(tmp_path, separator):
    text = "Steel, mild\n\nt;r\n1,5;2,25\n;\n2,0;3,5;\n".replace(";", separator)
    table = read_rows(saved(tmp_path, text))
    assert table.decimal_comma
    assert [(row.line, row.cells) for row in table.rows[2:]] == [
        (4, ("1,5", "2,25")),
        (6, ("2,0", "3,5")),
    ]


def test_numbers_are_read_either_way_or_called_ambiguous():
    generator = random.Random(1)
    for _ in range(200):
        value = round(generator.uniform(-500, 500), generator.choice([0, 1, 2, 4]))
        assert parse_number(f" {value} ", "It") == value
        assert parse_number(str(value).replace(".", ","), "It", decimal_comma=True) == value
    with pytest.raises(InputError, match="ambiguous"):
        parse_number("3,100", "It")


@pytest.mark.parametrize(
    "value", [float("nan"), float("inf"), 10**400, "nan", "1_0", True, -1, [1]]
)
def test_fields_refuse_what_is_no_length(value):
    with pytest.raises(InputError, match='"depth" in the tool'):
        Fields({"depth": value}, "the tool", ["depth"]).number("depth", least=0)


def test_unknown_key_suggests_the_known_one():
    with pytest.raises(InputError, match='did you mean "depth"'):
        Fields({"dept": 1}, "the tool", ["depth"])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ('{"format": 1, "name": "冬检"}'.encode("gbk"), "code page"),
        ('{"format": 1, "name": "뭍쌍"}'.encode("cp949"), "code page"),
        ('{"format": 1, "name": "Größe '.encode() + b'\xe9"}', "code page"),
        ('{"format": 1, "name": "a",\n}', "comma"),
        ('// ours\n{"format": 1}', "no comments"),
        ('{"format": 1, "name": "a\\u0000"}', "control character"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        Fields(read_json(saved(tmp_path, data), "job file", 1), "it", ["name"]).text("name")
