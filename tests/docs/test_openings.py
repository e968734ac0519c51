"""Every module and class of the package, private ones too, opens with a docstring."""

import ast


def test_every_module_and_class_says_what_it_is(root):
    bare = [
        f"{file.relative_to(root)} {getattr(node, 'name', '')}"
        for file in sorted(root.glob("stochfem/**/*.py"))
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Module | ast.ClassDef) and not ast.get_docstring(node)
    ]
    assert bare == []
