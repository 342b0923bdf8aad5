"""What stcdet report says, on results with times chosen so that every derived figure is known."""

import re

import pytest
from report_support import STANDARD


def test_names_the_fastest_kernel_by_its_fastest_pass(report):
    page = report(
        {
            "c/ml/split/qam16/rx2/scalar": 900,
            "c/ml/pruned/qam16/rx2/scalar": 500,
            "c/ml/pruned/qam16/rx2/avx2": [400, {"real_time": 0.1, "time_unit": "us"}, 300],
            "c/ml/auto/qam16/rx2/avx2": {"real_time": 150, "label": "split", "chosen": 1},
        }
    )
    expected = ["c", "ml", "16", "2", "avx2 pruned", "100", "5.00×", "10.0", "35.0%", "1.50×"]
    assert page.table("Code")[1] == expected
    assert "| " + " | ".join(expected) + " |" in re.sub(" +", " ", page.markdown)
    table = page.markdown.split("| Code")[1].split("\n\n")[0].splitlines()[1:]
    assert len({tuple(m.start() for m in re.finditer(r"\|", line)) for line in table}) == 1
    assert "avx2 kernels are the fastest in 1 of 1 cases" in page.text
    assert 'at worst 1.50× (c ml, 16-QAM, 2 Rx): try "stcdet tune"' in page.text


@pytest.mark.parametrize(("pruned", "good"), [(100, False), (120, True)])
def test_the_choice_is_judged_at_every_number_of_antennas(report, pruned, good):
    times = {"c/ml/pruned/qam4/rx1/avx2": pruned}
    for rx in 1, 2:
        times[f"c/ml/split/qam4/rx{rx}/avx2"] = 129
        times[f"c/ml/auto/qam4/rx{rx}/avx2"] = {"real_time": 150, "label": "split", "chosen": 1}
    text = report(times).text
    assert ("own choice is within 10%" in text) == good
    assert ("at worst 1.29× (c ml, QPSK, 1 Rx)" in text) != good


def cells(printed):
    return [re.split("  +", line) for line in printed.splitlines()]


def stage_times(backend, scale):
    stages = {"search-es-nc-full": 80, "zf-inverse": 2, "nc-order": 1, "metric": 3}
    times = {f"stage/{name}/qam16/rx2/{backend}": ns * scale for name, ns in stages.items()}
    return times | {
        f"c/es-nc/full/qam16/rx2/{backend}": 90 * scale,
        f"stage/metric-evaluation/qam16/rx2/{backend}": {
            "real_time": 64 * scale,
            "candidates": 256,
        },
    }


def test_the_stages_are_in_order_with_cycles_and_speed_ups(printed):
    rows = cells(
        printed("stages", stage_times("avx2", 1) | stage_times("scalar", 8), clock_ghz="3")
    )
    assert rows[2:9] == [
        ["Stage", "scalar ns", "cycles", "avx2 ns", "cycles", "speed-up"],
        ["NC ordering", "8.00", "24.0", "1.00", "3.00", "8.00×"],
        ["ZF inverse", "16.0", "48.0", "2.00", "6.00", "8.00×"],
        ["Metric tables", "24.0", "72.0", "3.00", "9.00", "8.00×"],
        ["Metric evaluation, alone", "512", "1,540", "64.0", "192", "8.00×"],
        ["Candidate search, ES-NC", "640", "1,920", "80.0", "240", "8.00×"],
        ["Whole ES-NC", "720", "2,160", "90.0", "270", "8.00×"],
    ]
    assert ["Equation (7) alone", "16", "2.00", "6.00", "0.250", "0.750", "8.00×"] in rows


def test_older_results_have_no_cycles_and_no_metric_evaluation(printed):
    text = printed("stages", {"stage/metric/qam64/rx2/avx2": 6})
    assert ["Metric tables", "6.00"] in cells(text)
    assert "no row stage/metric-evaluation" in text


def test_two_cpus_are_set_like_back_end_against_like(printed):
    first = stage_times("scalar", 8) | stage_times("avx2", 1) | stage_times("avx512", 0.5)
    second = stage_times("scalar", 4) | stage_times("avx2", 4)
    expected = [["720", "360", "2.00×"], ["90.0", "360", "0.250×"], ["45.0", "360", "0.125×"]]
    rows = cells(printed("stages", first, second))
    assert [row[1:] for row in rows if row[0] == "Whole ES-NC"] == expected
    assert ["Stage", "(1) avx512 ns", "(2) avx2 ns", "speed-up"] in rows
    rows = cells(printed("fastest", first, second))
    assert [row[3:] for row in rows if row[0] == "c es-nc"][:3] == expected


def test_cpus_that_share_no_back_end_compare_their_widest(printed):
    rows = cells(printed("summary", stage_times("avx2", 1), stage_times("neon", 2)))
    assert ["ZF inverse", "2.00", "4.00", "0.500×"] in rows


def test_a_variant_stands_beside_its_kernel(report):
    page = report(
        {
            "stage/zf-inverse/qam16/rx2/avx2": 2,
            "stage/zf-inverse+new/qam16/rx2/avx2": 1,
            "b/max-log/split/qam16/rx2/avx2": 8,
            "b/max-log/split+new/qam16/rx2/avx2": 4,
            "b/max-log/auto/qam16/rx2/avx2": {"real_time": 8, "label": "split", "chosen": 1},
            "coded/b-max-log-split+new/qam16/rx2/avx2": 777,
        }
    )
    assert page.table("Stage")[1:3] == [["ZF inverse", "2.00"], ["ZF inverse +new", "1.00"]]
    assert page.table("Code")[1][4:6] == ["avx2 split+new", "4.00"]
    assert "at worst 2.00×" in page.text
    assert "777" not in page.text


def test_the_top_says_what_was_measured(printed):
    times = stage_times("neon", 1)
    context = {"core_name": "Zen 3", "clock_ghz": "3.5", "commit": "abc123", "validation": "passed"}
    assert printed("summary", times, **context).splitlines()[:2] == [
        "stcdet on Zen 3, Test CPU",
        "Clock 3.50 GHz, measured. Validation passed. Commit abc123.",
    ]
    text = printed("summary", times, **context | {"emulated": "true", "validation": "failed"})
    assert text.splitlines()[:2] == [
        "stcdet on emulated Test CPU",
        "EMULATED: these times are not this CPU's speed. VALIDATION FAILED.",
    ]
    assert "GHz" not in text
    assert "Real time" not in text


# Table I has ES-NC at 121 / 103 = 1.17 times ES-ZF. Here ES-ZF's search takes 100 ns and 1,024
# vector operations, and its other stages 10 ns.
@pytest.mark.parametrize(
    ("operations", "search", "ordering", "whole", "verdict"),
    [
        (1200, 120, 1, 132, ["1.20", "holds"]),
        (768, 75, 1, 88, ["0.800", "reversed", "NC's cancelling is part of the metric"]),
        (2048, 200, 10, 220, ["2.00", "larger", "the searches' operations"]),
        (1200, 200, 10, 220, ["2.00", "larger", "the searches' time per operation"]),
        (1200, 120, 90, 220, ["2.00", "larger", "the stages besides the search"]),
        (1200, 120, 1, 220, ["2.00", "larger", "none: the stages do not add up"]),
    ],
)
def test_the_cause_of_a_gap_is_measured(printed, operations, search, ordering, whole, verdict):
    times = {"stage/gram": 4, "stage/zf-inverse": 3, "stage/metric": 2, "stage/store-labels": 1}
    times |= {"stage/nc-order": ordering, "c/es-zf/full": 110, "c/es-nc/full": whole}
    times["stage/search-es-zf-full"] = {"real_time": 100, "vector_ops": 1024}
    times["stage/search-es-nc-full"] = {"real_time": search, "vector_ops": operations}
    text = printed("paper", {f"{name}/qam16/rx2/avx2": time for name, time in times.items()})
    assert cells(text)[3] == ["ES-NC / ES-ZF, 16-QAM", "1.17", *verdict]
    assert ["I", "ES-NC", "5 M²", "40 M² Mr", "18 M² Mr"] in cells(text)
    reason = f"do {operations / 32:g} and 32 operations, where the tables count 121 and 103"
    assert (reason in text.replace("\n", " ")) == ("holds" not in verdict)


def test_compares_with_the_tables(report):
    times = {f"c/es-nc/full/qam{m}/rx2/scalar": 8 * m**2 for m in (4, 16, 64)}
    times |= {f"c/es-nc/full/qam{m}/rx2/avx2": 4 * m**1.5 for m in (4, 16, 64)}
    times["c/es-zf/full/qam4/rx2/scalar"] = 64
    page = report(times)
    # Table I at QPSK with 2 antennas: (5 + 2 * 40 + 2 * 18) * 16 operations.
    assert ["es-nc", "4", "2", "1,936", "128", "32.0", "4.00×", "66.1", "16.5"] in page.rows
    assert ["es-nc", "2", "2", "2.00", "1.50"] in page.rows
    assert ["es-nc / es-zf", "4", "2", "1.17", "2.00"] in page.rows
    assert ["ES-NC, 64-QAM / QPSK", "256", "64.0", "smaller"] in page.rows
    assert "Time grows as M^1.50 for ES-NC (tables: M^2)." in page.text


@pytest.mark.parametrize(("scale", "verdict"), [(1, "Complex"), (0.25, "Real")])
def test_says_which_counts_fit(report, scale, verdict):
    counts = {"complex_mul": 40, "complex_add": 18, "real_mul": 160, "real_add": 72}
    row = {key: value * 512 * scale for key, value in counts.items()} | {"real_time": 1}
    assert f"{verdict} counts fit better" in report({"c/es-nc/full/qam16/rx2/scalar": row}).text


def test_sets_the_appendix_beside_counts_and_times(report):
    def row(ns, count):
        return {"real_time": ns, "comparisons": count, "complex_mul": 0, "complex_add": 0}

    page = report(
        {
            "c/es-zf/full/qam4/rx1/avx2": row(20, 700),
            "b/zf/full/qam4/rx2/avx2": row(2, 30),
            "b/ml/full/qam4/rx2/avx2": row(5, 200),
        }
    )
    assert ["es-zf", "4", "1", "700", "6,000", "680", "20.0", "2.00", "5.00", "37.0"] in page.rows


def test_gives_a_stage_as_a_share_of_the_peak(report):
    page = report(
        {
            "stage/search-ml-split/qam16/rx2/avx512": {"real_time": 100, "vector_ops": 300},
            "peak/fma/avx512": 0.25,
            "peak/mixed/avx512": 0.2,
        }
    )
    assert ["search-ml-split", "16", "300", "3.00", "60.0%"] in page.rows


# A carrier leaves 143 ns for a codeword of Matrix B, and 286 ns for one of Matrix C.
def test_says_which_detectors_keep_up(report):
    rows = report(STANDARD).table("Detector")
    assert [(row[0], row[-1]) for row in rows[:4]] == [
        ("Detector", "Real time"),
        ("b max-log", "no"),
        ("c ml", "16-QAM"),
        ("c max-log", "16-QAM"),
    ]


def test_the_carrier_is_judged_at_the_coded_snrs_too(report):
    coded = {
        "coded/c-max-log-auto/qam4/rx2/scalar": 900,
        "coded/c-max-log-auto/qam4/rx2/avx2": 30,
        "coded/c-max-log-auto/qam16/rx2/avx2": {"real_time": 400, "snr_db": 15},
        "ped-b/c-max-log-auto/qam16/rx2/avx2": 500,
    }
    page = report(STANDARD | coded)
    assert page.table("Detector")[3][-2:] == ["16-QAM", "QPSK"]
    assert ["c max-log", "16", "2", "15", "-", "400", "140%", "500", "175%"] in page.rows


def test_shows_symbols_layouts_and_antennas(report):
    symbol = {"symbol_mean_ns": 90e3, "symbol_median_ns": 80e3, "symbol_p99_ns": 103e3}
    page = report(
        {
            "symbol/c-max-log-auto/qam16/rx2/avx2/ped-b": {"real_time": 250} | symbol,
            "run/b-max-log-auto/qam16/rx2/avx2/plain": 10,
            "run/b-max-log-auto/qam16/rx2/avx2/planar-int16-int8": 8,
            "antennas/b-max-log-auto/qam16/rx64/avx2": 128,
            "stage/b-whiten-cov-per-12/qam16/rx4/avx2": 7,
        }
    )
    assert ["c max-log", "16", "2", "ped-b", "90.0", "80.0", "103", "no"] in page.rows
    assert ["b max-log", "16", "2", "planar-int16-int8", "8.00", "0.800×"] in page.rows
    assert ["b max-log", "16", "64", "128", "2.00"] in page.rows
    assert ["b-whiten-cov-per-12", "16", "4", "7.00"] in page.rows


def test_sets_a_100_mhz_carrier_beside_the_10_mhz_one(report):
    row = "carrier/sm4-mmse-auto/qam64/rx4/avx2/12x-planar-"
    page = report({row + "int16-int8": 5.45, row + "bfloat16-int8": 6, row + "int16-int8-vars": 7})
    times = ["5.45", "3.81%", "50.0%", "6.00", "7.00"]
    assert ["sm4 mmse", "64", "4", "12", "avx2", *times] in page.rows


def test_lists_the_stages_of_mmse_as_they_run(report):
    stages = [f"sm4-{name}" for name in ("gram", "factor", "combine", "solve", "metric-mmse")]
    page = report({f"stage/{stage}/qam16/rx4/avx2": 1 for stage in sorted(stages)})
    assert [row[0] for row in page.rows if row[0] in stages] == stages


def test_a_search_cut_short_is_not_passed_off_as_exact(report):
    row = "c/ml/pruned/qam4/rx2/avx2"
    page = report({row: {"real_time": 9, "work_limit_reached": 1}})
    assert page.rows[1] == ["c ml", "2", "pruned† 9.00", "QPSK"]
    assert [row, "reached the work limit, so not exact"] in page.rows


@pytest.mark.parametrize("cpus", [1, 2])
def test_the_summary_of_every_row_fits_a_terminal(printed, every_row, cpus):
    times = {name: 10 + 37 * i % 400 for i, name in enumerate(every_row)}
    text = printed("summary", *[times] * cpus, clock_ghz="3", commit="f" * 40, validation="failed")
    assert 40 < len(text.splitlines()) <= 58  # scripts/bench adds two
    assert text.index("ZF inverse") < text.index("Tables I and II") < text.index("fastest search")


@pytest.mark.parametrize(
    "section",
    ["stages", "fastest", "machine", "paper", "costs", "inputs", "limits", "peers", "models"],
)
def test_a_stored_run_prints_each_released_section(stcdet, data, section):
    result = stcdet("report", data / "results/stcdet-bench-v1.json", "--print", section)
    assert re.search(r"  +\d", result.stdout)
    assert not result.stderr


def test_a_failed_row_is_listed_and_never_wins(report):
    failure = {"error_occurred": True, "error_message": "it broke"}
    page = report({"c/ml/split/qam4/rx2/avx2": [1, failure], "c/ml/split/qam4/rx2/scalar": 50})
    assert page.table("Code")[1][4] == "scalar split"
    assert ["c/ml/split/qam4/rx2/avx2", "it broke"] in page.rows
