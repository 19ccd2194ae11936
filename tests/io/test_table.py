import pytest

from torsweep.errors import InputError
from torsweep.io.table import read_table


@pytest.mark.parametrize(
    "text",
    [
        "0.1,-0.5\n2,1500",
        "  0.1 \t -0.5\n2\t\t1500  # peak",
        "0.1 ,-0.5\n2. ,1500",
        "0,1 -0,5\n2 1500",
        "sep=;\nZone 4, soil 2\nT;Sa\n0,1;−0,5;\n;;\n2;1500;",
        '"T","Sa"\n"0,1","-0,5"\n"2","1500"',
        ",T,,Sa\n,0.1,,-0.5\n# a note\n,2,,1500,,",
        "1.0D-01 -.5d0\n2. 0.15E+04",
        ".1000E+00-.5000E+00\n.2000E+01 .1500E+04",
        "0,1;-0,5\n2;1.500,0",
        "0,1\t-0,5\n2\t1\u00a0500",
        '0.1,-0.5\n2,"1,500.0"',
        "T,Sa\n-,g\n0.1,-0.5\n2,1500",
        "T,Sa,Remarks\n0.1,-0.5,checked\n2,1500,",
        "| T | Sa |\n|---|---|\n| 0.1 | -0.5 |\n| 2 | 1500 |",
    ],
)
def test_forms(text):
    assert read_table(text, "f").values.tolist() == [[0.1, -0.5], [2, 1500]]


def test_exponent_without_a_letter():
    assert read_table("1.0-100 2", "f").values.tolist() == [[1e-100, 2]]


@pytest.mark.parametrize(
    "header",
    [
        "Period (s) Sa (g)",
        "# Period (s)   Sa (g)",
        "Period Sa\n[s] g",
        "Site B\nPeriod (s)\tSa (g)\n# as built",
    ],
)
def test_labels(header):
    assert read_table(f"{header}\n1 2", "f").labels == ["Period (s)", "Sa (g)"]


@pytest.mark.parametrize("place", [0, 1, 3])
@pytest.mark.parametrize(
    "row",
    ["O.3,1", "0.3,", "0.3", "0.3,1,1", "#N/A,1", "#####,1", "nan,nan", "abc,def", "0.3,1e999", "0.3,1 g"],
)
def test_a_damaged_row_is_named(row, place):
    rows = ["0.1,1", "0.2,1", "0.4,1"]
    rows.insert(place, row)
    with pytest.raises(InputError, match=f"f, line {place + 2}:"):
        read_table("\n".join(["T,Sa", *rows]), "f")


def test_a_damaged_first_row_of_one_column():
    with pytest.raises(InputError, match="line 2"):
        read_table("acc (g)\noops\n0.1\n0.2", "f")


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [("0,5\n1,5", [0, 5], [0.5]), ("1,234\t2", [1234, 2], [1.234, 2]), ("1.234;2", [1.234, 2], [1234, 2])],
)
def test_decimal_settles_what_is_ambiguous(text, point, comma):
    with pytest.raises(InputError, match=r"line 1.*`decimal`"):
        read_table(text, "f")
    assert read_table(text, "f", decimal=".").values[0].tolist() == point
    assert read_table(text, "f", decimal=",").values[0].tolist() == comma


def test_an_empty_first_column_is_no_decimal_comma():
    assert read_table(",0.5\n,7", "f").values.tolist() == [[0.5], [7]]
    with pytest.raises(InputError, match="`decimal`"):
        read_table(",5\n,7", "f")


def test_evidence_settles_it_too():
    assert read_table("0,5\n0,063\n0", "f").values.tolist() == [[0.5], [0.063], [0]]
    assert read_table("time,acc\n0,5\n1,5", "f").values.tolist() == [[0, 5], [1, 5]]
    assert read_table("1,234;0,5", "f").values.tolist() == [[1.234, 0.5]]


@pytest.mark.parametrize("odd", ["1.5", "1.234"])
def test_mixed_marks(odd):
    with pytest.raises(InputError, match=r"line 2.*`decimal`"):
        read_table(f"0,1;0,5\n0,2;{odd}", "f")
