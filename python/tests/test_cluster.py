"""The example's contingency study, on a cluster of two processes that listen on loopback alone."""

import runpy
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import MatrixRankWarning

distributed = pytest.importorskip("distributed")
EXAMPLE = runpy.run_path(str(Path(__file__).parents[1] / "examples/contingency.py"))


def test_an_outage_gives_the_flows_of_the_grid_without_its_lines():
    study = EXAMPLE["Study"](side=3)
    left = np.delete(study.incidence.toarray(), [1, 14], axis=0)
    flows = left @ np.linalg.solve(left.T @ left, np.ones(9))
    assert study.worst_flows([(1, 14)]) == pytest.approx([abs(flows).max()])
    with pytest.warns(MatrixRankWarning):
        assert study.worst_flows([tuple(study.incidence[:, [4]].nonzero()[0])]).tolist() == [np.inf]


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_the_loss_of_the_workers_in_a_stream_changes_no_bit():
    study = EXAMPLE["Study"](side=5)
    outages = list(combinations(range(study.incidence.shape[0]), 2))
    drawn, results = [], {}

    def draw():
        for outage in outages:
            drawn.append(outage)
            yield outage

    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        first = set(client.nthreads())
        for outage, flow in EXAMPLE["stream"](client, study, draw()):
            if not results:
                assert len(drawn) < len(outages) / 2
                # Each is started again, with nothing of what it held.
                for nanny in cluster.workers.values():
                    cluster.sync(nanny.process.process.kill)
            results[outage] = flow
        assert set(client.nthreads()) - first

    assert results == dict(zip(outages, study.worst_flows(outages).tolist(), strict=True))
