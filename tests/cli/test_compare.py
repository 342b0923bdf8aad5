import json
import math
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

STEADY = [100, 101, 99, 100.5, 99.5]


def entry(name, time, unit="ns", **more):
    times = {"real_time": time, "cpu_time": time, "time_unit": unit}
    return {"name": name, "run_name": name, "run_type": "iteration", **times, **more}


def rows(name, times, factor=1, **more):
    return [entry(name, time * factor, **more) for time in times]


@pytest.fixture
def compare(stcdet, tmp_path):
    def run(base, new, *options, status=0, contexts=({}, {})):
        for name, entries, context in zip(("base", "new"), (base, new), contexts, strict=True):
            document = {"context": context, "benchmarks": entries}
            (tmp_path / f"{name}.json").write_text(json.dumps(document))
        return stcdet("compare", *options, "base.json", "new.json", status=status)

    return run


@pytest.mark.parametrize(
    ("factor", "options", "verdict"),
    [
        (1, [], "same"),
        (1.08, [], "same"),
        (1.1, [], "same"),
        (1.25, [], "SLOWER"),
        (0.5, [], "faster"),
        (1.08, ["--threshold", 5], "SLOWER"),
        (1.25, ["--threshold", 30], "same"),
    ],
)
def test_threshold(compare, factor, options, verdict):
    status = int(verdict == "SLOWER")
    result = compare(rows("a", STEADY), rows("a", STEADY, factor), *options, status=status)
    line = result.stdout.splitlines()[1]
    assert line.endswith(verdict)
    assert f"{factor - 1:+.1%}" in line
    assert result.stderr == ""


def test_a_significant_change_within_the_threshold_is_marked(compare):
    base = rows("slight", STEADY) + rows("steady", STEADY)
    new = rows("slight", STEADY, 1.099) + rows("steady", STEADY)
    output = compare(base, new).stdout
    assert re.search(r"^slight .* significant +same\nsteady .*\d +same$", output, re.M)
    assert "PASS: 2 same." in output
    assert "significant" not in compare(base, new, "--alpha", 1).stdout.lower()
    assert "significant" not in compare(rows("a", [100]), rows("a", [109])).stdout.lower()


def test_markdown_has_the_verdict_then_the_changes_then_the_rest(compare):
    factors = {"steady": 1, "quick": 0.5, "slight": 1.09, "slow": 1.3, "slowest": 2}
    base = [item for name in factors for item in rows(name, STEADY)]
    new = [item for name, factor in factors.items() for item in rows(name, STEADY, factor)]
    contexts = [{"commit": commit, "cpu_model": "<Z80>"} for commit in ("abc", "def")]
    page = compare(base, new, "--format", "markdown", status=1, contexts=contexts).stdout
    assert page.startswith("FAIL: 2 SLOWER, 1 faster, 2 same.\n\n- Base: abc on &#60;Z80")
    assert page.splitlines()[3].startswith("- New: def on ")
    order = re.findall(r"^(?:\| |<)(/?[a-z]+)", page, re.M)
    assert order == ["slowest", "slow", "quick", "slight", "details", "steady", "/details"]


def test_a_named_row_may_be_slower(compare):
    names = "c/ml/qam4", "c/ml/qam16", "f[1]"
    base, new = ([item for name in names for item in rows(name, STEADY, k)] for k in (1, 2))
    assert "PASS: 3 accepted." in compare(base, new, "--accept", "c/*", "--accept", "f[1]").stdout
    assert "2 SLOWER, 1 accepted" in compare(base, new, "--accept", "c/ml/qam4", status=1).stdout
    assert "'c/ml' names no row" in compare(base, new, "--accept", "c/ml", status=1).stderr
    assert "PASS: 3 same." in compare(base, base, "--accept", "*").stdout
    assert "1 MISSING" in compare(base, new[:-5], "--accept", "*", status=1).stdout


@pytest.mark.parametrize(
    ("key", "bad", "good", "words"),
    [("emulated", "true", "false", "emulator"), ("validation", "failed", "not run", "failed")],
)
def test_unsound_runs_are_warned_of(compare, key, bad, good, words):
    a = rows("a", STEADY)
    result = compare(a, a, contexts=({key: good}, {key: bad}))
    assert re.fullmatch(f".*new.json.*{words}.*\n", result.stderr)
    assert re.search(f"Base: base.json\nNew: new.json.*{words}", result.stdout)


def test_identical_repetitions_have_no_noise(compare):
    compare(rows("a", [7] * 3), rows("a", [7] * 3))
    compare(rows("a", [7] * 3), rows("a", [9] * 3), status=1)


def test_a_change_within_the_noise_passes_with_a_warning(compare):
    result = compare(rows("a", [100, 190, 120]), rows("a", [180, 110, 185]))
    assert "uncertain" in result.stdout
    assert "too noisy" in result.stderr
    compare(rows("a", [100, 190, 120]), rows("a", [180, 110, 185]), "--alpha", 1, status=1)


def test_an_outlier_neither_raises_nor_hides_an_alarm(compare):
    compare(rows("a", STEADY), rows("a", [*STEADY, 900]))
    compare(rows("a", [*STEADY, 900]), rows("a", STEADY, 1.25), status=1)


def test_the_number_of_rows_is_allowed_for(compare):
    base, new = rows("a", [100, 110, 105]), rows("a", [115, 125, 120])
    compare(base, new, status=1)
    others = [item for i in range(50) for item in rows(f"other{i}", STEADY)]
    compare(base + others, new + others)
    compare(base + others, rows("a", [200, 210, 205]) + others, status=1)


def test_pairing_cancels_drift(compare):
    drifting = [100, 190, 120, 170, 105, 150]
    base, new = rows("a", drifting), rows("a", drifting, 1.15)
    compare(base, new, contexts=({"stcdet_pairing": "x"}, {"stcdet_pairing": "y"}))
    result = compare(base, new, status=1, contexts=[{"stcdet_pairing": "x"}] * 2)
    assert "paired" in result.stdout


@pytest.mark.parametrize("count", [2, 3, 4, 5, 12, 31])
def test_statistics_agree_with_scipy(compare, count):
    random = np.random.default_rng(count)
    base, new = random.normal(5, 0.1, count), random.normal(5.05, 0.2, count + 1)
    output = compare(rows("a", np.exp(base)), rows("a", np.exp(new)), "--threshold", 900).stdout
    yuen = stats.ttest_ind(new, base, equal_var=False, trim=0.2)
    student = stats.t(yuen.df)
    change = stats.trim_mean(new, 0.2) - stats.trim_mean(base, 0.2)
    margin = student.isf(0.025) * change / yuen.statistic
    printed = re.search(r"(\S+)% +(\S+)% to (\S+)% +(\S+)", output.splitlines()[1]).groups()
    expected = 100 * np.expm1([change, change - margin, change + margin])
    assert [float(text) for text in printed[:3]] == pytest.approx(expected, abs=0.051)
    assert float(printed[3]) == pytest.approx(student.sf(abs(yuen.statistic)), abs=5.1e-5)


def test_rows_lend_each_other_their_noise(compare):
    base, new = rows("a", [100, 108]), rows("a", [290, 330])
    others = [item for i in range(19) for item in rows(f"other{i}", [100, 102 + i / 2])]
    assert "1 SLOWER" in compare(base + others, new + others, status=1).stdout


def test_noisy_rows_do_not_hide_a_quiet_one(compare):
    others = [item for i in range(19) for item in rows(f"other{i}", [60, 80, 100, 125, 160 + i])]
    compare(rows("a", STEADY) + others, rows("a", STEADY, 1.12) + others, status=1)


def rates_in(table):
    """Percentages by scenario, slowdown and repetitions."""
    rates, scenario = {}, None
    for title, slowdown, cells in re.findall(r"^\|(.*)\| (none|[\d.]+x) +\|(.*)\|$", table, re.M):
        scenario = title.strip() or scenario
        for count, cell in zip((1, 2, 3, 5, 10), cells.split("|"), strict=True):
            rates[scenario, slowdown, count] = float(cell)
    return rates


@pytest.fixture
def published():
    return rates_in((Path(__file__).resolve().parents[2] / "docs/compare.md").read_text())


def test_the_published_rates_keep_the_promises(published):
    for (scenario, slowdown, count), rate in published.items():
        if slowdown == "none" and count > 1:
            assert rate <= 100 * stats.binom.ppf(0.95, 2000, 0.05) / 2000, (scenario, count)
        if slowdown == "3x" or (scenario, slowdown) == ("20 rows, 5%", "1.3x"):
            assert rate >= (90 if count == 2 else 98), (scenario, slowdown, count)
        if slowdown != "none" and count == 10:
            by_count = [published[scenario, slowdown, n] for n in (2, 3, 5, 10)]
            assert min(np.diff(by_count)) > -0.25, (scenario, slowdown)  # 5 of the trials


@pytest.mark.not_sanitized
def test_the_published_rates_are_what_the_gate_does(programs, published):
    trials = 200
    table = subprocess.check_output([programs / "stcdet-gate-rates", str(trials), "2"], text=True)
    measured = rates_in(table)
    assert len(measured) == 40
    for key, rate in measured.items():
        chance = min(max(published[key] / 100, 0.001), 0.999)
        least, most = stats.binom.interval(0.999, trials, chance)
        assert least <= round(rate * trials / 100) <= most, key


def test_a_single_repetition_is_judged_by_the_threshold(compare):
    assert "single repetition" in compare(rows("a", [100]), rows("a", [105])).stderr
    assert "nan" not in compare(rows("a", STEADY), rows("a", [125]), status=1).stdout


@pytest.mark.parametrize(("unit", "scale"), [("us", 1e-3), ("ms", 1e-6), ("s", 1e-9)])
def test_units_are_converted(compare, unit, scale):
    compare(rows("a", STEADY), rows("a", STEADY, scale, unit=unit))
    compare(rows("a", STEADY), rows("a", STEADY, scale * 1.3, unit=unit), status=1)


def test_either_time_can_be_compared(compare):
    waiting = rows("a", STEADY, real_time=500)
    compare(rows("a", STEADY), waiting, status=1)
    compare(rows("a", STEADY), waiting, "--time", "cpu")


def test_missing_rows_fail_and_added_rows_pass(compare):
    a, b = rows("a", STEADY), rows("b", STEADY)
    assert "1 MISSING" in compare(a + b, a, status=1).stdout
    assert "1 new" in compare(a, a + b).stdout
    for base, new in ([], []), (a, []), ([], a), (a, b):
        assert "no row could be compared" in compare(base, new, status=1).stdout


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (entry("a", 0, error_occurred=True, error_message="wrong answer"), "wrong answer"),
        (entry("a", 0, skipped=True, skip_message="no AVX2"), "no AVX2"),
        (entry("a", math.nan), "not finite"),
        (entry("a", math.inf), "not finite"),
        (entry("a", 0), "zero"),
    ],
)
def test_an_error_in_any_repetition_fails(compare, bad, message):
    good = rows("a", STEADY) + rows("b", STEADY)
    assert re.search(f"ERROR in new.json.*{message}", compare(good, [*good, bad], status=1).stdout)
    assert "ERROR in base.json" in compare([bad, *good], good, status=1).stdout


def test_aggregates_and_nonfinite_counters_are_ignored(compare):
    mean = entry("a", 900, run_type="aggregate", aggregate_name="mean")
    new = rows("a", STEADY, rate=math.nan, depth=-math.inf) + [mean] * 9
    assert "+0.0%" in compare(rows("a", STEADY), new).stdout
    assert "+800.0%" in compare(rows("a", STEADY), [mean], status=1).stdout
    spread = entry("a", 9, run_type="aggregate", aggregate_name="stddev")
    assert "no repetition, mean or median" in compare(new, [spread], status=2).stderr


def test_a_row_may_be_skipped_if_it_was_before(compare):
    a, b = rows("a", STEADY), rows("b", STEADY)
    skipped = rows("b", [0, 0], skipped=True, skip_message="no AVX2")
    assert "skipped in both: no AVX2" in compare(a + skipped, a + skipped).stdout
    assert "1 skipped" in compare(a, a + skipped).stdout
    assert "1 new" in compare(a + skipped, a + b).stdout
    assert "1 ERROR" in compare(a + b, a + skipped, status=1).stdout
    assert "no row could be compared" in compare(skipped, skipped, status=1).stdout
    failed = rows("b", [0], error_occurred=True, error_message="wrong answer")
    compare(a + failed, a + failed, status=1)


@pytest.fixture(params=["1.6.1", "1.6.1-aggregates", "1.9.5", "1.9.5-aggregates"])
def real_entries(request, data):
    path = data / "results" / "google-benchmark" / f"{request.param}.json"
    return json.loads(path.read_text())["benchmarks"]


# What Google Benchmark's entries have gained over the years, the latest first.
FIELDS = [
    ["family_index", "per_family_instance_index", "aggregate_unit"],
    ["repetitions", "repetition_index", "threads"],
    ["run_name", "aggregate_name"],
    ["run_type"],
]


@pytest.mark.parametrize("age", range(len(FIELDS) + 1))
def test_real_files(compare, real_entries, age):
    def written(slowed_family):
        for real in real_entries:
            item = {k: v for k, v in real.items() if not any(k in f for f in FIELDS[:age])}
            if real["family_index"] == slowed_family:
                item["real_time"] *= 3
            yield item

    def verdicts(slowed_family, status):
        files = list(written(None)), list(written(slowed_family))
        result = compare(*files, "--filter", "-skipped", status=status)
        assert "share a name" in result.stderr
        assert "single repetition" not in result.stderr
        return re.findall(r"^(\w+).*manual_time( #2)? .* (\w+)$", result.stdout, re.M)

    linear = [("linear", "", "same")] * 2
    assert verdicts(None, 0) == [("twice", "", "same"), ("twice", " #2", "same"), *linear]
    assert verdicts(0, 1) == [("twice", "", "SLOWER"), ("twice", " #2", "same"), *linear]
    assert verdicts(1, 1) == [("twice", "", "same"), ("twice", " #2", "SLOWER"), *linear]


def test_namesakes_are_matched_in_their_programs_order(compare):
    first, second = (rows("a", STEADY, 10**i, family_index=i) for i in (0, 1))
    assert "PASS: 2 same" in compare(first + second, second + first).stdout
    assert "1 MISSING" in compare(first + second, first, status=1).stdout
    taken = rows("a #2", STEADY)
    assert "PASS: 3 same" in compare(first + second + taken, first + second + taken).stdout


def test_aggregates_alone_are_tested(compare):
    def summary(mean, stddev):
        shared = {"run_type": "aggregate", "repetitions": 5}
        return [
            entry("a", mean, aggregate_name="mean", **shared),
            entry("a", stddev, aggregate_name="stddev", **shared),
        ]

    assert "uncertain" in compare(summary(100, 30), summary(120, 36)).stdout
    compare(summary(100, 3), summary(120, 3.6), status=1)
    compare(rows("a", STEADY), summary(120, 3.6), status=1)


def test_a_benchmark_may_be_named_like_an_aggregate(compare):
    def old(factor):
        times = {"sum": 100, "sum_mean": 100 * factor, "rolling_stddev": 100}
        return [
            {"name": name, "real_time": time, "cpu_time": time, "time_unit": "ns"}
            for name, time in times.items()
        ]

    assert "1 SLOWER, 2 same" in compare(old(1), old(3), status=1).stdout


@pytest.mark.parametrize("word", ["inf", "-inf", "nan", "-nan", "-nan(ind)", "-NaN", "Infinity"])
def test_counters_as_c_libraries_print_them(stcdet, tmp_path, word):
    text = benchmarks(*rows("inf nan", STEADY, rate=12345)).decode().replace("12345", word)
    (tmp_path / "r.json").write_text(text)
    assert "inf nan  " in stcdet("compare", "r.json", "-", input=text).stdout


def test_filter(compare):
    base = rows("fast/1", STEADY) + rows("slow/1", STEADY) + rows("gone", STEADY)
    new = rows("fast/1", STEADY) + rows("slow/1", STEADY, 2) + rows("added", STEADY)
    assert "PASS: 1 same." in compare(base, new, "--filter", "^fast/").stdout
    assert "PASS: 1 new, 1 same." in compare(base, new, "--filter", "-slow|gone").stdout
    both = compare(base, new, "--filter", "fast", "--filter", "slow", status=1)
    assert "FAIL: 1 SLOWER, 1 same." in both.stdout
    assert "no row" in compare(base, new, "--filter", "nothing", status=2).stderr
    assert "regular expression" in compare(base, new, "--filter", "(", status=2).stderr


@pytest.mark.parametrize("key", ["library_build_type", "build_type"])
def test_one_debug_build_is_warned_of(compare, key):
    a, debug, release = rows("a", STEADY), {key: "debug"}, {key: "release"}
    assert "only new.json is from a debug" in compare(a, a, contexts=(release, debug)).stderr
    assert "only base.json is from a debug" in compare(a, a, contexts=(debug, release)).stderr
    assert compare(a, a, contexts=(debug, debug)).stderr == ""


@pytest.mark.parametrize("threshold", [110, 1.1, 0.1])
def test_a_threshold_that_looks_like_a_ratio_is_warned_of(compare, threshold):
    a = rows("a", STEADY)
    assert re.search("like a ratio.* give 10$", compare(a, a, "--threshold", threshold).stderr)


def test_different_cpus_are_warned_of(compare):
    a = rows("a", STEADY)
    for key in "cpu_model", "num_cpus", "mhz_per_cpu":
        assert "CPUs differ" in compare(a, a, contexts=({key: 1}, {key: 2})).stderr
    one_model = [{"cpu_model": "Z80", "mhz_per_cpu": mhz} for mhz in (4, 8)]
    assert compare(a, a, contexts=one_model).stderr == ""


def test_names_stay_text(compare):
    a = rows('NaN "Infinity" \\ <b>|*x*`[y](z)\n\x1b[2J\x9b%s é', STEADY)
    assert 'NaN "Infinity" \\ <b>|*x*`[y](z)  [2J %s é' in compare(a, a).stdout
    table = compare(a, a, "--format", "markdown").stdout.splitlines()
    table = [line for line in table if line.startswith("|")]
    assert [line.count("|") for line in table] == [9, 9, 9]
    assert not set(table[2]) & set("<>*`[]\\\x1b")


def benchmarks(*entries):
    return json.dumps({"benchmarks": entries}).encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b'{"benchmarks": [', "line 1: not valid JSON"),
        (b'{"a": "\\', "not valid JSON"),
        (b"\x93NUMPY\0\0", "not valid JSON"),
        (b"[" * 100_000, "depth"),
        (b"Run on (2 X 9 MHz)\n---\nBenchmark     Time   CPU   Iterations\n", "console output"),
        (b'Run on (2 X)\nname,iterations,real_time,cpu_time,time_unit\n"a",1,2,2,ns', "CSV output"),
        (b"[]", 'no "benchmarks"'),
        (b'{"context": 1, "benchmarks": []}', '"context"'),
        (benchmarks(5), "no name"),
        (benchmarks(entry("a", "fast")), "real_time"),
        (benchmarks(entry("a", -1)), "negative"),
        (benchmarks(entry("a", 1, unit="days")), "time_unit"),
        (b"[" + b"{}," * 2_000_000, "JSON values"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_malformed_files_are_refused(stcdet, tmp_path, content, cause):
    (tmp_path / "bad.json").write_bytes(content)
    message = stcdet("compare", "bad.json", "bad.json", status=2).stderr
    assert "bad.json: " in message
    assert cause in message


def test_unreadable_and_oversized_files_are_refused(stcdet, tmp_path):
    with open(tmp_path / "huge.json", "wb") as file:
        file.truncate(1 << 33)
    for name, cause in ("huge.json", "64 MiB"), ("absent", "cannot open"), (".", "cannot read"):
        assert cause in stcdet("compare", name, name, status=2).stderr


def test_usage(stcdet):
    assert "Example" in stcdet("compare", "--help").stdout
    assert "two files" in stcdet("compare", "one.json", status=2).stderr
    assert "standard input" in stcdet("compare", "-", "-", status=2).stderr
    assert "--threshold" in stcdet("compare", "--threshold", "x", "a", "b", status=2).stderr


@pytest.mark.parametrize(
    ("version", "stage", "verdict"),
    [
        ("0.1.0", "sm1-inverse", "retired"),
        ("0.1.0", "sm3-inverse", "MISSING"),
        ("0.2.0", "sm1-inverse", "MISSING"),
    ],
)
def test_a_released_run_may_have_a_stage_that_is_gone(compare, version, stage, verdict):
    base = rows("a", STEADY) + rows(f"stage/{stage}/qam4/rx2/avx2", STEADY)
    contexts = ({"stcdet_version": version}, {})
    result = compare(base, rows("a", STEADY), contexts=contexts, status=int(verdict == "MISSING"))
    assert f"1 {verdict}" in result.stdout
