"""The speed goals, and how stcdet report judges them."""

import fnmatch
import json
import os
import re
import shutil
import subprocess

import pytest
from report_support import write_results


def test_every_goal_names_rows_that_exist(every_row, programs):
    has_peers = any(row.startswith("peer/") for row in every_row)
    for goal in json.loads((programs.parent / "share/stcdet/goals.json").read_text())["goals"]:
        for qam in goal.get("at_least") or goal["at_most"]:
            for row in (goal[key] for key in ("time", "over") if key in goal):
                pattern = re.sub(r"avx\w+", "*", row.format(M=qam, widest="*"))
                if has_peers or not row.startswith("peer/"):
                    assert fnmatch.filter(every_row, pattern), pattern


AGAINST_ITPP = {
    "c/ml/auto/qam4/rx2/avx512": 10,
    "c/ml/auto/qam16/rx2/avx512": 30,
    "peer/c-ml/qam4/rx2/itpp/radius2": 6000,
    "peer/c-ml/qam4/rx2/itpp/radius1000": 9000,
    "peer/c-ml/qam16/rx2/itpp/radius2": 6000,
}


def test_targets_are_met_or_missed_and_only_on_request(stcdet, report, tmp_path):
    results = write_results(tmp_path / "r.json", AGAINST_ITPP)
    printed = stcdet("report", results, "--print", "targets").stdout
    assert re.search(r"over IT\+\+ +600 \(≥ 500\) met +200 \(≥ 220\) missed", printed)
    assert "Goals met: 1. Missed: 1." in printed
    assert "Goals met" not in report(results).markdown


def test_a_moved_program_finds_the_goals_beside_it(programs, tmp_path):
    prefix = tmp_path / "odd [1]*"
    shutil.copytree(programs.parent / "share", prefix / "share")
    (prefix / "bin").mkdir()
    shutil.copy(programs / "stcdet", prefix / "bin")
    (tmp_path / "stcdet").symlink_to(prefix / "bin/stcdet")
    results = write_results(tmp_path / "r.json", AGAINST_ITPP)
    command = ["stcdet", "report", results, "--print", "targets"]
    printed = subprocess.check_output(command, env=os.environ | {"PATH": str(tmp_path)}, text=True)
    assert "Goals met: 1." in printed


GOAL = {"name": "a | <b>", "time": "c/ml/auto/qam{M}/rx2/{widest}", "at_most": {"4": 10, "16": 29}}


@pytest.mark.parametrize(
    ("change", "status", "shown"),
    [
        ({}, 0, "a | <b>  10.0 (≤ 10) met  30.0 (≤ 29) missed"),
        ({"version": 2}, 2, "not version 1"),
        ({"goals": 3}, 2, "no list"),
        ({"goals": [GOAL | {"ovre": "x"}]}, 2, "goal 1 must"),
        ({"goals": [GOAL, GOAL | {"at_most": {"8": 1}}]}, 2, "goal 2 must"),
        (None, 2, "cannot find"),
    ],
)
def test_goals_are_data(stcdet, tmp_path, monkeypatch, change, status, shown):
    if change is not None:
        goals = {"format": "stcdet-goals", "version": 1, "goals": [GOAL]}
        (tmp_path / "goals.json").write_text(json.dumps(goals | change))
    monkeypatch.setenv("STCDET_DATA", str(tmp_path))
    results = write_results(tmp_path / "r.json", AGAINST_ITPP)
    result = stcdet("report", results, "--print", "targets", status=status)
    assert shown in (result.stderr if status else result.stdout)
