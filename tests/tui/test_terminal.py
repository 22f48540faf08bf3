"""The installed command on a real pseudo-terminal."""

import base64
import json
import signal
from pathlib import Path

import pytest
from terminal import EPITUI, Terminal, run_until_it_has

LONG = "sis.phase", "steps=1e8"


def test_it_draws_answers_an_arrow_rests_copies_and_quits():
    with Terminal(EPITUI) as terminal:
        terminal.expect("Can you end this epidemic")
        terminal.type("\x1b[C ")
        terminal.expect("paused")
        while terminal.read(1.5):
            pass
        assert terminal.read(1.5) == b""
        terminal.type("l")
        terminal.expect("Copied")
        copied = terminal.output.split(b"\x1b]52;c;")[1].split(b"\x07")[0]
        assert b"spreading_rate=0.22" in base64.b64decode(copied)
        terminal.type("q")
        assert terminal.status() == 0


@pytest.mark.parametrize("how", ["the line drops", "SIGTERM"])
@pytest.mark.slow
def test_the_process_ends_with_its_terminal_and_the_next_start_offers_its_settings(how):
    with Terminal(EPITUI, *LONG) as terminal:
        terminal.expect("left")
        terminal.process.terminate() if how == "SIGTERM" else terminal.hang_up()
        assert terminal.status() != 0
    with Terminal(EPITUI) as terminal:
        terminal.expect("b brings back")
        terminal.type("b")
        terminal.expect("100,000,000")


def test_ctrl_c_exits_130_and_keeps_what_had_finished():
    with run_until_it_has("simulation", "sis.phase", "runs=1e6", "--out", "kept.json") as terminal:
        terminal.expect("left")
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.status() == 130
        assert b"Traceback" not in terminal.output
    kept = json.loads(Path("kept.json").read_text())
    assert kept["partial"]
    assert kept["charts"][0]["series"][0]["label"] == "simulation"


def test_outside_utf8_everything_is_ascii():
    with Terminal(EPITUI, "preferences.stationary", LC_ALL="C") as terminal:
        terminal.expect(r"48\.7%")
        assert terminal.output.isascii()


def test_keys_pastes_and_clicks_arrive_in_the_order_given():
    def paste(text):
        return f"\x1b[200~{text}\x1b[201~"

    click_on_first_screen = "\x1b[<0;12;1M\x1b[<0;12;1m"
    with Terminal(EPITUI, "preferences.stationary") as terminal:
        terminal.expect(r"48\.7%")
        terminal.type("\r0." + paste("37") + "5\r" + "s" + paste("mine") + "\r")
        terminal.expect("Saved as mine")
        assert "= 0.375\n" in Path("config/epitui/presets/mine.toml").read_text()
        terminal.type("3" + click_on_first_screen + "l")
        terminal.expect("epitui run sis.live")
