import ast
import graphlib
import unittest
from importlib import import_module
from pathlib import Path

import irsctl

MODULES = {file.stem: file for file in Path(irsctl.__file__).parent.glob("*.py")}


def imported_by(file: Path) -> set[str]:
    """The package's modules that it names anywhere, also in a function or under TYPE_CHECKING."""
    names = []
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            source = f"irsctl.{node.module or ''}".rstrip(".") if node.level else node.module
            names += [f"{source}.{alias.name}" for alias in node.names]
    inside = [name.partition(".")[2].partition(".")[0] for name in names if name.partition(".")[0] == "irsctl"]
    return {name if name in MODULES else "__init__" for name in inside}


class ImportTests(unittest.TestCase):
    def test_no_modules_import_each_other_in_a_circle(self) -> None:
        imports = {name: imported_by(file) for name, file in MODULES.items()}
        self.assertIn("connection", imports["client"])
        self.assertCountEqual(graphlib.TopologicalSorter(imports).static_order(), MODULES)

    def test_released_names_are_where_they_were(self) -> None:
        self.assertEqual([name for name in irsctl.__all__ if not hasattr(irsctl, name)], [])
        self.assertIs(import_module("irsctl.sweeps").Sweep, irsctl.Sweep)
        self.assertIs(import_module("irsctl.connection").Json, import_module("irsctl.results").Json)
