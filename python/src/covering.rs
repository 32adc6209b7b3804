//! Covering, domination and location. As in the commands, each float stands for its shortest decimal
//! digits and sums are exact; floating point serves only where fractions overflow.

use std::ops::ControlFlow;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use zerofill::{Client, Cover, CoverProblem, CoverStatus, Decimal, Domination, Effort, Error, Network, Obstruction};
use zerofill::{Point, Site, Weight, verify};

use crate::arrays::index_array;
use crate::errors::{disproof, exception};
use crate::patterns::{Graph, hole};
use crate::signals;

type Floats<'py> = PyReadonlyArray1<'py, f64>;

trait Number: Weight + Copy + Send + Sync {
    const IS_EXACT: bool;

    fn of(value: f64) -> Result<Self, Error>;
    fn float(self) -> f64;
}

impl Number for Decimal {
    const IS_EXACT: bool = true;

    fn of(value: f64) -> Result<Self, Error> {
        value.try_into()
    }
    fn float(self) -> f64 {
        self.to_f64()
    }
}

impl Number for f64 {
    const IS_EXACT: bool = false;

    fn of(value: f64) -> Result<Self, Error> {
        Ok(value)
    }
    fn float(self) -> f64 {
        self
    }
}

fn numbers<T: Number>(values: &[f64]) -> Result<Vec<T>, Error> {
    values.iter().map(|&value| T::of(value)).collect()
}

fn penalty<T: Number>(value: f64) -> Result<Option<T>, Error> {
    (value != f64::INFINITY).then(|| T::of(value)).transpose()
}

/// How hard to search, and whom to tell: (effort, a callable or `None`).
#[derive(FromPyObject)]
pub struct Search(f64, Option<Py<PyAny>>);

impl Search {
    /// Runs a job without the GIL. Ctrl-C ends its search early, and is noted in the result.
    fn run<R: Send>(
        &self,
        result: &Bound<'_, PyDict>,
        job: impl FnOnce(&Effort<'_>) -> Result<R, Error> + Send,
    ) -> PyResult<Result<R, Error>> {
        let watch = |objective: f64, bound: f64| {
            let tell = |py: Python<'_>| {
                self.1.iter().try_for_each(|progress| progress.call1(py, (objective, bound)).map(drop))
            };
            if signals::has_raised(tell) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let found = result.py().detach(|| job(&Effort::new(self.0).watch(&watch)));
        match signals::take() {
            Some(raised) if !raised.is_instance_of::<PyKeyboardInterrupt>(result.py()) => Err(raised),
            raised => result.set_item("interrupted", raised.is_some()).map(|()| found),
        }
    }
}

/// Calls `$solve` with exact decimals, and with floats if those overflow. It returns the result's dict.
macro_rules! exactly {
    ($py:ident, |$result:ident, $number:ident| $solve:expr) => {{
        let $result = &PyDict::new($py);
        let exact: Result<(), Error> = {
            type $number = Decimal;
            $solve
        };
        let solved = match exact {
            Err(Error::Overflow) => {
                type $number = f64;
                $solve
            }
            exact => exact,
        };
        solved.map(|()| $result.clone()).map_err(exception)
    }};
}

fn describe<T: Number>(result: &Bound<'_, PyDict>, cover: &Cover<T>) -> PyResult<()> {
    let py = result.py();
    let status = match cover.status() {
        CoverStatus::Optimal => "optimal",
        CoverStatus::Infeasible => "infeasible",
        _ => "bounded",
    };
    result.set_item("status", status)?;
    result.set_item("exact", T::IS_EXACT)?;
    let is_met = |bound: &T| cover.status() != CoverStatus::Infeasible && cover.objective() <= bound;
    result.set_item("meets_rounded_bound", is_met(cover.rounded_bound()))?;
    result.set_item("meets_whole_bound", is_met(cover.whole_bound()))?;
    for (key, value) in [
        ("objective", cover.objective()),
        ("lower_bound", cover.lower_bound()),
        ("rounded_bound", cover.rounded_bound()),
        ("whole_bound", cover.whole_bound()),
    ] {
        result.set_item(key, value.float())?;
    }
    for (key, values) in [("x", cover.x()), ("z", cover.z()), ("y", cover.y())] {
        result.set_item(key, PyArray1::from_iter(py, values.iter().map(|value| value.float())))?;
    }

    let obstruction = cover.obstruction().map(|obstruction| {
        let kind = match obstruction {
            Obstruction::Hole(_) => "hole",
            Obstruction::Peak(_) => "peak",
            _ => "uncovered",
        };
        (kind, index_array(py, obstruction.rows()), index_array(py, obstruction.cols()))
    });
    result.set_item("obstruction", obstruction)
}

/// Passes a search's error on as a value, for [`exactly`] to look at.
fn then<R>(found: Result<R, Error>, describe: impl FnOnce(R) -> PyResult<()>) -> PyResult<Result<(), Error>> {
    found.map_or_else(|error| Ok(Err(error)), |found| describe(found).map(Ok))
}

/// `weights` is (cost, demand, penalty).
#[pyfunction]
pub fn cover<'py>(
    py: Python<'py>,
    graph: &Graph,
    weights: [Floats<'py>; 3],
    search: Search,
) -> PyResult<Bound<'py, PyDict>> {
    let (cost, demand, penalties) = (weights[0].as_slice()?, weights[1].as_slice()?, weights[2].as_slice()?);
    exactly!(py, |result, T| {
        let found = search.run(result, |effort| {
            let penalties = penalties.iter().map(|&value| penalty::<T>(value)).collect::<Result<Vec<_>, _>>()?;
            CoverProblem::new(&graph.0)
                .cost(&numbers(cost)?)
                .demand(&numbers(demand)?)
                .optional_penalty(&penalties)
                .search(effort)
        })?;
        then(found, |cover| describe(result, &cover))?
    })
}

/// `solution` is (x, z, y). Returns their cost and their bound.
#[pyfunction]
pub fn verify_cover(graph: &Graph, weights: [Floats<'_>; 3], solution: [Floats<'_>; 3]) -> PyResult<(f64, f64)> {
    let problem = CoverProblem::new(&graph.0)
        .cost(weights[0].as_slice()?)
        .demand(weights[1].as_slice()?)
        .penalty(weights[2].as_slice()?);
    verify::cover(&problem, solution[0].as_slice()?, solution[1].as_slice()?, solution[2].as_slice()?).map_err(disproof)
}

#[pyfunction]
pub fn dominate<'py>(
    py: Python<'py>,
    graph: &Graph,
    cost: Floats<'py>,
    independent: bool,
    search: Search,
) -> PyResult<Bound<'py, PyDict>> {
    let (cost, graph) = (cost.as_slice()?, &graph.0);
    exactly!(py, |result, T| {
        let solve = if independent { Domination::independent } else { Domination::search };
        let found = search.run(result, |effort| solve(graph, &numbers::<T>(cost)?, effort))?;
        then(found, |found| {
            describe(result, found.cover()).and_then(|()| result.set_item("hole", hole(py, found.hole())?))
        })?
    })
}

/// (node, toward, offset, radius, cost or penalty).
type Place = (usize, Option<usize>, f64, f64, f64);

/// The nodes, the edges as (node, node, length), the sites and the clients.
#[derive(FromPyObject)]
pub struct Siting(usize, Vec<(usize, usize, f64)>, Vec<Place>, Vec<Place>);

impl Siting {
    fn with<T: Number, R>(
        &self,
        job: impl FnOnce(&Network, &[Site<T>], &[Client<T>]) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let Self(nodes, edges, sites, clients) = self;
        let point = |&(node, toward, offset, ..): &Place| -> Result<Point, Error> {
            toward.map_or(Ok(Point::at(node)), |toward| Ok(Point::along(node, toward, Decimal::of(offset)?)))
        };
        let site = |place: &Place| Ok(Site::new(point(place)?, Decimal::of(place.3)?, T::of(place.4)?));
        let client = |place: &Place| {
            let client = Client::new(point(place)?).radius(Decimal::of(place.3)?);
            Ok(penalty(place.4)?.into_iter().fold(client, Client::penalty))
        };

        let edges = edges
            .iter()
            .map(|&(from, to, length)| Ok((from, to, Decimal::of(length)?)))
            .collect::<Result<Vec<_>, Error>>()?;
        let sites = sites.iter().map(site).collect::<Result<Vec<_>, Error>>()?;
        job(
            &Network::with_loops(*nodes, edges)?,
            &sites,
            &clients.iter().map(client).collect::<Result<Vec<_>, Error>>()?,
        )
    }
}

#[pyfunction]
pub fn locate(py: Python<'_>, siting: Siting, search: Search) -> PyResult<Bound<'_, PyDict>> {
    exactly!(py, |result, T| {
        let found = search.run(result, |effort| {
            siting.with::<T, _>(|network, sites, clients| network.search(sites, clients, effort))
        })?;
        then(found, |location| {
            result.set_item("open", location.open())?;
            result.set_item("served_by", location.served_by())?;
            describe(result, location.cover())
        })?
    })
}

#[pyfunction]
pub fn reach(py: Python<'_>, siting: Siting) -> PyResult<Graph> {
    py.detach(|| siting.with::<f64, _>(Network::reach)).map(Graph).map_err(exception)
}
