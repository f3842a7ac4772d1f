import json
import re
import unittest
from xml.etree import ElementTree

import irsctl
from manual import Terminal, blocks
from rig import REPOSITORY, Daemon, scratch_folder, wait_until


class RecipeTests(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        room = re.sub("(?m)^//.*", "", (REPOSITORY / "config/examples/room.json").read_text())
        daemon = Daemon(cls.addClassCleanup, **json.loads(room))
        wait_until(lambda: daemon.client.status().last_training)
        cls.terminal = Terminal(scratch_folder(cls.addClassCleanup), daemon.url)

    def texts(self, figure):
        return {node.text for node in ElementTree.parse(self.terminal.folder / figure).iter()}

    def test_three_commands_give_the_level_against_angle(self):
        [commands] = blocks("docs/recipes.md", "Plot the level against the beam's angle", "sh")
        self.assertEqual(len(commands.splitlines()), 3)
        self.terminal.shell(commands)
        self.assertLessEqual({"Beam azimuth (degrees)", "Received power (dBm)"}, self.texts("angles.svg"))
        table = irsctl.load_sweep(self.terminal.folder / "angles.csv")
        self.assertAlmostEqual(table["azimuth_deg"][table.levels_db().argmax()], 35, delta=6)

    def test_under_twenty_lines_put_ones_own_search_beside_ours(self):
        [program] = blocks("docs/recipes.md", "Compare your own search with ours", "python")
        self.assertLess(len(program.splitlines()), 20)
        self.terminal.python(program)
        self.assertLessEqual({"Mine", "irsctl", "Readings allowed"}, self.texts("compare.svg"))
        table = irsctl.load_sweep(self.terminal.folder / "compare.csv")
        mine, ours = (table["final_db"][table["method"] == name].mean() for name in ("Mine", "irsctl"))
        self.assertGreater(ours, mine + 3)
