"""The dialogue of `minsys` alone at a terminal."""

import shlex

from tests.support import SAMPLES, Terminal, run_json


def test_the_guide_ends_with_a_command_that_repeats_its_fit():
    with Terminal("minsys", cwd=SAMPLES, columns=120) as terminal:
        terminal.reply("Which file", "?")
        terminal.reply("A table of ages", "missing.csv")
        terminal.reply("no such file", "alvsbyn_fertility.csv")
        terminal.reply("Borrow strength", "")
        terminal.reply("Which year?", "2010")
        terminal.reply("Which curve?", "gam")
        terminal.reply("Which method?", "")
        assert terminal.finish() == 0
        screen = terminal.text
    assert "births and exposures" in screen and "95% band" in screen
    (fit,) = run_json(*shlex.split(screen.splitlines()[-1])[:-1], cwd=SAMPLES)
    assert (fit["curve"], fit["group"]["year"]) == ("gamma", "2010")
    assert f"Total fertility  {fit['total_fertility']:.3f}" in screen


def test_a_deck_is_run():
    with Terminal("minsys", cwd=SAMPLES) as terminal:
        terminal.reply("Which file", "weights.deck")
        assert terminal.finish() == 0
        assert "ICOUNT" in terminal.text and terminal.text.endswith("minsys weights.deck")


def test_births_alone_bring_a_question_for_exposures(tmp_path):
    (tmp_path / "b.csv").write_text("age,births\n15-19,5\n20-24,40\n25-29,90\n")
    (tmp_path / "e.csv").write_text("age,exposure\n15-19,900\n20-24,800\n25-29,850\n")
    with Terminal("minsys", cwd=tmp_path) as terminal:
        terminal.reply("Which file", "b.csv")
        terminal.reply("holds the exposures?", "e.csv")
        terminal.wait_for("Which curve?")
        terminal.send("\x03")
        assert terminal.finish() == 130
        assert "births and exposures" in terminal.text
