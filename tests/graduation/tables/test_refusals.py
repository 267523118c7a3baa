"""What is damaged or truly ambiguous gets a message, never a guess."""

import pytest
from numpy.testing import assert_allclose

from graduation.errors import InputError, LimitError
from graduation.tables.formats import body


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", ["empty"]),
        ("age,rate\n", ["no rows"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", ["first.csv"]),
        (b"PK\x03\x04broken", ["workbook"]),
        (b"\x1f\x8bbroken", ["gzip"]),
        ("age,rate\n1,0.1\n2,O.2\n3,0.3\n", ["line 3, column rate", "'O.2' is not a number"]),
        ("age,rate\n1,0.1\n2,0.2\n3,0.3x\n", ["line 4, column rate"]),
        ("age,rate\n1,abc\n2,0.2\n3,0.3\n", ["line 2, column rate"]),
        ("age,rate\n1,0.1\n2,inf\n3,0.3\n", ["line 3"]),
        ("age,rate\n1,0.1\n2,1e999\n3,0.3\n", ["line 3"]),
        ("1.5\n2.5\nabc\n4.5\n", ["line 3"]),
        ("1.5\n2.5\n3.5\n4.5x\n", ["line 4"]),
        ("age,rate\n1,0.1\n,0.2\n3,0.3\n", ["line 3, column age", "empty"]),
        ("age,rate\n1,0.1\n2,0.2\n2,0.3\n", ["lines 3 and 4", "age 2 is duplicated"]),
        ("age,rate\n1,0,1\n2,0,2\n3,0,3\n", ["line 2", "3 cells", "quotes"]),
        ("age,rate\n1,0.1\n2,0,2\n3,0.3\n", ["line 3", "3 cells"]),
        ("age births exposure\n1 2 30\n2 40\n3 4 50\n", ["line 3", "NA"]),
        ('age,rate\n1,0.1\n2,"0.2\n3,0.3\n4,0.4\n', ["line 3", "quotation mark"]),
        ("age,rate\n1,0.1\nWomen\n2,0.2\n", ["line 3", "'Women'"]),
        ("age;rate\n1;0,1\n2;0.2\n3;0,3\n", ["line 3", "decimal"]),
        ("age;level\n1;1.234\n2;2.345\n", ["line 2", "1.234 or 1234", "--decimal"]),
        ('age,level\n1,"1,234"\n2,"2,345"\n', ["1234 or 1.234", "--decimal"]),
        ("age,rate\n1,-\n2,0.2\n", ["line 2", "--dash zero"]),
        ("date,y\n01/02/2024,1\n02/02/2024,2\n03/02/2024,3\n", ["--dates dmy"]),
        ("date,y\n2024-01,1\n2024-13,2\n2024-03,3\n", ["line 3", "not a date"]),
        ("age,rate\n15-20,0.1\n20-25,0.2\n", ["lines 2 and 3", "overlap"]),
        ("age,one,two\n1,0.1,0.2\n2,0.3,0.4\n", ["--y", "one, two"]),
    ],
)
def test_the_message_names_the_place_and_the_mend(read, content, words):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert "first.csv" in str(refusal.value)
    for word in words:
        assert word in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "options", "values"),
    [
        ("age;level\n1;1.234\n2;2.345\n", {"decimal": "comma"}, [1234, 2345]),
        ("age;level\n1;1.234\n2;2.345\n", {"decimal": "point"}, [1.234, 2.345]),
        ("age;level;other\n1;1.234;0,5\n2;2.345;1\n", {"y": "level"}, [1234, 2345]),
        ("age;deaths\n1;987\n2;1.234\n", {}, [987, 1234]),
        ("age,level\n1,1.234\n2,2.345\n", {}, [1.234, 2.345]),
        ("age,rate\n1,-\n2,0.2\n", {"dash": "zero"}, [0, 0.2]),
        ("age,rate\n1,-\n2,0.2\n", {"dash": "missing"}, [float("nan"), 0.2]),
        ("date,y\n01/02/2024,1\n02/01/2024,2\n", {"dates": "dmy"}, [2, 1]),
        ("date,y\n01/02/2024,1\n02/01/2024,2\n", {"dates": "mdy"}, [1, 2]),
    ],
)
def test_evidence_or_an_option_settles_it(read, content, options, values):
    assert_allclose(read(content, **options).rows.y, values)


def test_an_unknown_column_or_label_lists_what_there_is(read):
    content = "sex,age,rate\nmale,1,0.1\nfemale,1,0.2\n"
    with pytest.raises(InputError, match=r"no 'rte'.*sex, age, rate"):
        read(content, y="rte")
    with pytest.raises(InputError, match=r"sex = 'mal'.*female, male"):
        read(content, where=(("sex", "mal"),))
    with pytest.raises(InputError, match="--by sex"):
        read(content, x="age")


def test_too_many_rows(read, monkeypatch):
    monkeypatch.setattr(body, "MOST_ROWS", 1000)
    with pytest.raises(LimitError, match="1,000 rows"):
        read("1.5\n" * 1001)


def test_uneven_steps_are_told_from_gaps(read):
    grid, index = read("x,y\n0.1,1\n0.2,2\n0.5,3\n0.6,4\n")[0].even_grid()
    assert_allclose(grid, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
    assert index.tolist() == [0, 1, 4, 5]
    for x in ([1, 2, 3.5, 4.5], [0, 1, 5, 10, 15, 20], [1, 2, 3, 3.5, 4, 5, 6, 7]):
        with pytest.raises(InputError, match="not evenly spaced"):
            read("x,y\n" + "".join(f"{each},1\n" for each in x))[0].even_grid()
    with pytest.raises(LimitError, match="mistyped x"):
        read("x,y\n1,1\n2,1\n3,1\n4e9,1\n")[0].even_grid()
