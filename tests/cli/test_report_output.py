"""The files that stcdet report writes, and what it refuses."""

import re
import shutil
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from report_support import STANDARD, write_results

needs_gnuplot = pytest.mark.skipif(not shutil.which("gnuplot"), reason="needs gnuplot")


@needs_gnuplot
def test_a_stored_run_gives_a_self_contained_page(report, data, tmp_path):
    page = report(data / "results/stcdet-bench-v1.json")
    figures = re.findall(r"!\[.*\]\((.*)\)", page.markdown)
    assert {"cost-m.svg", "speed-up.svg", "cost-snr.svg"} <= set(figures)
    images = [source for source in page.sources if not source.startswith("#")]
    assert [unquote(image.removeprefix("data:image/svg+xml,")) for image in images] == [
        (tmp_path / "out" / name).read_text() for name in figures
    ]
    assert not page.warnings
    links = [source[1:] for source in page.sources if source.startswith("#")]
    assert links == re.findall('<h2 id="(.*?)"', (tmp_path / "out/report.html").read_text())
    assert links[:4] == [
        "the-stages",
        "metric-evaluation",
        "verdict-on-tables-i-and-ii",
        "which-kernel-to-use",
    ]
    assert not re.search(r"\b(nan|inf)\b|\(null\)", page.text)


def test_without_gnuplot_there_are_tables_and_a_warning(report):
    page = report({"c/es-nc/full/qam4/rx2/scalar": 50}, env={"PATH": "/nonexistent"})
    assert "cannot run gnuplot" in page.warnings
    assert "img" not in page.tags
    assert page.table("Code")[1][:2] == ["c", "es-nc"]


@pytest.mark.parametrize("status", [0, 1])
def test_gnuplot_is_heard_only_if_it_fails(report, tmp_path, status):
    mock = tmp_path / "gnuplot"
    mock.write_text(f"#!/bin/sh\necho '<svg/>'; echo no such font >&2; exit {status}\n")
    mock.chmod(0o755)
    page = report(STANDARD, env={"PATH": str(tmp_path)})
    assert ("no such font" in page.warnings) == bool(status)
    assert ("img" in page.tags) == (tmp_path / "out/carrier.svg").exists() == (not status)


@needs_gnuplot
@pytest.mark.parametrize(
    "name",
    [
        '<script>a</script> & "b" | *c* [d](e)',
        "`touch made` x_1^2 {/Symbol a} @b %s \\",
        "a'' `touch made` ''' #\nsystem 'touch made'\n",
    ],
)
def test_names_stay_text_with_cpus_side_by_side(report, tmp_path, name):
    row = "c/ml/split/qam4/rx2/scalar"
    page = report(
        write_results(tmp_path / "a.json", {row: 40}, cpu=name, compiler=name, rounds="100"),
        write_results(tmp_path / "b.json", {row: 80}, rounds="100"),
    )
    shown = name.replace("\n", " ").strip()
    assert page.table("CPU")[0][1:] == [f"(1) {shown}", "(2) Test CPU"]
    assert ["c ml", "4", "2", "40.0", "80.0", "0.500×"] in page.rows
    assert page.markdown.count("<details>") == page.markdown.count("</details>") > 0
    assert "script" not in page.tags
    assert not (tmp_path / "made").exists()
    in_figure = "".join(ElementTree.parse(tmp_path / "out/cpus.svg").getroot().itertext())
    assert shown.replace("'", "’") in in_figure
    heading = next(line for line in page.markdown.splitlines() if line.startswith("| CPU"))
    assert heading.count("|") == 4
    assert not set(heading) & set("<`*[_")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"context": {}, "benchmarks": [', "bad.json"),
        ('{"context": {}, "benchmarks": []}', "no benchmark rows"),
        (
            '{"benchmarks": [{"name": "BM", "real_time": 1, "cpu_time": 1, "time_unit": "ns"}]}',
            "nothing to report",
        ),
        ('{"context": {"stcdet_format": "2"}, "benchmarks": []}', "newer stcdet"),
    ],
)
def test_bad_results_are_refused_and_nothing_is_written(stcdet, tmp_path, content, cause):
    (tmp_path / "bad.json").write_text(content)
    message = stcdet("report", "bad.json", "--output", "out", status=2).stderr
    assert "bad.json" in message
    assert cause in message
    assert not (tmp_path / "out").exists()


def test_bad_usage(stcdet, tmp_path):
    results = write_results(tmp_path / "r.json", STANDARD)
    assert "--output" in stcdet("report", results, status=2).stderr
    assert "1 to 8" in stcdet("report", *[results] * 9, "--output", "out", status=2).stderr
    assert "targets" in stcdet("report", results, "--print", "nothing", status=2).stderr
    assert "r.json" in stcdet("report", results, "--output", results, status=2).stderr
    assert "twice" in stcdet("report", results, "--output=a", "--output=b", status=2).stderr
    assert "Example" in stcdet("report", "--help").stdout


def test_a_dash_prints_the_markdown(stcdet, tmp_path):
    results = write_results(tmp_path / "r.json", STANDARD)
    assert stcdet("report", results, "--output", "-").stdout.startswith("# stcdet on Test CPU\n")
    assert not (tmp_path / "-").exists()
