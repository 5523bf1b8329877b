"""A folder takes from another only what that folder's __init__ offers.

import-linter holds the order of the folders; it cannot tell a private module from its package.
"""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = [*(ROOT / "bwprob").glob("*/"), ROOT / "models", ROOT / "studies"]


def private_imports(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            else:
                names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for name in names:
                package, other, *rest = [*name.split("."), ""]
                private = any(part.startswith("_") and not part.endswith("__") for part in rest)
                if package == "bwprob" and other != folder.name and private:
                    yield f"{path.relative_to(ROOT).as_posix()}: {name}"


def test_no_folder_imports_a_private_name_of_another():
    assert {"lifetime", "methods", "models"} <= {folder.name for folder in FOLDERS}
    assert [found for folder in FOLDERS for found in private_imports(folder)] == []


def test_a_private_import_would_be_found():
    assert any("._samplers" in found for found in private_imports(ROOT / "tests" / "bwprob"))
