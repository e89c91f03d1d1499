import pytest

import flowgap
from flowgap import InputError

from command_line import flowgap_command

TIMES = [[1, 4], [2, 5], [3, 6]]
PAIRS = "3 2\n0 1 1 4\n0 2 1 5\n0 3 1 6\n"
TAILLARD = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    " 3 2 873654221 17 16\nprocessing times :\n 1 2 3\n 4 5 6\n"
)
OR_LIBRARY = "Some 2 words of preface\n" + "".join(
    f"+++++\ninstance {name}\n+++++\nA 3x2 instance\n{PAIRS}" for name in ("one", "two")
)


@pytest.fixture
def file(tmp_path):
    def write(content, encoding="utf-8"):
        path = tmp_path / "shop.txt"
        path.write_bytes(content.encode(encoding))
        return path

    return write


@pytest.mark.parametrize("text", ["3 2\n1 2 3\n4 5 6", "# note\n3 2\n\n1 4\n2 5\n3 6\n", PAIRS, TAILLARD])
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_formats_are_recognised_from_their_content(file, text, encoding, line_end):
    assert flowgap.read(file(text.replace("\n", line_end), encoding)).times.tolist() == TIMES


@pytest.mark.parametrize(("text", "second"), [(2 * TAILLARD, "shop-2"), (OR_LIBRARY, "two")])
def test_one_of_several_is_picked_by_name_or_number(file, text, second):
    path = file(text)
    for pick in (2, "2", second.upper()):
        instance = flowgap.read(path, instance=pick)
        assert (instance.name, instance.times.tolist()) == (second, TIMES)
    with pytest.raises(InputError, match=f"holds 2 instances. Pick one with --instance.*{second}"):
        flowgap.read(path)
    with pytest.raises(InputError, match="has no instance 3"):
        flowgap.read(path, instance=3)


def test_a_square_table_needs_its_orientation(file):
    path = file("2 2\n1 2\n3 4\n")
    with pytest.raises(InputError, match="can be read two ways"):
        flowgap.read(path)
    assert flowgap.read(path, jobs_as="rows").times.tolist() == [[1, 2], [3, 4]]
    assert flowgap.read(path, jobs_as="columns").times.tolist() == [[1, 3], [2, 4]]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "line 1: the file is empty"),
        ("3 2\n1 2 3\n", "line 2: the data ends after 1 of 2 rows"),
        ("3 2\n1 2 3\n4 5\n", "line 3: expected 3 numbers but found 2"),
        ("3 2\n1 2 3\n4 5 6\n7 8 9\n", "line 4: the data goes on"),
        ("3 2\n1 2 3\n4 -5 6\n", "line 3: entry 2 (-5) is negative"),
        ("3 2\n1 two 3\n4 5 6\n", "line 2: entry 2 ('two') is not a number"),
        ("3 2\n1 nan 3\n4 5 6\n", "line 2: entry 2 ('nan') is not a number"),
        ("0 2\n", "line 1: there must be at least one job"),
        ("99999999999 99999999999\n1\n", "line 1: 99,999,999,999 jobs are more than the limit of 100,000"),
        ("99999 20\n1\n", "line 2: expected 99999 numbers but found 1"),
        ("3 2\n0 1 1 4\n1 2 0 5\n0 3 1 6\n", "line 3: the 'machine time' pairs must visit machines 0 to 1"),
    ],
)
def test_a_bad_file_exits_2_with_the_file_the_line_and_the_cause(file, text, fault):
    path = file(text)
    status, out, err = flowgap_command("solve", path)
    assert (status, out) == (2, "")
    assert err.startswith(f"Error: {path}, {fault}")
