"""The scripts in examples/scripts, as they are shipped."""

import os
import select
import threading
import time
import unittest

import irsctl
from rig import HANG_LIMIT_S, REPOSITORY, Daemon, DeviceTest, scratch_folder, script, wait_until

EXAMPLES = REPOSITORY / "examples/scripts"


class SerialBoardTests(unittest.TestCase):
    def test_the_daemon_drives_a_board_on_a_pty(self) -> None:
        board_end, port = os.openpty()
        self.addCleanup(os.close, port)
        self.addCleanup(os.close, board_end)
        latched = []
        replies = [b"\x06\x06", b"\x06", b"\x15"]

        def firmware() -> None:
            frame = b""
            while select.select([board_end], [], [], HANG_LIMIT_S)[0]:
                frame += os.read(board_end, 2 - len(frame))
                if len(frame) == 2:
                    latched.append(frame)
                    os.write(board_end, replies[min(len(latched), 3) - 1])
                    frame = b""
                    if len(latched) == 4:
                        return

        threading.Thread(target=firmware, daemon=True).start()
        surface = script(EXAMPLES / "serial_board.py", os.ttyname(port), Elements=12)
        client = Daemon(self.addCleanup, Surface=surface, Sounder={"Driver": "Http"}).client
        client.set_pattern([1, 0, 0, 0, 0, 1, 0, 1, 1, 1, 0, 1])
        self.assertEqual(latched, [b"\x00\x00", b"\x85\xd0"])
        with self.assertRaisesRegex(irsctl.DeviceError, "answered 15, not 06"):
            client.set_pattern([1] * 12)


class RadioTests(DeviceTest):
    def measure(self, level_db: float) -> dict:
        (self.folder / "level").write_text(str(level_db))
        return self.ask()

    def check_each_reading_is_new(self, example: str, **variables: str) -> None:
        self.start(EXAMPLES / example, "--frequency-hz", "2.45e9", **variables)
        for level_db in (-20, -35, -10):
            self.assertAlmostEqual(self.measure(level_db)["powerDbm"], level_db, delta=0.05)
        self.assertIn("clips", self.measure(3)["error"])

    def test_pluto(self) -> None:
        self.check_each_reading_is_new("pluto_sounder.py")

    def test_pluto_on_libiio_1(self) -> None:
        self.check_each_reading_is_new("pluto_sounder.py", LIBIIO="1")

    def test_uhd_also_after_an_overflow(self) -> None:
        self.check_each_reading_is_new("uhd_sounder.py")
        (self.folder / "overflow").touch()
        self.assertIn("ERROR_CODE_OVERFLOW", self.measure(-5)["error"])
        self.assertAlmostEqual(self.measure(-40)["powerDbm"], -40, delta=0.05)


class TmytekTests(DeviceTest):
    def test_rows_are_set_without_a_claim_to_read_back_and_a_code_is_an_error(self) -> None:
        self.start(EXAMPLES / "tmytek_board.py", "RIS-0001", "--columns", 4)
        self.assertEqual(self.ask(states=[1, 1, 0, 0, 0, 1, 0, 1]), {"ok": True})
        self.assertEqual((self.folder / "ris3").read_text(), "[[1, 1, 0, 0], [0, 1, 0, 1]]")
        self.assertIn("wrong pattern", self.ask(states=[1, 1, 0, 0])["error"])
        self.device.communicate()
        self.assertTrue((self.folder / "released").exists())

    def test_of_several_modules_the_first_or_the_named_one_is_used(self) -> None:
        for arguments, file in (([], "ris1"), (["--module", "2"], "ris2")):
            self.start(EXAMPLES / "tmytek_board.py", "RIS-0001", "--columns", 4, *arguments, MODULES="2 1")
            self.ask(states=[0] * 8)
            self.assertEqual([path.name for path in self.folder.glob("ris*")], [file])

    def test_a_module_that_is_not_there_ends_the_script_and_releases_the_ris(self) -> None:
        self.start(EXAMPLES / "tmytek_board.py", "RIS-0001", "--columns", 4, "--module", 1)
        self.assertEqual(self.device.wait(HANG_LIMIT_S), 1)
        self.assertTrue((self.folder / "released").exists())


class OaiTests(DeviceTest):
    """A gNB on a fast clock, after nrmac_stats_thread and dump_mac_stats in NR_MAC_gNB/main.c."""

    def start_gnb(self, is_old: bool, *arguments: object) -> None:
        self.log = scratch_folder(self.addCleanup) / "nrMAC_stats.log"
        self.rsrp_dbm = -80
        self.phones = ["4a1f"]
        self.out_of_sync: list[str] = []
        self.has_passed_stats_max_ue = False
        self.rewrites = 0
        stop = threading.Event()
        gnb = threading.Thread(target=self.run_gnb, args=(is_old, stop))
        gnb.start()
        self.addCleanup(gnb.join)
        self.addCleanup(stop.set)
        wait_until(self.log.exists)
        self.start(EXAMPLES / "oai_sounder.py", self.log, *arguments)

    def run_gnb(self, is_old: bool, stop: threading.Event) -> None:
        reports: list[int] = []
        frame = 0
        with open(self.log, "w") as file:
            while not stop.is_set():
                frame += 1
                if frame % 8 == 4 and self.rsrp_dbm is not None:
                    reports.append(self.rsrp_dbm)
                if frame % 128 == 0 and not self.has_passed_stats_max_ue:
                    reports = []
                if frame % 100 == 0:
                    if not is_old:
                        file.truncate(0)
                    file.seek(0)
                    file.write("".join(self.phone_lines(rnti, reports, is_old) for rnti in self.phones) + "\n")
                    file.flush()
                    self.rewrites += 1
                    time.sleep(0.04)

    def phone_lines(self, rnti: str, reports: list[int], is_old: bool) -> str:
        mean = int(sum(reports) / len(reports)) if reports else 0
        rsrp = f", average RSRP {mean} ({len(reports)} meas)" if reports or is_old else ""
        sync = "out-of-sync" if rnti in self.out_of_sync else "in-sync"
        head = f"UE ID 0 RNTI {rnti} (1/1)" if is_old else f"UE RNTI {rnti} CU-UE-ID 1 {sync}"
        return f"{head} PH 28 dB PCMAX 24 dBm{rsrp}\nUE {rnti}: dlsch_rounds 100/3/0/0, dlsch_errors 0\n"

    def check_no_mean_spans_two_patterns(self) -> None:
        for self.rsrp_dbm in (-60, -110, -70, -100, -65):
            self.assertEqual(self.ask(), {"powerDbm": self.rsrp_dbm})

    def test_the_newer_format_with_a_chosen_phone(self) -> None:
        self.start_gnb(False, "--rnti", "4A1F")
        self.phones = ["0001", "4a1f"]
        self.check_no_mean_spans_two_patterns()

    def test_the_older_format_whose_file_keeps_a_phone_that_has_left(self) -> None:
        self.start_gnb(True)
        self.phones = ["4a1f", "0001", "0002"]
        self.assertIn("3 phones match", wait_until(lambda: self.ask().get("error")))
        self.phones = ["4a1f"]
        rewrites = self.rewrites
        wait_until(lambda: self.rewrites > rewrites + 1)
        self.check_no_mean_spans_two_patterns()

    def test_a_phone_that_is_out_of_sync_is_passed_over(self) -> None:
        self.start_gnb(False)
        self.out_of_sync = ["1a2b"]
        self.phones = ["1a2b", "4a1f"]
        self.assertEqual(self.ask(), {"powerDbm": -80})
        self.out_of_sync = self.phones
        self.assertIn("out of sync", wait_until(lambda: self.ask().get("error")))

    def test_a_mean_that_never_starts_again_names_the_setting(self) -> None:
        self.start_gnb(False, "--timeout-s", 0.5)
        self.has_passed_stats_max_ue = True
        wait_until(lambda: "raise stats_max_ue" in self.ask().get("error", ""))

    def test_no_reports_are_not_0_dbm(self) -> None:
        self.start_gnb(True, "--timeout-s", 0.5)
        self.rsrp_dbm = None
        self.assertIn("no new mean", self.ask()["error"])
