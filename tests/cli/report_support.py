"""What the tests of report share: made-up results, and a reader of the page."""

import json
from html.parser import HTMLParser


def write_results(path, times, cpu="Test CPU", **context):
    """times maps a row's name to its ns, or to its fields."""
    rows = []
    for name, passes in times.items():
        for one in passes if isinstance(passes, list) else [passes]:
            fields = one if isinstance(one, dict) else {"real_time": one}
            row = {"name": name, "run_type": "iteration", "iterations": 1, "time_unit": "ns"}
            rows.append(row | {"cpu_time": fields.get("real_time", 0)} | fields)
    context = {"stcdet_format": "1", "cpu_model": cpu} | context
    path.write_text(json.dumps({"context": context, "benchmarks": rows}))
    return path


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.rows, self.text, self.in_cell = set(), [], [], "", False
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.sources += [value for key, value in attrs if key in ("src", "href")]
        self.in_cell |= tag in ("td", "th")
        if tag == "tr":
            self.rows.append([])

    def handle_endtag(self, tag):
        self.in_cell = False

    def handle_data(self, data):
        self.text += data
        if self.in_cell:
            self.rows[-1].append(data)

    def table(self, first_heading):
        """The rows from that heading on."""
        return self.rows[[row[0] for row in self.rows].index(first_heading) :]


STANDARD = {
    "b/max-log/auto/qam4/rx2/avx2": 144,
    "c/ml/auto/qam4/rx2/avx2": 20,
    "c/ml/auto/qam16/rx2/avx2": 285,
    "c/ml/auto/qam64/rx2/avx2": 287,
    "c/max-log/auto/qam4/rx2/avx2": 30,
    "c/max-log/auto/qam16/rx2/avx2": 200,
}
