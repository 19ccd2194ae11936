import pytest

from torsweep.errors import InputError
from torsweep.io.toml import read_toml


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a.toml").write_text(text, encoding="utf-8")
        return read_toml(tmp_path / "a.toml")

    return read


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("1.0D3", 1000.0),
        ("3,5  # m", 3.5),
        ("0,250", 0.25),
        ("\u00a0−2.5\u00a0", -2.5),
        ("True", True),
        ("[.5, 5.,\n  1.D-1, FALSE]", [0.5, 5.0, 0.1, False]),
        ("{ True = .5, 1d3 = 1d3 }", {"True": 0.5, "1d3": 1000.0}),
        ("[1,2,3]", [1, 2, 3]),
        ("[[2,1], [1,2]]", [[2, 1], [1, 2]]),
        ("[0.1,0.2, 0.3]", [0.1, 0.2, 0.3]),
        ('"1.0D3 \\" True\u00a0[3,5, 1,5]"', '1.0D3 " True\u00a0[3,5, 1,5]'),
        ("'''\nx = 3,5\ny = .5'''", "x = 3,5\ny = .5"),
    ],
)
def test_slips_with_one_meaning(read, typed, value):
    assert read(f"# it's\na = {typed}\n[True]\nb = 1") == {"a": value, "True": {"b": 1}}


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("b = 1,234", "decimal point"),
        ("b = [3,5, 3,0]", "one number or two"),
        ("b = [1,200.5, 900.0]", "one number or two"),
        ("b = { width = 0,3 }", "decimal point"),
        ("b = “wall”", "straight quotes"),
        ('b = "data\\spectrum.txt"', "forward slashes"),
        ("a = 2", "twice"),
        ("b = 3 m", "no unit"),
        ("b = wall", "in quotes"),
        ("b = [1, 2", "close every"),
    ],
)
def test_errors_give_line_and_cure(read, line, cure):
    with pytest.raises(InputError, match=rf"a\.toml, line 2.*{cure}"):
        read(f"a = 1\n{line}\n")


def test_a_pair_is_doubtful_in_a_file_with_decimal_commas(read):
    with pytest.raises(InputError, match="line 2"):
        read("a = 1,5\nb = [3,5]")
