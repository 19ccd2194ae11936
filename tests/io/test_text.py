from pathlib import Path

import pytest

from torsweep.errors import InputError
from torsweep.io.text import MAX_BYTES, locate, read_text

TEXT = "Période (s)\tSa (m/s²)\n0.1\t–2\n"
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "codec"),
    [("", "cp1252")] + [(mark, codec) for mark in ("", "\ufeff") for codec in ["utf-8", *WIDE]],
)
def test_any_encoding_and_line_end(tmp_path, mark, codec, end):
    (tmp_path / "a").write_bytes((mark + TEXT.replace("\n", end) + "\x1a").encode(codec))
    assert read_text(tmp_path / "a") == TEXT


def test_encoding_key(tmp_path):
    path = tmp_path / "a"
    path.write_bytes("Περίοδος".encode("cp1253"))
    assert read_text(path, "cp1253") == "Περίοδος"
    for wrong in ("utf-8", "greekish", "hex"):
        with pytest.raises(InputError, match="`encoding`"):
            read_text(path, wrong)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04\x14\0", "Excel workbook.*CSV"),
        (b"1 2\n3 \0\0\0", "line 2.*not text"),
        (b"\xff\xfe1", "utf-16"),
    ],
)
def test_what_is_not_text(tmp_path, data, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a")


def test_missing_folder_and_huge(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    for name, message in [
        ("none", "no such file"),
        (".", "folder"),
        ("huge", "limit"),
        ("a\0", "can't be read"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / name)


def test_locate(tmp_path):
    assert locate("my data\\é.txt", tmp_path) == tmp_path / "my data" / "é.txt"
    assert locate("data\records\temp.txt", tmp_path) == tmp_path / "data" / "records" / "temp.txt"
    assert locate("~/a.txt", tmp_path) == Path.home() / "a.txt"
    assert locate(str(tmp_path / "a"), Path("elsewhere")) == tmp_path / "a"
