"""The imports that import-linter cannot judge: those of packages, rather than of their modules."""

import ast
from pathlib import Path

import stochfem

PACKAGE = Path(stochfem.__file__).parent


def imported(file):
    """Each `module.name` that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = "stochfem." * bool(node.level) + (node.module or "")
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_no_circle_can_pass_through_a_packages_own_file():
    files = [file for file in PACKAGE.rglob("__init__.py") if file.parent != PACKAGE]
    assert len(files) > 20
    assert [(f, n) for f in files for n in imported(f) if n.startswith("stochfem")] == []


def test_no_module_imports_the_public_names_from_the_top():
    public = {"stochfem", *(f"stochfem.{name}" for name in stochfem.__all__)}
    found = [(f, n) for f in PACKAGE.rglob("*.py") for n in imported(f) if n in public]
    assert found == []
