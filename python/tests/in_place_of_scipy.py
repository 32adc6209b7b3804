"""A pytest plugin that runs SciPy's tests of its solver on ours. `.ci/python` shows its use."""

import pytest
import zerofill

REPLACED = ("spsolve", "splu", "factorized")
CLASSES = ("TestFactorized", "TestLinsolve", "TestSplu")
SKIPPED = {
    "test_gssv_badinput": "calls SuperLU's own driver",
    "test_spilu_": "incomplete factors are SciPy's",
    "test_lu_refcount": "SuperLU's permutations are views that keep their owner alive",
}


def pytest_collection_modifyitems(items):
    items[:] = [item for item in items if item.cls is not None and item.cls.__name__ in CLASSES]
    for item in items:
        for start, reason in SKIPPED.items():
            if item.name.startswith(start):
                item.add_marker(pytest.mark.skip(reason=reason))


@pytest.fixture(autouse=True)
def ours(request, monkeypatch):
    for name in REPLACED:
        monkeypatch.setattr(request.module, name, getattr(zerofill, name))
