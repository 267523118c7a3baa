import shutil

import pytest

from tests.support import SAMPLES, Terminal, run

TRANSCRIPT = """\
The no. of points in the main moving average is 2*a+1.
(1<=a<=40)
Give tail length a:
3
The graduation method will be exact for polynomials of
degree G (<=5 and <=a).
Give G:
2
The object function contains a difference of order z.
(1<=z<=5 and z<a)
Give z:
1
The no. of observations is m (>2*a+z).
Give m:
50
Coefficients of the main moving average known? (YES/NO)
NO
For results, see file FRI2107.50
"""
# Lindberg (1984), sections 3.1 and 3.2.
TABLE = """\
   95681   31121     982   -7533
   12956   27224   21356    9656
  -12956   31605   39794   29177
    4319   30636   42668   37401
       0  -20586    4951   29177
       0       0   -9751    9656
       0       0       0   -7533

"""
FRI = TABLE + "TRACE=   0.903714E+01\n"
FST = TABLE.replace("21356", "21355")


def test_piped_dialogue_keeps_an_older_file_and_needs_no_scipy(tmp_path):
    (tmp_path / "FRI2107.50").write_text("older")
    done = run("glid", stdin="3\n2\n1\n50\nNO\n", cwd=tmp_path, env={"PYTHONVERBOSE": "1"})
    assert done.stdout == TRANSCRIPT
    assert (tmp_path / "FRI2107.50").read_text() == FRI
    assert (tmp_path / "FRI2107.50;1").read_text() == "older"
    assert "FRI2107.50;1" in done.stderr
    assert "import 'numpy'" in done.stderr
    assert "import 'scipy'" not in done.stderr


def test_first_prompt_comes_before_numpy(tmp_path):
    done = run("glid", cwd=tmp_path, status=2, env={"PYTHONVERBOSE": "1"})
    assert "Give tail length a:" in done.stdout
    assert "import 'numpy'" not in done.stderr


@pytest.mark.parametrize("replies", ["41", "3 4", "3 2 3", "3 2 1 7", "3 2 1 50 maybe"])
def test_a_bad_piped_reply_is_an_error(tmp_path, replies):
    done = run("glid", stdin=replies.replace(" ", "\n"), cwd=tmp_path, status=2)
    assert f"line {len(replies.split())}" in done.stderr
    assert not list(tmp_path.iterdir())


def test_absurd_m_still_gets_a_file(tmp_path):
    run("glid", stdin="1\n1\n1\n1e300\nn\n", cwd=tmp_path)
    assert (tmp_path / "FRI1103.1.000000E+300").read_text().endswith("0.200000+300\n")


def test_typed_dialogue_explains_asks_again_and_completes(tmp_path):
    shutil.copy(SAMPLES / "RC.DAT", tmp_path)
    with Terminal("glid", cwd=tmp_path) as terminal:
        terminal.reply("Give tail length a:", "99")
        terminal.reply("error: a must be from 1 to 40", "3")
        terminal.reply("Give G:", "?")
        terminal.reply("keeps a level", "2")
        terminal.reply("Give z:", "1")
        terminal.reply("Give m:", "50")
        terminal.reply("(YES/NO)", "ja")
        terminal.wait_for("r-coefficients:")
        terminal.send("RC\t")
        terminal.reply("RC.DAT", "")
        assert terminal.finish() == 0
    assert (tmp_path / "FST2107.KFF").read_text() == FST


@pytest.mark.parametrize(("key", "status"), [("\x03", 130), ("\x04", 0)])
def test_leaving_writes_nothing(tmp_path, key, status):
    with Terminal("glid", cwd=tmp_path) as terminal:
        terminal.wait_for("Give tail length a:")
        terminal.send("99")
        terminal.wait_for("from 1 to 40")
        terminal.send("\x15" + key)
        assert terminal.finish() == status
    assert not list(tmp_path.iterdir())


def test_back_help_and_quit(tmp_path):
    replies = "9\n3\nback\nback\n3\nhelp\n2\n1\n50\nYES\nback\nNO\n"
    assert "a parabola" in run("glid", stdin=replies, cwd=tmp_path).stdout
    with Terminal("glid", cwd=tmp_path) as terminal:
        terminal.reply("Give tail length", "4")
        terminal.reply("Give G", "Quit")
        assert terminal.finish() == 0
    assert [path.name for path in tmp_path.iterdir()] == ["FRI2107.50"]
