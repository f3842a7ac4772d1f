"""The tutorial as it is written, and `irsctl init` in a terminal."""

import json
import os
import pty
import re
import select
import signal
import socket
import subprocess
import termios
import unittest

import irsctl
from manual import Terminal, blocks
from rig import HANG_LIMIT_S, scratch_folder, wait_until

PAGE = "docs/tutorial.md"


def settings_in(file):
    return json.loads(re.sub(r",(\s*})", r"\1", re.sub(r"(?m)(^| )// .*", "", file.read_text())))


class TerminalTest(unittest.TestCase):
    def setUp(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            url = f"http://127.0.0.1:{free.getsockname()[1]}"
        self.terminal = Terminal(scratch_folder(self.addCleanup), url)
        self.terminal.variables.update(HOME=str(self.terminal.folder), XDG_STATE_HOME="", PYTHONPATH="")
        self.client = irsctl.Client(url)


class TutorialTests(TerminalTest):
    def start(self, command):
        daemon = self.terminal.start(command)
        self.addCleanup(daemon.wait, HANG_LIMIT_S)
        self.addCleanup(daemon.terminate)
        log = self.terminal.folder / "log"
        wait_until(lambda: "Trained in" in log.read_text(), log.read_text)
        return daemon

    def gain_db(self, report):
        return float(re.search(r"(?m)^Trained in \d+ readings: .* \(([-+.\d]+) dB\)\.$", report)[1])

    def test_the_simulated_room(self):
        run, commands = blocks(PAGE, "1. Try the simulated room", "sh")
        daemon = self.start(run)
        self.assertGreater(self.gain_db(self.terminal.shell(commands)), 10)

        [edit] = blocks(PAGE, "1. Try the simulated room", "json")
        room = self.terminal.folder / "config/examples/room.json"
        room.write_text(room.read_text().replace('"Elements": 256, "PhaseBits": 1', edit.strip()))
        wait_until(lambda: (status := self.client.status()).phase_bits == 2 and status.mode == "Watching")
        self.assertIn("64 elements of 2 bit", self.terminal.shell("irsctl status"))
        daemon.send_signal(signal.SIGINT)
        self.assertEqual(daemon.wait(HANG_LIMIT_S), 0)

    def test_from_init_to_a_figure(self):
        self.terminal.shell(*blocks(PAGE, "2. Describe your bench", "sh"))
        self.terminal.folder /= "bench"
        doctor, run = blocks(PAGE, "3. Check that it answers", "sh")
        self.assertRegex(" ".join(self.terminal.shell(doctor).split()), "normal before the first run.*only pretends")
        self.start(run)
        self.assertIn("do not lag", self.terminal.shell(*blocks(PAGE, "4. Measure the bench", "sh")))
        report = self.terminal.shell(*blocks(PAGE, "5. Train, and draw it", "sh"))

        # The starter's 64 elements in quarter turns add up to 8 / sqrt(2), beside a direct path of 2.
        self.assertAlmostEqual(float(re.search(r"Mean of 10 readings: (\S+)", report)[1]), -42.8, delta=1)
        # Random patterns give a mean power of 2 ** 2 + 1, or -53 dBm.
        self.assertAlmostEqual(self.gain_db(report), 10.2, delta=1.5)
        self.assertIn("Simulated.", (self.terminal.folder / "training.svg").read_text())

    def test_scripts_that_are_filled_in_no_longer_count_as_simulated(self):
        self.terminal.shell("irsctl init --board Script --sounder Script --elements 16")
        for name, line in ("board.py", "pretend(states)"), ("sounder.py", "return float(pretend())"):
            script = self.terminal.folder / name
            script.write_text(re.sub(r"return pretend\(.*# Replace this line.*", line, script.read_text()))
        self.start("irsctl run")
        self.assertFalse(self.client.read().simulated)

    def test_a_slip_in_a_script_is_named_with_its_line_and_a_folder_without_settings_gets_a_warning(self):
        self.assertRegex(self.terminal.shell("irsctl doctor"), r"WARN\w* +Settings +There is no appsettings.json")
        self.terminal.shell("irsctl init --board Script --sounder Script --elements 16")
        script = self.terminal.folder / "sounder.py"
        before, after = script.read_text().split("return pretend()")
        line = before.count("\n") + 1
        for slip, expected in ("return metre.read()", f"line {line}: NameError"), ("pretend()", "returned nothing"):
            script.write_text(before + slip + after)
            self.assertIn(expected, " ".join(self.terminal.shell("! irsctl doctor").split()))


class InitTests(TerminalTest):
    def converse(self, dialogue, *flags):
        """Waits for each question, and types its answer. Returns the exit code."""
        screen, own = pty.openpty()
        self.addCleanup(os.close, screen)
        variables = {**self.terminal.variables, "TERM": "dumb"}
        init = subprocess.Popen(
            ["irsctl", "init", *flags], stdin=own, stdout=own, stderr=own, cwd=self.terminal.folder, env=variables
        )
        self.addCleanup(os.close, own)
        self.addCleanup(init.kill)
        shown = seen = ""
        for question, answer in dialogue:
            while not re.search(question, shown[len(seen):], re.DOTALL):
                self.assertTrue(select.select([screen], [], [], HANG_LIMIT_S)[0], shown)
                shown += os.read(screen, 4096).decode()
            seen = shown
            if answer:
                # .NET takes the terminal out of line mode just after the question. A Ctrl-D before that is lost.
                wait_until(lambda: not termios.tcgetattr(own)[3] & termios.ICANON)
                os.write(screen, answer.encode())
        return init.wait(HANG_LIMIT_S)

    def test_it_asks_again_after_a_wrong_answer_and_sends_nothing_to_the_port(self):
        far, near = pty.openpty()
        self.addCleanup(os.close, far)
        self.addCleanup(os.close, near)
        dialogue = [
            (r"Which board.*\]: $", "99\n"),
            (r"Try again.*: $", "serial\n"),
            (r"Which port.*(\n +1 +/dev/|None is seen).*: $", os.ttyname(near) + "\n"),
            (r"Which instrument.*\[None\]: $", "4\n"),
            (r"address.*: $", "tcp://127.0.0.1:5025\n"),
            (r"irsctl doctor.*irsctl run.*irsctl calibrate", ""),
        ]
        self.assertEqual(self.converse(dialogue), 0)
        settings = settings_in(self.terminal.folder / "appsettings.json")
        self.assertEqual((settings["Surface"]["Driver"], settings["Surface"]["Port"]), ("Serial", os.ttyname(near)))
        self.assertEqual(settings["Sounder"]["Address"], "tcp://127.0.0.1:5025")
        self.assertFalse(select.select([far], [], [], 0)[0])

    def test_an_input_that_ends_writes_nothing(self):
        self.assertEqual(self.converse([(r"How many elements.*: $", "\x04")], "--board", "Script"), 2)
        self.assertEqual(list(self.terminal.folder.glob("*.*")), [])

    def test_nothing_is_overwritten(self):
        (self.terminal.folder / "board.py").write_text("mine")
        self.terminal.shell("irsctl init --board Script")
        first = (self.terminal.folder / "appsettings.json").read_text()
        self.assertIn("already exists", self.terminal.shell("! irsctl init 2>&1"))
        self.assertEqual((self.terminal.folder / "appsettings.json").read_text(), first)
        self.assertEqual((self.terminal.folder / "board.py").read_text(), "mine")
