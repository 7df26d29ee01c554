import json
import math

import numpy as np
import pandas as pd
import pytest

from dronegis import load_scenario
from dronegis.cli import main
from dronegis.reproduce import Options, on_demand
from dronegis.reproduce.on_demand.claims import tipping_point, worst_case
from dronegis.reproduce.on_demand.experiments import thresholds
from dronegis.reproduce.on_demand.sizes import Effort, Size
from dronegis.reproduce.on_demand.steady_state import levels_off
from dronegis.reproduce.on_demand.threshold import fit_exponent
from dronegis.study.analysis import stability
from dronegis.study.frontier import frontier

TINY = Size(
    warm_up=Effort(1, 100),
    fleet=Effort(1, 100),
    drones_by_depots={1: (15, 24), 16: (11, 12)},
    rate=Effort(1, 100),
    orders_per_min=(0.1,),
    threshold=Effort(1, 2000),
    threshold_systems=((1, 1), (4, 1)),
)


@pytest.mark.slow
def test_the_command_writes_every_figure_and_claim(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(on_demand, "QUICK", TINY)
    # Runs this short show that the parts fit together, and nothing about the paper.
    monkeypatch.setattr(stability, "backlog_orders", lambda _: 16)
    monkeypatch.setattr(stability, "_LAST_CHECK_STEPS", 32)
    assert main(["reproduce", "on-demand", "--workers=1", "--json", "--out", str(tmp_path)]) == 0
    claims = json.loads(capsys.readouterr().out)["claims"]
    assert pd.read_csv(tmp_path / "claims.csv")["ours"].tolist() == [claim["ours"] for claim in claims]
    assert {claim["published"]: claim["holds"] for claim in claims}["under 1.5 min"] is False
    assert claims[0]["holds"] is not True, "runs of 100 orders cannot confirm a warm-up of 3,000"
    assert [claim["source"] for claim in claims].count("own") == 1
    assert sorted(path.stem for path in tmp_path.glob("*.png")) == [f"figure-{n}" for n in range(2, 7)]
    assert (tmp_path / "report.html").read_text().count("<img") == 5
    assert set(pd.read_csv(tmp_path / "figure-3.csv")["drones"]) == {11, 12, 24}, "15 is below the bound"


def test_a_lone_drone_has_the_threshold_that_geometry_gives():
    square = load_scenario("on-demand-square")
    loads = thresholds(square, frontier(square, 4), TINY, Options(workers=1))["stable_load"]
    # It charges just enough to get back to the nearest depot, which is thus one at random for the next order.
    customers = np.random.default_rng(0).random((50_000, 1, 2)) * 4
    km = np.linalg.norm(customers - [(1, 1), (1, 3), (3, 1), (3, 3)], axis=2)
    expected = 2 * km.min(axis=1).mean() / (km.min(axis=1).mean() + km.mean())
    assert loads.tolist() == pytest.approx([1, expected], rel=0.03)


def test_the_papers_test_passes_a_curve_that_levels_off_and_no_curve_that_keeps_rising():
    orders = np.arange(1000)
    assert levels_off(5 - 4 * np.exp(-orders / 100))
    assert not levels_off(1 + orders / 10)
    assert not levels_off(1 + np.maximum(orders - 800, 0) / 10), "it collapses late"


@pytest.mark.parametrize(("eleven_pass", "verdict"), [(True, "fails"), (False, "holds")])
def test_the_tipping_point_is_judged_by_the_papers_test_and_not_by_ours(eleven_pass, verdict):
    rows = [("fjn-soon", 11, "metastable", eleven_pass), ("fjn-soon", 12, "stable", True)]
    warm_ups = pd.DataFrame(rows, columns=["policy", "drones", "stability", "passes_paper_test"])
    assert tipping_point(warm_ups).verdict == verdict


def test_the_fit_recovers_a_known_exponent():
    ratios = np.array([0.25, 0.5, 1, 2])
    assert fit_exponent(ratios, 1 - np.exp(-1.9 * ratios) + [1e-4, -1e-4, 0, 0])[0] == pytest.approx(
        1.9, abs=1e-3
    )


def test_a_policy_that_fails_where_a_rival_settles_is_the_worst_case():
    means = {"ours": [9, None, 3, 1], "a": [None, 5, 2, 2], "b": [None, None, 4, 4]}
    rows = [(policy, 1, n, mean) for policy in means for n, mean in enumerate(means[policy])]
    fleets = pd.DataFrame(rows, columns=["policy", "depots", "drones", "mean_min"])
    assert [*worst_case(fleets, "ours", ["a", "b"]).items()] == [
        ((1, 1), math.inf),
        ((1, 2), 0.5),
        ((1, 3), -0.5),
    ]
