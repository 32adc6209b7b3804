"""Frames, series and mappings go by their labels and headers."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import zerofill

PAIRS = pd.DataFrame({"item": list("aabbc"), "set": ["late", "long", "early", "long", "late"]})
WAGES = {"long": 20, "late": 7, "early": 6}
PIPES = [("a", "b", 1), ("b", "c", 1)]


@pytest.mark.parametrize("cost", [WAGES, pd.Series(WAGES), pd.DataFrame({"wage": WAGES})])
def test_every_form_of_table_gives_the_same_cover(cost):
    grid = PAIRS.assign(has=1).pivot(index="item", columns="set", values="has")
    for table in PAIRS, grid, grid.notna(), grid.astype(object).where(grid.isna(), "x"), grid.astype("Int64"):
        found = zerofill.cover(table, cost)
        assert (sorted(found.chosen), found.objective, found.gap) == (["early", "late"], 13, 0)
        assert found.verify(table)


@pytest.mark.parametrize(
    ("cost", "words"),
    [
        (pd.Series({**WAGES, "lat": 1}), "'lat', which is not in the problem"),
        ({"long": 20, "late": 7}, "'early' has no cost"),
        (pd.Series({**WAGES, "late": np.nan}), "'late' has no cost"),
        (pd.Series([1, 2, 3, 4], [*WAGES, "late"]), "'late' is repeated"),
    ],
)
def test_a_key_that_does_not_join_is_an_error(cost, words):
    with pytest.raises(ValueError, match=words):
        zerofill.cover(PAIRS, cost)


def test_graphs_and_their_costs_go_by_label():
    path, cost = nx.path_graph("abc"), pd.Series({"b": 100, "c": 1, "a": 1})
    for G in path, nx.to_pandas_edgelist(path), nx.to_pandas_adjacency(path)[["c", "a", "b"]]:
        assert zerofill.dominate(G, cost).vertices == ["a", "c"]
    assert zerofill.dominate(nx.to_numpy_array(path), pd.Series({1: 100, 2: 1, 0: 1})).vertices.tolist() == [0, 2]


def test_sites_in_every_form():
    costs = {"a": 1, "b": 100, "c": 1}
    edges = pd.DataFrame({"Length (km)": np.float32([0.1, 0.2]), "to_bus": ["b", "c"], "from_bus": ["a", "b"]})
    forms = costs, pd.Series(costs), pd.DataFrame({"cost": costs}), pd.DataFrame(costs.items(), columns=["Bus", "Cost"])
    for sites in *forms, pd.Series(["a", "c"]):
        assert zerofill.locate(edges, sites, radius=0.1).open == ["a", "c"]
    assert zerofill.locate(edges, ["a"], radius=0.3).status == "optimal"
    assert zerofill.locate(edges, ["a"], radius=0.1).unreachable == ["c"]


def test_nothing_is_filled_in_silently():
    gap = pd.DataFrame({"node": ["a", "b"], "cost": [500, np.nan]})
    assert zerofill.locate(PIPES, gap, radius=1, cost=3).objective == 3
    for words, call in {
        "cost of 'b' is missing": lambda: zerofill.locate(PIPES, gap, radius=1),
        "no attribute 'length'": lambda: zerofill.locate(nx.Graph([(1, 2, {"length": 5}), (2, 3, {"weight": 1})])),
        "empty cell": lambda: zerofill.locate(pd.DataFrame({"u": [1], "v": [2], "length": [np.nan]})),
        "nodes or their cost": lambda: zerofill.locate([(1, 2, 1)], pd.Series([1, 2])),
        "one unit": lambda: zerofill.locate(
            pd.DataFrame(PIPES, columns=["u", "v", "length_km"]), pd.DataFrame({"node": ["a"], "radius_m": [5]})
        ),
    }.items():
        with pytest.raises(ValueError, match=words):
            call()


def test_a_guess_is_said():
    for words, call in {
        "values are ignored": lambda: zerofill.cover([[5, 900], [900, 5]]),
        "by their positions": lambda: zerofill.locate(pd.DataFrame(PIPES, columns=["up", "down", "far"])),
        "capex": lambda: zerofill.locate(PIPES, pd.DataFrame({"node": ["a"], "capex": [5]}), radius=2),
        "goes by position": lambda: zerofill.cover([[1, 1]], pd.Series({"x": 1, "y": 2})),
    }.items():
        with pytest.warns(UserWarning, match=words):
            call()
