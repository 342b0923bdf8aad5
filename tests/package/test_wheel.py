"""The Python package as pip installs it. NumPy and the build tools come from the test's venv."""

import os
import sys
import tempfile

import pytest

PIP = (sys.executable, "-m", "pip")


@pytest.fixture(autouse=True)
def cached_objects(monkeypatch, werror):
    """The same flags and relative paths as the other builds, so that ccache serves these."""
    monkeypatch.setenv("CC", os.environ.get("CC", "cc"))
    monkeypatch.setenv("CCACHE_BASEDIR", tempfile.gettempdir())  # where pip unpacks
    monkeypatch.setenv("SKBUILD_BUILD_DIR", "build/wheel")
    monkeypatch.setenv("SKBUILD_CMAKE_ARGS", werror)


def install(run, source, site):
    options = ("--no-deps", "--no-build-isolation", "--no-cache-dir", "--target", site)
    run(*PIP, "install", *options, source)
    where = run(sys.executable, "-c", "import stcdet; print(stcdet.__file__)", PYTHONPATH=site)
    assert where.startswith(str(site))
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"stcdet"}
    assert (site / "stcdet/py.typed").exists()


def test_wheel_from_the_source_archive(root, repository, run, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, repository)
    (wheel,) = tmp_path.glob("stcdet-*-py3-none-*.whl")
    site = tmp_path / "site"
    install(run, wheel, site)

    table = run(sys.executable, root / "examples/block_fading.py", PYTHONPATH=site)
    rates = {name: float(rate) for name, rate in map(str.split, table.splitlines()[1:])}
    assert 0 < rates["ml"] < rates["es-nc"] < rates["es-zf"] < 0.1
    benchmark = (root / "python/tools/benchmark.py", "--codewords", 64, "--rounds", 1)
    assert "c/es-nc" in run(sys.executable, *benchmark, PYTHONPATH=site)


def test_git_url(repository, run, tmp_path):
    install(run, f"git+file://{repository}", tmp_path)
    script = "import doctest, stcdet; print(doctest.testmod(stcdet).failed)"
    assert run(sys.executable, "-c", script, PYTHONPATH=tmp_path) == "0\n"
