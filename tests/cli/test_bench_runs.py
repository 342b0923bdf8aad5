"""How a run by rounds ends, and what its results say of their origin."""

import json
import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ROWS = "--benchmark_filter=^a/ml/auto/qam(4|16|64)/rx2/scalar"


@pytest.fixture
def run(programs):
    if not (programs / "stcdet-bench").exists():
        pytest.skip("stcdet-bench was not built")

    def run(*arguments, launcher=()):
        command = [*launcher, programs / "stcdet-bench", ROWS, *arguments]
        result = subprocess.run(command, capture_output=True, text=True, check=True)
        return json.loads(result.stdout), result.stderr

    return run


def test_no_row_starts_once_the_time_is_up(run):
    results, messages = run("--seconds", "1e-9")
    assert len(results["benchmarks"]) == 1
    assert "1 of the 3 rows" in messages


@pytest.mark.parametrize("options", [["--seconds=0"], ["--seconds=1e-9", "--every_row"]])
def test_a_whole_round_of_short_passes(run, options):
    results, messages = run(*options)
    assert [row["passes"] for row in results["benchmarks"]] == [1, 1, 1]
    assert "enough" not in messages
    # The iterations are chosen to fill the least time, which by default would be half a second.
    assert all(row["iterations"] * row["cpu_time"] < 4e8 for row in results["benchmarks"])


def test_the_context_says_where_the_results_come_from(run):
    context = run("--seconds=0")[0]["context"]
    assert (context["validation"], context["emulated"]) == ("not run", "false")
    assert re.fullmatch("[0-9a-f]{12,}(-dirty)?|unknown", context["commit"])
    assert run("--seconds=0", "--validation=failed")[0]["context"]["validation"] == "failed"


@pytest.mark.not_sanitized
def test_an_emulator_is_noticed(run):
    qemu = shutil.which(f"qemu-{platform.machine()}") or pytest.skip("needs qemu-user")
    results, messages = run("--seconds=1e-9", launcher=[qemu])
    assert results["context"]["emulated"] == "true"
    assert "emulator" in messages


@pytest.mark.parametrize(("check", "outcome", "status"), [(0, "passed", 0), (1, "failed", 1)])
def test_the_scripts_record_the_outcome_of_the_check(check, outcome, status):
    steps = f'. "$0"; validate sh -c "exit {check}"; measure r.json 1 . echo; exit $status'
    command = ["sh", "-euc", steps, ROOT / "scripts/lib/measure.sh"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == status
    assert f"--validation={outcome}" in result.stdout


TOPOLOGY = """<?xml version="1.0" encoding="UTF-8"?>
<topology version="2.0"><object type="Machine" os_index="0" {sets}>
<info name="CPUVendor" value="{}"/><info name="CPUFamilyNumber" value="{}"/>
<info name="CPUModelNumber" value="{}"/><object type="NUMANode" os_index="0" {sets}/>
<object type="PU" os_index="0" {sets}/></object></topology>
"""


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize(
    ("cpu", "name"),
    [
        (("AuthenticAMD", 25, 1), "Zen 3"),
        (("AuthenticAMD", 25, 17), "Zen 4"),
        (("GenuineIntel", 6, 143), "Sapphire Rapids"),
        (("GenuineIntel", 25, 1), None),
    ],
)
def test_a_run_records_the_name_and_clock_of_its_core(programs, tmp_path, cpu, name):
    sets = 'cpuset="0x1" complete_cpuset="0x1" nodeset="0x1" complete_nodeset="0x1"'
    (tmp_path / "cpu.xml").write_text(TOPOLOGY.format(*cpu, sets=sets))
    options = "--benchmark_filter=^a/ml/auto/qam4/rx2/scalar", "--benchmark_min_time=0.001"
    subprocess.run(
        [programs / "stcdet-bench", *options, "--benchmark_out=r.json"],
        env=os.environ | {"HWLOC_XMLFILE": "cpu.xml"},
        cwd=tmp_path,
        check=True,
    )
    context = json.loads((tmp_path / "r.json").read_text())["context"]
    assert context.get("core_name") == name
    assert float(context["clock_ghz"]) > 0
