"""Comparisons and trainings on a budget, through scripts that show a planted channel."""

import contextlib
import csv
import io
import json
import resource
import shutil
import unittest
import warnings

import irsctl
import numpy as np
import planted
from numpy.testing import assert_allclose, assert_array_equal
from rig import REPOSITORY, TESTS, Daemon, scratch_folder, script, wait_until


def true_db(patterns):
    return [10 * np.log10((abs(planted.response(states)) ** 2).sum(axis=(0, 1)).mean()) for states in patterns]


class Fixed:
    """Ends on a pattern that it has never measured."""

    def __init__(self, surface, rng):
        self.elements = surface.elements

    def suggest(self):
        return [1] * self.elements

    def ingest(self, states, reading):
        states[:] = 9

    def best(self):
        return np.arange(self.elements) % 4


class ComparisonTests(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.client = Daemon(
            cls.addClassCleanup,
            Surface=script(TESTS / "planted.py", "board", Elements=12, PhaseBits=2),
            Sounder=script(TESTS / "planted.py", "sounder", 1, Measures="Response"),
            Training={"WatchIntervalMs": 600_000},
        ).client
        wait_until(lambda: cls.client.status().mode == "Watching")

    def setUp(self):
        self.out = scratch_folder(self.addCleanup) / "c.csv"
        self.log = self.out.with_name("c.readings.csv")

    def compare(self, methods, readings=16, repeats=1, **options):
        with contextlib.redirect_stderr(io.StringIO()):
            return self.client.compare(methods, readings, repeats, self.out, **options)

    def test_methods_take_turns_on_one_budget_and_every_reading_is_counted(self):
        before = self.client.status()
        trained = self.client.pattern()
        methods = {"ours": irsctl.BuiltIn, "=mine": Fixed, "flips": irsctl.SingleFlips}
        table = self.compare(methods, 20, 2, checks=2)
        log = irsctl.load_sweep(self.log)
        after = self.client.status()

        assert_array_equal(table["method"], ["ours", "=mine", "flips", "=mine", "flips", "ours"])
        assert_array_equal(table["readings"], 20)
        assert_array_equal(log["purpose"], (["reference"] * 2 + ["search"] * 20 + ["final"] * 2) * 6)
        self.assertEqual(after.json["sounder"]["readings"] - before.json["sounder"]["readings"], len(log))
        assert_allclose(log.levels_db(), true_db(log.patterns()))
        assert_allclose(table["final_db"], true_db(table.patterns()))
        assert_allclose(table["reference_db"], true_db([trained.states] * 6))
        assert_array_equal(table.patterns()[1], np.arange(12) % 4)
        self.assertNotIn(trained.hex, log["pattern"][log["reading"] == 1])
        self.assertEqual((after.mode, self.client.pattern().hex), ("Watching", trained.hex))
        self.assertEqual(after.last_training.json, before.last_training.json)

    def test_a_faulty_method_is_named_and_the_same_call_goes_on_where_it_stopped(self):
        held = self.client.hold()
        self.addCleanup(self.client.resume)
        faults = {
            r"in suggest\(\).*shape \(3,\)": {"suggest": lambda self: [0, 1, 2]},
            r"in ingest\(\).*ZeroDivisionError": {"ingest": lambda self, states, reading: 1 / 0},
            r"in best\(\).*states 0 to 3": {"best": lambda self: [0.5] * 12},
        }
        for cause, change in faults.items():
            with self.assertRaisesRegex(irsctl.MethodError, f"'second' failed {cause}"):
                self.compare({"first": Fixed, "second": type("Faulty", (Fixed,), change)}, 3)
            self.assertEqual((self.client.status().mode, self.client.pattern().hex), ("Manual", held.hex))
        first = self.out.read_text()

        table = self.compare({"first": Fixed, "second": Fixed}, 3)
        self.assertTrue(self.out.read_text().startswith(first))
        assert_array_equal(table["method"], ["first", "second"])
        assert_array_equal(irsctl.load_sweep(self.log)["method"], np.repeat(["first", "second"], 11))
        self.assertEqual(len(irsctl.load_sweep(self.out.with_name("c.readings.unfinished3.csv"))), 11 + 7)
        with self.assertRaisesRegex(irsctl.IrsctlError, "has seed 1, and it is now 2"):
            self.compare({"first": Fixed}, seed=2)

    def test_a_table_that_is_deleted_or_saved_over_or_in_use_loses_nothing(self):
        test = self

        class Meddler(Fixed):
            def best(self):
                test.log.unlink()
                test.out.write_text("notes\n")
                with test.assertRaisesRegex(irsctl.IrsctlError, "another program is writing"):
                    test.compare({"a": Fixed})
                return super().best()

        with warnings.catch_warnings(), self.assertRaisesRegex(irsctl.IrsctlError, "c.rescued1.csv"):
            warnings.simplefilter("ignore")
            self.compare({"a": Fixed, "b": Meddler}, 2)
        self.assertEqual(self.out.read_text(), "notes\n")
        self.assertEqual(len(irsctl.load_sweep(self.out.with_name("c.rescued1.csv"))), 2)
        self.assertEqual(len(irsctl.load_sweep(self.log)), 20)
        with self.assertRaisesRegex(irsctl.IrsctlError, "not a comparison's table"):
            self.compare({"a": Fixed})

    def test_a_full_disk_is_a_clear_error_and_leaves_whole_rows(self):
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, limits[1]))
        try:
            with self.assertRaisesRegex(irsctl.IrsctlError, "c.readings.csv: cannot be written.*Free some space"):
                self.compare({"a": Fixed}, 100)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        self.assertEqual(self.log.read_text()[-1], "\n")
        self.assertEqual(len(self.compare({"a": Fixed}, 100)), 1)

    def test_the_first_version_is_resumed(self):
        shutil.copy(REPOSITORY / "tests/Fixtures/comparison-v1.csv", self.out)
        shutil.copy(REPOSITORY / "tests/Fixtures/comparison-v1.readings.csv", self.log)
        shutil.copy(REPOSITORY / "tests/Fixtures/comparison-v1.setup.json", self.out.with_name("c.setup.json"))
        with self.assertRaisesRegex(irsctl.IrsctlError, "Surface:Rotation is now 0.* began with 90"):
            self.compare({"new": Fixed})
        self.out.with_name("c.setup.json").unlink()
        table = self.compare({"random": irsctl.RandomSearch, "new": Fixed}, [1, 2], checks=1)
        assert_array_equal(table["method"], ["random", "flips"] * 2 + ["new"] * 2)
        self.assertEqual(len(irsctl.load_sweep(self.log)), 3 * 7)

    def test_a_training_takes_its_own_budget_and_saves_its_readings(self):
        training = self.client.train(readings=24, tolerance_db=0, fresh=True, out=self.out)
        table = irsctl.load_sweep(self.out)
        self.assertEqual(training.readings, 24)
        assert_array_equal(table["reading"], np.arange(1, 25))
        assert_allclose(table.levels_db(), true_db(table.patterns()))


class LagTests(unittest.TestCase):
    def setUp(self):
        bench = REPOSITORY / "tests/IrsController.Rigs/Scripts/changing.py"
        self.daemon = Daemon(
            self.addCleanup,
            Surface=script(bench, "board", Elements=16),
            Sounder=script(bench, "meter"),
            Training={"WatchIntervalMs": 600_000},
        )
        self.client = self.daemon.client
        wait_until(lambda: self.client.status().mode == "Watching")

    def turn(self, **knobs):
        (self.daemon.folder / "knobs.json").write_text(json.dumps(knobs))

    def true_db(self, patterns):
        return 20 * np.log10(abs(2 + (1 - 2.0 * np.array(patterns)) @ np.exp(0.9j * np.arange(16)))) - 60

    def test_averaging_that_is_turned_on_spoils_no_run(self):
        self.turn(averaged=2, after=self.client.status().json["sounder"]["readings"] + 12)
        out = self.daemon.folder / "c.csv"
        with contextlib.redirect_stderr(io.StringIO()), self.assertWarnsRegex(UserWarning, "made again"):
            table = self.client.compare({"ours": irsctl.BuiltIn, "random": irsctl.RandomSearch}, 32, 1, out)
        log = irsctl.load_sweep(out.with_name("c.readings.csv"))
        self.assertEqual(len(table), 2)
        assert_allclose(log.levels_db(), self.true_db(log.patterns()), atol=0.3)

    def test_a_loop_is_told_which_readings_a_lag_has_put_in_doubt(self):
        patterns = np.random.default_rng(1).integers(2, size=(30, 16))
        next(pattern for pattern in patterns[:-1] if self.client.measure(pattern).json["unproven"])
        self.turn(behind=1)
        with self.assertWarnsRegex(UserWarning, "may belong to other"):
            last = self.client.measure(patterns[-1], prove=True)
        assert_allclose(last.level_db, self.true_db(patterns[-1]))


class SetupTests(unittest.TestCase):
    def start(self, **surface):
        quiet = {"AtStart": False, "CheckDelay": False}
        self.daemon = Daemon(self.addCleanup, Surface=surface, Sounder={"Measures": "Power"}, Training=quiet)
        self.out = self.daemon.folder / "c.csv"

    def compare(self, method, repeats):
        with contextlib.redirect_stderr(io.StringIO()):
            return self.daemon.client.compare({"a": method}, 1, repeats, self.out, checks=1)

    def save(self, section, **keys):
        file, saves = self.daemon.folder / "appsettings.json", self.daemon.log().count("is in force")
        settings = json.loads(file.read_text())
        file.write_text(json.dumps({**settings, section: {**settings.get(section, {}), **keys}}))
        wait_until(lambda: self.daemon.log().count("is in force") > saves, self.daemon.log)

    def test_settings_saved_during_or_between_calls_stop_a_comparison_unless_they_are_harmless(self):
        self.start(Elements=4)
        self.compare(Fixed, 1)
        turning = type("Turning", (Fixed,), {"ingest": lambda *_: self.save("Surface", Rotation=180)})
        for method in (turning, Fixed):
            with self.assertRaisesRegex(irsctl.IrsctlError, "Surface:Rotation is now 180"):
                self.compare(method, 2)
        log = irsctl.load_sweep(self.out.with_name("c.readings.csv"))
        assert_array_equal(log["purpose"], ["reference", "search", "final", "reference", "search"])
        self.save("Surface", Rotation=0, OnExit="Zero")
        self.assertEqual(len(self.compare(Fixed, 2)), 2)

    def test_the_largest_surface_is_continued(self):
        self.start(Elements=65536, PhaseBits=8)
        self.compare(Fixed, 1)
        csv.field_size_limit(131072)  # As in a new script.
        assert_array_equal(self.compare(Fixed, 2).patterns()[1], np.arange(65536) % 4)
