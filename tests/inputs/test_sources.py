"""One search for a script's imports serves both its digest and its copy in a run directory."""

import pytest

from stochfem.analyses.function.script import Script
from stochfem.inputs.sources import with_local_imports

FILES = {
    "model.py": "import numpy, helper\nfrom parts.beam import moment\ndef f(x): return x\n",
    "helper.py": "def g():\n    import deep\n",
    "deep.py": "import model\n",
    "parts/__init__.py": "",
    "parts/beam.py": "from . import steel\nfrom ..above import y\nimport sibling\n",
    "parts/steel.py": "import openseespy.opensees as ops\n",
    "parts/sibling.py": "",
    "above.py": "",
}


@pytest.fixture
def script(write):
    for name, text in FILES.items():
        write(text, name)
    return write("", "unused.py").with_name("model.py")


def test_every_local_import_is_found_once(script):
    found = [path.relative_to(script.parent).as_posix() for path in with_local_imports(script)]
    assert found[0] == "model.py" and sorted(found) == sorted(FILES)
    assert len(with_local_imports(script, most=3)) == 3
    assert Script.of_file(script, ()).uses_opensees


@pytest.mark.parametrize("name", [*FILES, "unused.py"])
def test_the_digest_follows_exactly_those_files(script, write, name):
    before = Script.of_file(script, ()).digest
    write(FILES.get(name, "") + "changed = 1\n", name)
    assert (Script.of_file(script, ()).digest != before) == (name in FILES)
