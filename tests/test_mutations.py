"""The list of benchmarks/mutations.py keeps up with the source. Running it takes minutes."""

import pytest

from benchmarks.mutations import MUTATIONS


@pytest.mark.parametrize("mutation", MUTATIONS, ids=lambda mutation: mutation.file)
def test_a_mutation_still_applies_and_its_test_exists(root, mutation):
    source = (root / "stochfem" / mutation.file).read_text("utf-8")
    count = source.count(mutation.old)
    assert count == 1, f"update benchmarks/mutations.py: {mutation.old!r} stands {count} times"
    # A slip that does not parse would fail any test.
    compile(source.replace(mutation.old, mutation.new), mutation.file, "exec")
    file, name = mutation.test.partition("[")[0].split("::")
    found = f"def {name}(" in (root / "tests" / file).read_text("utf-8")
    assert found, f"update benchmarks/mutations.py: there is no {mutation.test}"
