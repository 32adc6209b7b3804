//! Covering, domination and location. As in the commands, each float stands for its shortest decimal
//! digits and sums are exact; floating point serves only where fractions overflow.

use std::ops::ControlFlow;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use zerofill::table::{self, Amount, CoverWeights, Defaults, Reader, Sets, Siting};
use zerofill::{Cover, CoverProblem, CoverStatus, Decimal, Domination, Effort, Error, Obstruction, Weight, verify};

use crate::arrays::index_array;
use crate::errors::{disproof, exception};
use crate::patterns::{Graph, hole};
use crate::signals;
use crate::tables::{Options, Table, Weights, finish, refused};

type Floats<'py> = PyReadonlyArray1<'py, f64>;

trait Number: Weight + Copy + Send + Sync {
    const IS_EXACT: bool;

    fn of(value: Decimal) -> Self;
    fn float(self) -> f64;
}

impl Number for Decimal {
    const IS_EXACT: bool = true;

    fn of(value: Decimal) -> Self {
        value
    }
    fn float(self) -> f64 {
        self.to_f64()
    }
}

impl Number for f64 {
    const IS_EXACT: bool = false;

    fn of(value: Decimal) -> Self {
        value.to_f64()
    }
    fn float(self) -> f64 {
        self
    }
}

/// `None` is infinite.
fn floats(py: Python<'_>, values: impl IntoIterator<Item = Option<Decimal>>) -> Bound<'_, PyArray1<f64>> {
    PyArray1::from_iter(py, values.into_iter().map(|value| value.map_or(f64::INFINITY, Decimal::to_f64)))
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
            Obstruction::Limited(_) => "limited",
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

#[derive(FromPyObject)]
pub enum Pattern<'py> {
    Matrix(PyRef<'py, Graph>),
    Table(Table<'py>),
}

/// The vectors of a problem as `verify_cover` takes them: cost, demand, penalty, at_least and at_most.
fn arrays<'py>(py: Python<'py>, weights: &CoverWeights<Decimal>) -> [Bound<'py, PyArray1<f64>>; 5] {
    let CoverWeights { cost, demand, penalty, at_least, at_most } = weights;
    let finite = |values: &[Decimal]| floats(py, values.iter().copied().map(Some));
    [
        finite(cost),
        finite(demand),
        floats(py, penalty.iter().copied()),
        at_least.as_deref().map_or_else(|| PyArray1::zeros(py, cost.len(), false), finite),
        floats(py, (0..cost.len()).map(|set| at_most.as_ref()?[set])),
    ]
}

fn sets_of(reader: &Reader, pattern: Pattern<'_>, needs_cost: bool) -> PyResult<(Sets, table::Weights)> {
    match pattern {
        Pattern::Matrix(graph) => Ok((graph.0.clone().into(), table::Weights::default())),
        Pattern::Table(table) => reader.sets(table.sheet()?, None, needs_cost).map_err(refused),
    }
}

#[pyfunction]
pub fn read_sets(pattern: Pattern<'_>, options: Options) -> PyResult<Graph> {
    Ok(Graph(sets_of(&options.reader()?, pattern, false)?.0.graph))
}

/// `given` is cost, demand, penalty, at_least and at_most.
#[pyfunction]
pub fn cover<'py>(
    py: Python<'py>,
    pattern: Pattern<'py>,
    given: [Option<Weights<'py>>; 5],
    options: Options,
    whole: bool,
    search: Search,
) -> PyResult<Bound<'py, PyDict>> {
    let reader = options.reader()?;
    let (input, mut weights) = sets_of(&reader, pattern, given[0].is_none())?;
    for (given, (column, keys)) in given.iter().zip(input.columns()) {
        if let Some(given) = given {
            reader.weights(given.given()?, column, keys, &mut weights).map_err(refused)?;
        }
    }
    let unused = finish(&reader)?;
    let weights = weights.for_cover(input.items(), input.sets()).map_err(refused)?;
    if whole && !weights.demand.iter().all(|demand| demand.is_integer()) {
        return Err(PyValueError::new_err("whole=True needs whole demands; round them up"));
    }

    let result = exactly!(py, |result, T| {
        let found = search.run(result, |effort| weights.map(T::of).problem(&input.graph).search(effort))?;
        then(found, |cover| describe(result, &cover))?
    })?;
    result.set_item("unused_columns", unused)?;
    result.set_item("data", arrays(py, &weights))?;
    result.set_item("names", input.sets().names.map(table::Names::first_cells))?;
    result.set_item("graph", Graph(input.graph))?;
    Ok(result)
}

/// `solution` is (x, z, y). Returns their cost and their bound.
#[pyfunction]
pub fn verify_cover(graph: &Graph, data: [Floats<'_>; 5], solution: [Floats<'_>; 3]) -> PyResult<(f64, f64)> {
    let problem = CoverProblem::new(&graph.0)
        .cost(data[0].as_slice()?)
        .demand(data[1].as_slice()?)
        .penalty(data[2].as_slice()?)
        .at_least(data[3].as_slice()?)
        .at_most(data[4].as_slice()?);
    verify::cover(&problem, solution[0].as_slice()?, solution[1].as_slice()?, solution[2].as_slice()?).map_err(disproof)
}

fn graph_of(reader: &Reader, pattern: Pattern<'_>) -> PyResult<table::Graph> {
    match pattern {
        Pattern::Matrix(graph) => reader.graph_of_matrix("G", graph.0.clone()),
        Pattern::Table(table) => reader.graph(table.sheet()?, None).map(|(graph, _)| graph),
    }
    .map_err(refused)
}

#[pyfunction]
pub fn read_graph(pattern: Pattern<'_>, options: Options) -> PyResult<Graph> {
    Ok(Graph(graph_of(&options.reader()?, pattern)?.adjacency))
}

/// `has_order` says that a list of edges starts with the nodes, in an order that the user can see.
#[pyfunction]
pub fn dominate<'py>(
    py: Python<'py>,
    pattern: Pattern<'py>,
    has_order: bool,
    cost: Weights<'py>,
    options: Options,
    independent: bool,
    search: Search,
) -> PyResult<Bound<'py, PyDict>> {
    let (reader, mut weights) = (options.reader()?, table::Weights::default());
    let mut graph = graph_of(&reader, pattern)?;
    graph.has_order |= has_order;
    reader.weights(cost.given()?, "cost", graph.vertices(), &mut weights).map_err(refused)?;
    let (unused, cost) = (finish(&reader)?, weights.take_cost(graph.adjacency.nrows()));

    let result = exactly!(py, |result, T| {
        let solve = if independent { Domination::independent } else { Domination::search };
        let cost: Vec<T> = cost.iter().copied().map(T::of).collect();
        let found = search.run(result, |effort| solve(&graph.adjacency, &cost, effort))?;
        then(found, |found| {
            describe(result, found.cover()).and_then(|()| result.set_item("hole", hole(py, found.hole())?))
        })?
    })?;
    result.set_item("unused_columns", unused)?;
    result.set_item("cost", floats(py, cost.into_iter().map(Some)))?;
    result.set_item("names", graph.vertices().names.map(table::Names::first_cells))?;
    result.set_item("graph", Graph(graph.adjacency))?;
    Ok(result)
}

/// The arguments of `locate`, with the digits of its numbers.
#[derive(FromPyObject)]
pub struct SitingTables<'py> {
    edges: Table<'py>,
    sites: Option<Table<'py>>,
    clients: Option<Table<'py>>,
    radius: Option<String>,
    cost: Option<String>,
    penalty: Option<String>,
    demand: Option<usize>,
}

impl SitingTables<'_> {
    fn read(&self, reader: &Reader) -> PyResult<Siting> {
        fn parse<T>(name: &str, digits: Option<&String>, admit: fn(Amount) -> Option<T>) -> PyResult<Option<T>> {
            let value = |digits: &String| {
                let value = digits.parse().and_then(|amount| admit(amount).ok_or("is not finite"));
                value.map_err(|fault| PyValueError::new_err(format!("the {name} {digits} {fault}")))
            };
            digits.map(value).transpose()
        }
        let defaults = Defaults {
            radius: parse("radius", self.radius.as_ref(), Amount::finite)?,
            cost: parse("cost", self.cost.as_ref(), Amount::finite)?,
            penalty: parse("penalty", self.penalty.as_ref(), Some)?,
            demand: self.demand,
        };
        let [sites, clients] = [&self.sites, &self.clients].map(|table| table.as_ref().map(Table::sheet).transpose());
        reader.siting(self.edges.sheet()?, sites?, clients?, defaults).map_err(refused)
    }
}

#[pyfunction]
pub fn locate<'py>(
    py: Python<'py>,
    tables: SitingTables<'py>,
    options: Options,
    search: Search,
) -> PyResult<Bound<'py, PyDict>> {
    let reader = options.reader()?;
    let (siting, unused) = (tables.read(&reader)?, finish(&reader)?);
    let result = exactly!(py, |result, T| {
        let (sites, clients) = siting.places(T::of);
        let found = search.run(result, |effort| siting.network.search(&sites, &clients, effort))?;
        then(found, |location| {
            result.set_item("open", location.open())?;
            result.set_item("served_by", location.served_by())?;
            result
                .set_item("sites_of", (0..clients.len()).map(|client| location.sites_of(client)).collect::<Vec<_>>())?;
            result.set_item("underserved", location.underserved())?;
            describe(result, location.cover())
        })?
    })?;
    result.set_item("unused_columns", unused)?;
    result.set_item("site_names", siting.site_names.first_cells())?;
    result.set_item("client_names", siting.client_names.first_cells())?;
    Ok(result)
}

/// Who is in reach of whom, and the vectors of that covering problem.
#[pyfunction]
pub fn reach<'py>(
    py: Python<'py>,
    tables: SitingTables<'py>,
    options: Options,
) -> PyResult<(Graph, [Bound<'py, PyArray1<f64>>; 5])> {
    let siting = tables.read(&options.reader()?)?;
    let (sites, clients) = siting.places(Decimal::to_f64);
    let graph = py.detach(|| siting.network.reach(&sites, &clients)).map_err(exception)?;
    let weights = CoverWeights {
        cost: siting.sites.iter().filter_map(|site| site.amount).collect(),
        demand: siting.clients.iter().map(|client| (client.demand as u64).into()).collect(),
        penalty: siting.clients.iter().map(|client| client.amount).collect(),
        at_least: None,
        at_most: Some(vec![Some(1.into()); sites.len()]),
    };
    Ok((Graph(graph), arrays(py, &weights)))
}
