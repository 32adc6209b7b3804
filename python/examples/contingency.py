"""A contingency study on a Dask cluster: the worst flow in a DC power grid after each outage of two lines.

    pip install distributed
    python contingency.py [ADDRESS OF A SCHEDULER]

Each worker unpickles the study once, and so factors the intact grid. A task is a list of outages and returns one number
for each, so neither values nor solutions cross the network. Tasks are made as others end, so the list may be endless.
"""

import sys
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import combinations, islice

import numpy as np
import scipy.sparse as sp
import zerofill
from distributed import Client, LocalCluster, as_completed
from numpy.typing import NDArray

Outage = tuple[int, ...]

# The scenarios of a task, and the tasks that may be under way for each worker.
BATCH, WINDOW = 64, 4


class Study:
    """A square grid of unit lines. Each bus draws one unit, and the lines on its boundary lead to the slack bus."""

    def __init__(self, side: int) -> None:
        path, identity = sp.eye(side + 1, side) - sp.eye(side + 1, side, k=-1), sp.eye(side)
        self.incidence = sp.csr_array(sp.vstack([sp.kron(path, identity), sp.kron(identity, path)]))
        self.incidence.eliminate_zeros()
        susceptance = sp.csr_array(self.incidence.T @ self.incidence)
        susceptance.sum_duplicates()  # bare values must be in a known order
        self.values, self.lu = susceptance.data, zerofill.splu(susceptance)

        # Row l has what line l adds to each of the values.
        entries = susceptance.tocoo()
        self.shares = sp.csr_array(self.incidence[:, entries.row].multiply(self.incidence[:, entries.col]))

    def worst_flows(self, outages: list[Outage]) -> NDArray[np.float64]:
        is_out = np.zeros((len(outages), self.incidence.shape[0]))
        np.put_along_axis(is_out, np.array(outages), 1, axis=1)
        angles = self.lu.solve_batch(self.values - is_out @ self.shares, np.ones(self.lu.shape[0]))
        flows = abs((1 - is_out) * (angles @ self.incidence.T)).max(axis=1)
        # An outage that cuts a load off has no solution, and is the worst of all.
        return np.where(np.isnan(flows), np.inf, flows)


def stream(client: Client, study: Study, outages: Iterable[Outage]) -> Iterator[tuple[Outage, float]]:
    """Each outage with its worst flow, in the order in which they are done."""
    # The result of a task can be made again if its worker is lost. Data from `scatter` cannot.
    shared = client.submit(lambda study: study, study, pure=False)
    rest = iter(outages)
    batches = iter(lambda: list(islice(rest, BATCH)), [])

    def solved(study: Study, batch: list[Outage]) -> list[tuple[Outage, float]]:
        return list(zip(batch, study.worst_flows(batch).tolist(), strict=True))

    tasks = (client.submit(solved, shared, batch, pure=False) for batch in batches)
    under_way = as_completed(islice(tasks, WINDOW * max(1, len(client.nthreads()))))
    for task in under_way:
        under_way.update(islice(tasks, 1))
        yield from task.result()


def main() -> None:
    study = Study(side=8)
    outages = combinations(range(study.incidence.shape[0]), 2)
    local = partial(LocalCluster, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    # These workers share one machine, so each solves on one thread.
    with Client(sys.argv[1] if sys.argv[1:] else local(n_workers=2, env={"RAYON_NUM_THREADS": "1"})) as client:
        lines, flow = max(stream(client, study, outages), key=lambda result: (result[1], result[0]))
    print(f"the worst outage is of lines {lines}, with a flow of {flow:.4f}")


if __name__ == "__main__":
    main()
