"""Check campaigns with SciPy and pandas, and run the Python example. .ci/campaigns runs this."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy
import pandas
from scipy import stats

MESHBED = os.environ["MESHBED"]
EXAMPLE = Path(__file__).resolve().parent.parent / "testbeds/python/campaign.py"

# In the larger area some seeds deliver nothing, so their delay is null.
EXPERIMENT = """
duration = "25s"
nodes.count = 8
mobility = { model = "random-waypoint", area = [500, 500], speed = 15 }
traffic = [{ count = 2, start = "10s" }]
"""
CAMPAIGN = """
experiment = "x.toml"
seeds = 12
baseline = { timers = "usual" }
sweep.mobility.area = [[500, 500], [1400, 1400]]

[cases.timers]
usual = {}
"=2+3, \\"quick\\"" = { protocol.hello_interval = "500ms", protocol.tc_interval = "1s" }
"""


def half_width(values: pandas.Series) -> float:
    """Half the width of the 95 % confidence interval of the mean."""
    return float(stats.t.ppf(0.975, len(values) - 1) * stats.sem(values))


class Campaign(unittest.TestCase):
    folder: Path
    results: dict[str, Any]
    table: pandas.DataFrame

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        (cls.folder / "x.toml").write_text(EXPERIMENT)
        (cls.folder / "c.toml").write_text(CAMPAIGN)
        cls.results = json.loads(cls.meshbed("campaign", "c.toml", "--json"))
        cls.meshbed("report", "1", "--csv", "runs.csv")
        cls.table = pandas.read_csv(cls.folder / "runs.csv", float_precision="round_trip")

    @classmethod
    def meshbed(cls, *arguments: str) -> bytes:
        return subprocess.check_output([MESHBED, *arguments], cwd=cls.folder)

    def values(self, point: int, key: str) -> pandas.Series:
        return self.table[self.table.point == point].set_index("seed")[key].astype(float)

    def cases(self) -> Iterator[tuple[int, dict[str, Any], dict[str, Any]]]:
        for position, point in enumerate(self.results["points"]):
            for metric in self.results["metrics"]:
                yield position, point, metric

    def assert_close(self, actual: list[float], expected: list[float], key: str) -> None:
        numpy.testing.assert_allclose(actual, expected, rtol=1e-7, atol=1e-10, err_msg=key)

    def test_the_csv_is_tidy_and_has_the_runs_own_metrics(self) -> None:
        self.assertEqual(len(self.table), 48)
        self.assertFalse(self.table.duplicated(["timers", "mobility.area", "seed"]).any())
        self.assertEqual(set(self.table.timers), {"usual", '\'=2+3, "quick"'})
        table = self.table.set_index("run").sort_index()
        runs = pandas.json_normalize(json.loads(self.meshbed("runs", "--json"))).set_index("run")
        keys = [metric["key"] for metric in self.results["metrics"]]
        self.assertTrue(all(pandas.api.types.is_numeric_dtype(table[key]) for key in keys))
        shared = [key for key in keys if key in runs]
        self.assertGreater(len(shared), 30)
        numpy.testing.assert_array_equal(table[shared].astype(float), runs[shared].astype(float))

    def test_means_and_intervals_are_scipys(self) -> None:
        partly_null = 0
        for position, point, metric in self.cases():
            key = metric["key"]
            values, ours = self.values(position, key).dropna(), point[key]
            self.assertEqual(ours["n"], len(values), key)
            self.assertEqual(ours["nulls"], 12 - len(values), key)
            if len(values) < 2:
                self.assertIsNone(ours["ci95"], key)
                continue
            expected = [values.mean(), values.std(), half_width(values)]
            self.assert_close([ours["mean"], ours["sd"], ours["ci95"]], expected, key)
            partly_null += ours["nulls"] > 0
        self.assertGreater(partly_null, 0)

    def test_differences_are_scipys_paired_t_test(self) -> None:
        verdicts = set()
        for position, point, metric in self.cases():
            if point["params"]["timers"] == "usual":
                self.assertEqual(point["differences"], {})
                continue
            key, wanted = metric["key"], point["params"] | {"timers": "usual"}
            baseline = [other["params"] for other in self.results["points"]].index(wanted)
            pairs = pandas.concat([self.values(position, key), self.values(baseline, key)], axis=1)
            (own, base), ours = pairs.dropna().to_numpy().T, point["differences"][key]
            self.assertEqual(ours["n"], len(own), key)
            if len(own) < 2 or numpy.ptp(own - base) == 0:
                continue
            test = stats.ttest_rel(own, base)
            interval = [ours["mean"] - ours["ci95"], ours["mean"] + ours["ci95"]]
            self.assert_close(interval, test.confidence_interval(), key)
            self.assertEqual(ours["verdict"] == "no clear difference", test.pvalue >= 0.05, key)
            verdicts.add(ours["verdict"])
            if base.mean() > 0:
                # The delta method in its textbook form, from the covariance matrix.
                gradient = numpy.array([1 / base.mean(), -own.mean() / base.mean() ** 2])
                error = numpy.sqrt(gradient @ numpy.cov(own, base) @ gradient / len(own))
                expected = [own.mean() / base.mean() - 1, stats.t.ppf(0.975, len(own) - 1) * error]
                self.assert_close([ours["relative"], ours["relative_ci95"]], expected, key)
        self.assertLessEqual({"better", "worse", "no clear difference"}, verdicts)

    def test_the_example_starts_a_campaign_and_loads_its_results(self) -> None:
        serve = [MESHBED, "serve", "--listen", "127.0.0.1:0", "--grpc", "unix:grpc", "--db", "api.db"]
        server = self.enterContext(subprocess.Popen(serve, cwd=self.folder, stdout=subprocess.PIPE))
        self.addCleanup(server.terminate)
        assert server.stdout is not None
        url = server.stdout.readline().split()[-1].decode()
        printed = subprocess.check_output([sys.executable, EXAMPLE, url], text=True, timeout=600)
        points = json.loads(self.meshbed("report", "1", "--db", "api.db", "--json"))["points"]
        self.assertEqual([point["runs"] for point in points], [5] * 4)
        last = points[-1]["differences"]["pdr"]
        self.assertIn(f"{last['mean']:+.3f} ± {last['ci95']:.3f}, {last['verdict']}", printed)
        self.assertIn(f"{points[-1]['pdr']['mean']:.6f}".rstrip("0"), printed)


if __name__ == "__main__":
    unittest.main()
