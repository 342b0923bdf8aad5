"""Fixtures for the tests that drive the built programs. STCDET_BUILD names the build folder."""

import os
import subprocess
from pathlib import Path

import pytest
from report_support import Page, write_results

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("STCDET_BUILD", ROOT / "build" / "test")).resolve()


def pytest_configure(config):
    reason = "measures or limits memory, or takes too long under AddressSanitizer"
    config.addinivalue_line("markers", f"not_sanitized: {reason}")


def pytest_runtest_setup(item):
    sanitized = "\nSTCDET_SANITIZE:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text()
    if sanitized and item.get_closest_marker("not_sanitized"):
        pytest.skip("the programs are built with a sanitizer")


@pytest.fixture(autouse=True)
def private_environment(tmp_path, monkeypatch):
    monkeypatch.delenv("STCDET_BACKEND", raising=False)
    monkeypatch.delenv("STCDET_PROFILE", raising=False)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))


@pytest.fixture(scope="session")
def programs():
    return BUILD / "bin"


@pytest.fixture(scope="session")
def data():
    return ROOT / "tests" / "data"


@pytest.fixture
def stcdet(programs, tmp_path):
    """Runs the command in a scratch folder, and asserts its exit status."""

    def run(*arguments, status=0, text=True, **options):
        result = subprocess.run(
            [programs / "stcdet", *map(str, arguments)],
            capture_output=True,
            text=text,
            cwd=tmp_path,
            check=False,
            **options,
        )
        assert result.returncode == status, result.stderr
        return result

    return run


@pytest.fixture
def report(stcdet, tmp_path):
    def run(*files, **options):
        files = [
            write_results(tmp_path / f"{i}.json", file) if isinstance(file, dict) else file
            for i, file in enumerate(files)
        ]
        result = stcdet("report", *files, "--output", "out", **options)
        assert result.stdout == "out/report.html\n"
        page = Page(tmp_path / "out/report.html")
        page.markdown = (tmp_path / "out/report.md").read_text()
        page.warnings = result.stderr
        return page

    return run


@pytest.fixture
def printed(stcdet, tmp_path):
    def run(section, *files, **context):
        paths = [write_results(tmp_path / f"{i}.json", t, **context) for i, t in enumerate(files)]
        result = stcdet("report", *paths, "--print", section)
        assert not result.stderr
        return result.stdout

    return run


@pytest.fixture(scope="session")
def every_row(programs):
    built = sorted(programs.glob("stcdet-bench*"))  # the one with the peers comes last
    if not built:
        pytest.skip("needs stcdet-bench")
    return subprocess.check_output([built[-1], "--benchmark_list_tests"], text=True).split()
