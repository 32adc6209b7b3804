"""Frames, series and mappings go by their labels and headers."""

import dataclasses
import pickle
from decimal import Decimal
from fractions import Fraction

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
        (pd.Series({**WAGES, "lat": 1}), '"lat" is not in the problem'),
        ({"long": 20, "late": 7}, '"early" has no cost'),
        (pd.Series({**WAGES, "late": np.nan}), "row 1: the cost is missing"),
        (pd.Series([1, 2, 3, 4], [*WAGES, "late"]), '"late" is repeated'),
        (pd.Series([20, 7, 6]), "the name of each set"),
        ([20, 7, 6], "the name of each set"),
    ],
)
def test_a_key_that_does_not_join_is_an_error(cost, words):
    with pytest.raises(ValueError, match=words):
        zerofill.cover(PAIRS, cost)


def test_an_index_that_counts_is_not_taken_for_numbered_sets():
    pairs, wages = pd.DataFrame({"item": "a", "set": [0, 1]}), pd.DataFrame({"set": [1, 0], "wage": [3, 9]})
    with pytest.raises(ValueError, match="rename_axis"):
        zerofill.cover(pairs, wages["wage"])
    assert zerofill.cover(pairs, wages.set_index("set")["wage"]).chosen == [1]
    assert zerofill.cover(pairs, wages["wage"].rename_axis("set")).chosen == [0]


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
        "row 1: the cost is missing": lambda: zerofill.locate(PIPES, gap, radius=1),
        "the length is missing": lambda: zerofill.locate(nx.Graph([(1, 2, {"length": 5}), (2, 3, {"weight": 1})])),
        "edges: row 0: the length is missing": lambda: zerofill.locate(
            pd.DataFrame({"u": [1], "v": [2], "length": [np.nan]})
        ),
        "nodes or their cost": lambda: zerofill.locate([(1, 2, 1)], pd.Series([1, 2])),
        "one unit": lambda: zerofill.locate(
            pd.DataFrame(PIPES, columns=["u", "v", "length_km"]), pd.DataFrame({"node": ["a"], "radius_m": [5]})
        ),
    }.items():
        with pytest.raises(ValueError, match=words):
            call()


@pytest.mark.parametrize(
    ("call", "tables", "keywords", "cost"),
    [
        (zerofill.cover, [pd.DataFrame({"A": [1, 0], "B": [0, 1], "Total": [1, 1]})], {"ignore": "Total"}, 2),
        (zerofill.cover, [PAIRS.assign(covered=[1, 0, 1, 0, 1])], {"column": {"active": "covered"}}, 2),
        (zerofill.cover, [[[1, 1]], pd.Series(["2.400", "950"])], {"decimal": ","}, 950),
        (zerofill.dominate, [pd.DataFrame({"u": ["a", "c"], "v": "b", "Type": "Directed"})], {"undirected": True}, 1),
        (zerofill.dominate, [nx.DiGraph(["ab", "cb"])], {"undirected": True}, 1),
        (zerofill.dominate, [pd.DataFrame({"from": ["a", "A"], "to": ["b", "c"]})], {"exact_names": True}, 2),
        (zerofill.locate, [PIPES[:1], pd.DataFrame({"node": ["a", "b"], "capex": [5, 6]})], {"ignore": "capex"}, 2),
        (zerofill.locate, [[(s, c, 0) for s in "st" for c in "cd"]], {"distances": True}, 1),
    ],
)
def test_a_refusal_names_the_keyword_that_settles_it(call, tables, keywords, cost):
    [(keyword, value)] = keywords.items()
    with pytest.raises(ValueError) as refusal:
        call(*tables)
    assert f"{keyword}={value!r}".replace("'", '"') in str(refusal.value)
    found = pickle.loads(pickle.dumps(call(*tables, **keywords)))
    assert found.objective == cost and found.verify()


def test_a_frame_is_read_as_the_command_reads_its_file():
    grid = pd.DataFrame({"day": ["mon", "tue"], "A": ["✓", None], "B": ["N", "Y"], "demand": [1, 3], "notes": "busy"})
    found = zerofill.cover(grid, pd.DataFrame({"set": ["B", "A"], "wage": [2.125, 950]}))
    assert (found.objective, found.chosen, found.unused_columns) == (956.375, ["A", "B"], {"A": ["notes"]})
    with pytest.raises(ValueError, match="is no mark"):
        zerofill.cover(pd.DataFrame([[5, 900], [900, 5]]))
    with pytest.warns(UserWarning, match="values are ignored"):
        zerofill.cover([[5, 900], [900, 5]])


def test_labels_come_back_as_they_were_given_and_numbers_keep_their_digits():
    days = pd.to_datetime(["2027-01-04", "2027-01-05"])
    assert zerofill.cover(pd.DataFrame({"item": [1, 2], "set": days}), dict.fromkeys(days, 1)).chosen == list(days)
    assert zerofill.dominate(nx.grid_2d_graph(1, 3), [1, 1, 1]).vertices == [(0, 1)]
    assert zerofill.cover([[1, 1]], [10**18 + 2, 10**18 + 1]).chosen == [1]
    assert zerofill.cover(np.eye(3), [Decimal("0.1"), np.float32(0.2), Fraction(1, 4)]).objective == 0.55


def test_limits_are_kept_and_verified():
    wages = pd.DataFrame({"set": ["A", "B", "C"], "cost": [1, 5, 9], "min": [0, 0, 1], "max": [2, np.nan, np.nan]})
    grid = pd.DataFrame([[1, 1, 1]], columns=wages["set"])
    for limits in {"cost": wages}, {"cost": [1, 5, 9], "at_least": [0, 0, 1], "at_most": [2, np.inf, 7]}:
        found = zerofill.cover(grid, demand=4, **limits)
        assert (found.status, found.x.tolist(), found.verify()) == ("optimal", [2, 1, 1], True)
        with pytest.raises(ValueError, match="above its upper limit"):
            dataclasses.replace(found, x=np.array([3, 0, 1]), objective=12).verify()
    short = zerofill.cover(grid, demand=4, at_most=1)
    assert (short.status, short.obstruction.rows.tolist(), short.verify()) == ("infeasible", [0], True)


def test_clients_get_backup_sites():
    plan = zerofill.locate(PIPES, {"a": 1, "b": 5, "c": 9}, ["c"], radius=2, demand=2)
    assert (plan.objective, plan.sites_of, plan.verify()) == (6, {"c": ["b", "a"]}, True)
    short = zerofill.locate(PIPES, radius=1, demand=3)
    assert (short.unreachable, short.verify()) == (["a", "c"], True)
