from rig import DeviceTest


class HelperTests(DeviceTest):
    def serve(self, code: str) -> None:
        self.start("-c", f"import irsctl, os, subprocess, sys\n{code}")

    def test_a_board_needs_no_numpy_and_ends_with_its_input(self) -> None:
        self.serve("irsctl.serve_board(lambda states: states == [0, 1] and 'numpy' not in sys.modules)")
        self.assertEqual(self.ask(states=[0, 1]), {"ok": True})
        self.doCleanups()
        self.assertEqual(self.device.returncode, 0)

    def test_a_board_that_raises_or_returns_false_has_not_confirmed_and_goes_on(self) -> None:
        self.serve("import numpy\nirsctl.serve_board(lambda states: numpy.bool_(1 / states[0] == 1))")
        self.assertEqual(self.ask(states=[0]), {"error": "ZeroDivisionError: division by zero"})
        self.assertIn("returned False", self.ask(states=[2])["error"])
        self.assertIn("is a board", self.ask()["error"])
        self.assertEqual(self.ask(states=[1]), {"ok": True})

    def test_a_function_that_never_ran_has_not_confirmed(self) -> None:
        self.serve("async def apply(states): pass\nirsctl.serve_board(apply)")
        self.assertIn("async", self.ask(states=[0])["error"])

    def test_prints_and_child_processes_cannot_disturb_the_exchange(self) -> None:
        self.serve(
            "print('loading', end='')\n"
            "def measure():\n"
            "    print('{', end='', flush=True)\n"
            "    os.write(1, b'O')\n"
            "    subprocess.run('cat')\n"
            "    return -61\n"
            "irsctl.serve_sounder(measure)"
        )
        self.assertEqual([self.ask(), self.ask()], [{"powerDbm": -61.0}] * 2)

    def test_the_type_of_the_result_says_what_was_measured(self) -> None:
        self.serve(
            "import numpy as np\n"
            "results = [np.float32(-3.5), np.complex64(1 - 2j), [np.array([1j, 2])], np.ones(2), None, True]\n"
            "irsctl.serve_sounder(lambda: results.pop(0))"
        )
        self.assertEqual(self.ask(), {"powerDbm": -3.5})
        self.assertEqual(self.ask(), {"re": 1, "im": -2})
        self.assertEqual(self.ask(), {"re": [[0, 2]], "im": [[1, 0]]})
        for _ in range(3):
            self.assertIn("must return one power in dBm or complex values", self.ask()["error"])
        self.assertIn("is a sounder", self.ask(states=[0])["error"])
