import json
import os
import socket
import time
import unittest
from datetime import datetime, timedelta, timezone
from unittest import mock

import irsctl
import numpy as np
import planted
from numpy.testing import assert_allclose, assert_array_equal
from rig import REPOSITORY, Daemon, scratch_folder, script, wait_until

BOARD = script(planted.__file__, "board", Elements=12, PhaseBits=2, Columns=4)
STATES = np.arange(12) % 4


def sounder(scale: float, **settings: object) -> dict[str, object]:
    return script(planted.__file__, "sounder", scale, Measures="Response", **settings)


class ReadingTests(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        cls.daemon = Daemon(cls.addClassCleanup, token="secret", Surface=BOARD, Sounder=sounder(1))
        cls.client = cls.daemon.client

    def test_a_pattern_may_be_a_list_a_grid_hex_or_an_earlier_answer(self) -> None:
        earlier = self.client.set_pattern(STATES)
        for pattern in (list(STATES), STATES.reshape(3, 4), STATES[:, None] * 1.0, "0x1B1B1B", earlier):
            self.client.set_pattern(np.zeros(12, dtype=bool))
            assert_array_equal(self.client.set_pattern(pattern).states, STATES)
            self.assertEqual((self.daemon.folder / "states").read_bytes(), bytes([0, 1, 2, 3] * 3))
        held = self.client.pattern()
        assert_array_equal(held.grid, [[0, 1, 2, 3]] * 3)
        self.assertEqual(held.hex, "0x1B1B1B")
        self.assertLess(abs(datetime.now(timezone.utc) - held.confirmed_at), timedelta(minutes=10))

    def test_what_would_silently_be_another_pattern_is_refused(self) -> None:
        for pattern in (STATES.reshape(3, 4).T, STATES * np.pi / 2, 1j**STATES, [np.nan] * 12):
            with self.assertRaises(ValueError):
                self.client.set_pattern(pattern)

    def test_a_reading_has_its_pattern_its_shape_and_its_frequencies(self) -> None:
        reading = self.client.measure(STATES)
        assert_array_equal(reading.states, STATES)
        assert_allclose(reading.response, planted.response(STATES))
        assert_array_equal(reading.frequency_hz, planted.FREQUENCY_HZ)
        self.assertIsNone(reading.power_dbm)
        self.assertEqual(self.client.measure().level_db, reading.gain_db)
        self.assertEqual(self.client.read().level_db, reading.gain_db)

    def test_a_training_gives_a_channel_that_predicts_other_patterns(self) -> None:
        training = self.client.train()
        self.assertEqual(training.measured_db, self.client.status().last_training.measured_db)
        theta = self.client.status().state_values[STATES]
        channel = self.client.channel()
        self.assertEqual(channel.cascaded.shape, (12, 2, 3, 4))
        assert_allclose(channel.response(theta), planted.response(STATES), atol=1e-3)
        self.client.save_channel(self.daemon.folder / "learnt.json")
        saved = json.loads((self.daemon.folder / "learnt.json").read_text())
        assert_allclose(saved["direct"]["im"], channel.direct.imag, atol=1e-7)

    def test_holding_and_resuming_change_the_mode(self) -> None:
        self.client.hold()
        self.assertEqual(self.client.status().mode, "Manual")
        self.assertNotEqual(self.client.resume().mode, "Manual")

    def test_steering_takes_an_azimuth_or_a_bearing(self) -> None:
        self.assertEqual(len(set(self.client.steer(20, source=-20).states)), 1)
        sideways = self.client.steer(np.float32(30), source=irsctl.Bearing(0)).grid
        self.assertEqual(set(np.diff(sideways[0]) % 2), {1})
        assert_array_equal(sideways[0], sideways[2])
        upwards = self.client.steer((0, 30)).grid
        assert_array_equal(upwards[:, 0], upwards[:, 3])
        self.assertEqual(set(np.diff(upwards[:, 0]) % 2), {1})

    def test_events_bring_the_status_and_each_new_pattern(self) -> None:
        self.client.set_pattern([0] * 12)
        events = self.client.events()
        self.assertEqual(next(event for event in events if isinstance(event, irsctl.Status)).elements, 12)
        self.client.set_pattern(STATES)
        changed = next(event for event in events if isinstance(event, irsctl.Pattern) and event.states.any())
        assert_array_equal(changed.states, STATES)
        events.close()

    def test_metrics_are_numbers(self) -> None:
        self.client.measure(STATES)
        self.assertGreater(self.client.metrics()["irsctl_readings_total"], 0)

    def test_errors_have_their_kind_and_the_daemons_words(self) -> None:
        with self.assertRaisesRegex(irsctl.RequestError, "12") as caught:
            self.client.set_pattern([0, 1])
        self.assertEqual(caught.exception.status, 400)
        with self.assertRaisesRegex(irsctl.ConflictError, "Sounder:Driver"):
            self.client.submit_channel(direct=1, cascaded=np.ones(12))
        with self.assertRaisesRegex(irsctl.TokenError, "token is missing or wrong"):
            irsctl.Client(self.daemon.url, "wrong").status()
        with self.assertRaises(irsctl.RequestError) as caught:
            self.client.set_pattern(np.zeros(3_000_000))
        self.assertEqual(caught.exception.status, 413)

    def test_a_failing_board_is_an_error_and_a_bad_health(self) -> None:
        (self.daemon.folder / "broken").touch()
        try:
            with self.assertRaisesRegex(irsctl.DeviceError, "OSError: the cable is out"):
                self.client.measure(STATES)
            wait_until(lambda: not self.client.health())
            with self.assertRaisesRegex(irsctl.IrsctlError, "the cable is out"):
                self.client.train(timeout_s=0.2)
        finally:
            (self.daemon.folder / "broken").unlink()
            wait_until(self.client.health, self.daemon.log)

    def test_the_variables_give_address_and_token_and_proxies_are_ignored(self) -> None:
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            nowhere = f"http://127.0.0.1:{closed.getsockname()[1]}"
            variables = {"IRS_HTTP__URL": self.daemon.url, "IRS_Http__Token": "secret", "http_proxy": nowhere}
            with mock.patch.dict(os.environ, variables, clear=True):
                self.assertEqual(irsctl.Client().status().phase_bits, 2)
            with self.assertRaisesRegex(irsctl.UnreachableError, "irsctl run"):
                irsctl.Client(nowhere).status()

    def test_a_borrowed_surface_returns_to_its_pattern(self) -> None:
        self.client.set_pattern(STATES)
        assert_array_equal(self.client.borrow(3 - STATES).states, 3 - STATES)
        assert_array_equal(self.client.end_loan().states, STATES)

    def test_a_loan_outlasts_a_slow_instrument_and_its_loss_is_raised(self) -> None:
        self.client.set_pattern(STATES)
        self.client.borrow(3 - STATES)
        with self.assertRaises(irsctl.ConflictError):
            self.client.read()
        time.sleep(6)
        assert_array_equal(self.client.pattern().states, 3 - STATES)
        self.client.borrow(3 - STATES)
        irsctl.Client(self.client._http.url, self.client._token).borrow(STATES)
        with self.assertRaisesRegex(irsctl.ConflictError, "did not stay"):
            self.client.end_loan()
        self.client.end_loan()

    def test_a_channel_is_not_saved_over_a_record(self) -> None:
        record = scratch_folder(self.addCleanup) / "sweep.csv.json"
        record.write_text("{}")
        with self.assertRaisesRegex(irsctl.IrsctlError, "already exists"):
            self.client.save_channel(record)
        self.assertEqual(record.read_text(), "{}")

    def test_every_route_is_in_the_client(self) -> None:
        source = "".join(file.read_text() for file in (REPOSITORY / "python/irsctl").glob("*.py"))
        for path, methods in self.client.request("GET", "openapi.json")["paths"].items():
            for method in methods:
                route = path.removeprefix("/api/v1/")
                is_called = f'"{method.upper()}", "{route}"' in source or f'"{method.upper()}", "{path}"' in source
                is_called |= method == "get" and f'"{path}' in source
                is_called |= method == "get" and f'"GET", f"{route}?' in source
                is_called |= method == "post" and f'_post_while_busy("{route}"' in source
                is_called |= method == "post" and f'_reading("{route}"' in source
                self.assertTrue(is_called, f"{method} {path}")


class CalibrationTests(unittest.TestCase):
    def test_a_calibration_outlasts_the_time_out_while_the_daemon_is_at_work(self) -> None:
        simulation = {"Model": "Room", "StaleReadings": 2}
        surface = {"Elements": 16, "PhaseBits": 1}
        daemon = Daemon(
            self.addCleanup, Surface=surface, Sounder={"Measures": "Power"}, Simulation=simulation,
            Training={"SettleMs": 30},
        )
        wait_until(lambda: daemon.client.health())
        progress = []
        found = irsctl.Client(daemon.url, timeout_s=3).calibrate(128, lambda done, planned: progress.append(done))
        self.assertGreater(found.json["seconds"], 3)
        self.assertEqual((found.fault, found.stale_readings, found.settle_ms, found.states), (None, 2, 30, None))
        self.assertGreater(max(progress), 0)


class ReceiverTests(unittest.TestCase):
    def test_receivers_come_by_name(self) -> None:
        receivers = {"bob": sounder(1), "eve": sounder(0.1, Weight=-1)}
        client = Daemon(self.addCleanup, Surface=BOARD, Sounder={"Receivers": receivers}).client
        read = client.measure(STATES).receivers
        assert_allclose(read["bob"].response, planted.response(STATES))
        assert_allclose(read["eve"].response, 0.1 * planted.response(STATES))
        self.assertEqual(read["eve"].weight, -1)
        client.train()
        assert_allclose(client.channel("eve").cascaded, 0.1 * planted.CASCADED, atol=1e-4)
        link = wait_until(lambda: client.status().link)
        self.assertAlmostEqual(link.receivers["bob"].gain_db - link.receivers["eve"].gain_db, 20)


class EstimateTests(unittest.TestCase):
    def test_a_channel_is_solved_from_arrays_or_a_file(self) -> None:
        daemon = Daemon(self.addCleanup, Surface={"Elements": 4, "PhaseBits": 2}, Sounder={"Driver": "Http"})
        cascaded = np.array([1, -1j, -1, 1j])
        np.savez(daemon.folder / "channel.npz", direct=1, cascaded=cascaded)
        for cycle in (
            daemon.client.submit_channel(direct=1, cascaded=cascaded),
            daemon.client.submit_channel(daemon.folder / "channel.npz"),
            daemon.client.submit_channel(irsctl.Channel(np.ones((1, 1, 1)), cascaded.reshape(4, 1, 1, 1))),
        ):
            assert_array_equal(cycle.states, [0, 1, 2, 3])
            self.assertAlmostEqual(cycle.gain_db, 20 * np.log10(5), places=4)
        with self.assertRaisesRegex(irsctl.ConflictError, "nothing to train"):
            daemon.client.train()
        events = daemon.client.events()
        next(events)
        daemon.stop()
        with self.assertRaises(irsctl.UnreachableError):
            list(events)
