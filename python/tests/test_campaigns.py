import io
import os
import subprocess
import sys
import threading
import unittest
from contextlib import redirect_stderr
from unittest import mock

import irsctl
import numpy as np
import planted
import turning
from numpy.testing import assert_allclose, assert_array_equal
from rig import HANG_LIMIT_S, REPOSITORY, Daemon, scratch_folder, script, wait_until

BOARD = script(planted.__file__, "board", Elements=12, PhaseBits=2, Columns=4)
CODEBOOK = np.random.default_rng(2).integers(4, size=(3, 12))
QUIET = {"WatchIntervalMs": 600_000}


class RecipeTests(unittest.TestCase):
    def test_a_campaign_at_20_positions_is_killed_resumes_and_ends_as_one_table_and_a_plot(self) -> None:
        sounder = script(turning.__file__, Measures="Response", TimeoutMs=60_000)
        daemon = Daemon(self.addCleanup, token="secret", Surface=BOARD, Sounder=sounder, Training=QUIET)
        daemon.client.hold()
        folder = daemon.folder
        rows = [f"beam {number},{' '.join(map(str, states))}\n" for number, states in enumerate(CODEBOOK)]
        (folder / "codebook.csv").write_text("name,pattern\n" + "".join(rows))
        command = [sys.executable, REPOSITORY / "examples/turntable.py", "codebook.csv", "--traces=traces.npz"]
        command.append("--turn=sh -c 'echo $0 > angle'")
        variables = {**os.environ, "IRS_Http__Url": daemon.url, "IRS_Http__Token": "secret"}

        # Only the script is killed, in the middle of its second position, and the turntable moves on.
        (folder / "stall").write_text(f"18 {bytes(CODEBOOK[1].tolist()).hex()}")
        with subprocess.Popen(command, cwd=folder, env=variables, stderr=subprocess.DEVNULL) as killed:
            wait_until((folder / "stalled").exists, daemon.log)
            killed.kill()
        (folder / "angle").write_text("0")
        (folder / "stall").unlink()
        wait_until(lambda: not (folder / "turntable.csv.lock").exists())
        self.assertEqual(len(irsctl.load_sweep(folder / "turntable.csv")), 4)

        resumed = subprocess.run(command, cwd=folder, env=variables, capture_output=True, timeout=5 * HANG_LIMIT_S)
        self.assertEqual(resumed.returncode, 0, resumed.stderr)
        table = irsctl.load_sweep(folder / "turntable.csv")
        assert_array_equal(table["position_deg"], np.repeat(np.arange(0, 360, 18), 3))
        assert_array_equal(table["name"], ["beam 0", "beam 1", "beam 2"] * 20)
        assert_array_equal(table.patterns(), np.tile(CODEBOOK, (20, 1)))
        expected = [turning.response(*row) for row in zip(table.patterns(), table["position_deg"])]
        assert_allclose(table.responses(), expected)
        assert_array_equal(table.traces()["frequencyHz"], planted.FREQUENCY_HZ)
        self.assertEqual((folder / "turntable.png").read_bytes()[:4], b"\x89PNG")
        self.assertNotIn("secret", (folder / "turntable.csv.json").read_text())


class ClientTests(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        receivers = {
            "bob": script(planted.__file__, "sounder", 1, Measures="Response"),
            "far eve": script(planted.__file__, "sounder", 0.1, Measures="Response"),
        }
        cls.daemon = Daemon(cls.addClassCleanup, Surface=BOARD, Sounder={"Receivers": receivers}, Training=QUIET)
        cls.client = cls.daemon.client

    def test_a_sweep_takes_arrays_and_labels_and_its_traces_must_match_its_table(self) -> None:
        out = self.daemon.folder / "sweep.csv"
        labels = {"id": ["007", "a,b", "=A1"], "-x": ["-A1", "'+B2*2", "-7.5"]}
        with redirect_stderr(io.StringIO()):
            sweep = self.client.sweep(out, codebook=CODEBOOK, labels=labels, repeats=2, traces=out.with_suffix(".mat"))
            with self.assertRaisesRegex(irsctl.SweepError, "^.*sweep.csv: already exists"):
                self.client.sweep(out, azimuth=(-10, 10, 5), source=(20, 0))
        table = sweep.load()
        self.assertEqual((sweep.complete, sweep.saved_rows, sweep.best), (True, 6, self.client.pattern().hex))
        assert_array_equal(table["id"], np.repeat(labels["id"], 2))
        assert_array_equal(table["-x"], np.repeat(labels["-x"], 2))
        assert_allclose(table.levels_db("bob") - table.levels_db("far eve"), 20)
        traces = table.traces()
        assert_array_equal(traces["patterns"], np.repeat(CODEBOOK, 2, axis=0))
        assert_array_equal(traces["receiver_names"], ["bob", "far eve"])
        assert_allclose(traces["responses"][2], np.concatenate([planted.response(CODEBOOK[1]) * s for s in (1, 0.1)]))

        out.write_text(out.read_text()[:-3])
        with self.assertWarnsRegex(UserWarning, "cut short"), self.assertRaisesRegex(ValueError, "the 5 rows"):
            irsctl.load_sweep(out).responses()

    def test_a_missing_program_is_named(self) -> None:
        with mock.patch.dict(os.environ, IRSCTL_COMMAND=str(self.daemon.folder / "absent")):
            with self.assertRaisesRegex(irsctl.SweepError, "IRSCTL_COMMAND"):
                self.client.sweep(self.daemon.folder / "never.csv", random=1)

    def test_a_play_logs_every_step_and_can_be_stopped(self) -> None:
        before = self.client.hold()
        play = self.client.play(CODEBOOK, period_ms=250, loops=2)
        self.assertEqual((play.state, list(play.indices)), ("Finished", [0, 1, 2, 0, 1, 2]))
        assert_array_equal(play.scheduled_ms, 250 * np.arange(6))
        assert_array_equal(np.isnan(play.confirmed_ms), ~np.isin(play.outcomes, ["confirmed", "late"]))

        endless = self.client.start_play([CODEBOOK[0]], period_ms=600_000, loops=0)
        wait_until(lambda: (self.client.pattern().states == CODEBOOK[0]).all())
        self.assertEqual((endless.stop().state, list(endless.outcomes)), ("Stopped", ["confirmed"]))
        self.assertEqual(self.client.pattern().hex, before.hex)
        self.assertIs(endless.wait(), endless)

    def test_a_play_that_another_client_ends_raises_with_its_steps(self) -> None:
        other = irsctl.Client(self.daemon.url)
        other.set_pattern(CODEBOOK[2])

        def interfere() -> None:
            wait_until(lambda: (other.pattern().states == CODEBOOK[0]).all())
            other.hold()

        thread = threading.Thread(target=interfere)
        thread.start()
        with self.assertRaisesRegex(irsctl.PlayError, "after 1 steps") as raised:
            self.client.play(CODEBOOK, period_ms=600_000)
        thread.join()
        self.assertEqual(list(raised.exception.play.outcomes), ["confirmed"])


class TableTests(unittest.TestCase):
    def test_a_label_that_begins_with_a_hash_is_a_row_and_a_remark_is_not(self) -> None:
        file = scratch_folder(self.addCleanup) / "moved.csv"
        file.write_text('# by Jo\n#id,time,pattern,format_version\n#2,t,0x1,1\n# a remark\n"#3",t,0x2,1\n')
        assert_array_equal(irsctl.load_sweep(file)["#id"], ["#2", "#3"])
        file.write_text("time,pattern,format_version\n#t,0x1,1\nt,0x2,1\n")
        assert_array_equal(irsctl.load_sweep(file)["pattern"], ["0x2"])
