//! Which set has which item: a list of pairs, a grid, or a published problem.

use super::base::header::Fit;
use super::base::names::Names;
use super::base::numbers::{is_missing, truth};
use super::base::refusal::Result;
use super::base::sheet::Sheet;
use super::base::text::quoted;
use super::columns::Table;
use super::formats::published::{ProblemLine, SetsFormat, graph_of, or_library, starts_with_sizes};
use super::grid;
use super::keys::Keys;
use super::reader::Reader;
use super::weights::{OF_ITEMS, OF_SETS, Weights, admit};
use crate::{BipartiteGraph, Decimal};

const PAIR: [&str; 2] = ["item", "set"];
/// Headers of a number for each pair, which would decide whether or how far the set covers the item.
const MEASURES: [&str; 8] = ["value", "count", "amount", "quantity", "coefficient", "probability", "share", "coverage"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Matrix,
    Grid,
    Pairs,
}

/// The pattern, whose rows are the items and whose columns are the sets.
pub struct Sets {
    pub graph: BipartiteGraph,
    item_names: Option<Names>,
    set_names: Option<Names>,
    layout: Layout,
}

impl From<BipartiteGraph> for Sets {
    fn from(graph: BipartiteGraph) -> Self {
        Self { graph, item_names: None, set_names: None, layout: Layout::Matrix }
    }
}

impl Sets {
    /// Whether a file that starts with this text may be a grid or pairs, and is no matrix that has lost its banner.
    pub fn may_be_table(start: &str) -> bool {
        !starts_with_sizes(start)
    }

    pub fn is_table(&self) -> bool {
        self.layout != Layout::Matrix
    }

    pub fn items(&self) -> Keys<'_> {
        let noun = if self.is_table() { "item" } else { "row" };
        Keys {
            column: "item",
            noun,
            len: self.graph.nrows(),
            names: self.item_names.as_ref(),
            has_order: self.layout != Layout::Pairs,
        }
    }

    /// The columns of weights with their keys: cost, demand, penalty, and the lower and the upper limit.
    pub fn columns(&self) -> [(&'static str, Keys<'_>); 5] {
        let (items, sets) = (self.items(), self.sets());
        [("cost", sets), ("demand", items), ("penalty", items), ("min", sets), ("max", sets)]
    }

    pub fn sets(&self) -> Keys<'_> {
        let noun = if self.is_table() { "set" } else { "column" };
        Keys { column: "set", noun, len: self.graph.ncols(), names: self.set_names.as_ref(), ..self.items() }
    }
}

impl Reader {
    /// The pattern, and the weights that the file has. `needs_cost` says that a default stands in for costs that it
    /// lacks.
    pub fn sets(&self, sheet: Sheet, format: Option<SetsFormat>, needs_cost: bool) -> Result<(Sets, Weights)> {
        let mut weights = Weights::default();
        if let Some(text) = sheet.text() {
            if let Some(problem) = ProblemLine::of(text) {
                return Ok((problem.hitting_sets(&sheet.origin, text)?.into(), weights));
            } else if format.is_some() || starts_with_sizes(text) {
                let (graph, cost) = or_library(&sheet.origin, text, format)?;
                weights.default_cost = Some(cost);
                return Ok((graph.into(), weights));
            }
        }

        let table = Table::new(self, sheet)?;
        let origin = table.origin.clone();
        let sets = match table.top_rows().find(|&row| table.fits_in(row, &PAIR).iter().all(Option::is_some)) {
            Some(header) => pairs(table, header, needs_cost, &mut weights)?,
            None => {
                let grid::Grid { pairs, shape, items, sets } = grid::read(table, needs_cost, &mut weights)?;
                let graph = graph_of(&origin, shape.0, shape.1, pairs)?;
                Sets { graph, item_names: items, set_names: sets, layout: Layout::Grid }
            }
        };
        Ok((sets, weights))
    }
}

fn pairs(mut table: Table<'_>, header: usize, needs_cost: bool, weights: &mut Weights) -> Result<Sets> {
    table.take_header(header)?;
    let numeric = [&OF_SETS[..], &OF_ITEMS].concat();
    table.find(&PAIR)?;
    table.require(&PAIR)?;
    table.drop_blank_rows();
    table.find(&numeric)?;
    let services = table.find_service();
    check_unused(&table, needs_cost)?;
    table.settle_numbers(&numeric)?;
    table.report();

    // An item whose every pair says no is still to be covered.
    let (mut items, mut sets) = (Names::default(), Names::default());
    let (mut rows, mut pairs) = (Vec::with_capacity(table.cells.len()), Vec::with_capacity(table.cells.len()));
    for row in table.cells.rows() {
        let pair = (table.name(row, "item", &mut items)?, table.name(row, "set", &mut sets)?);
        rows.push(pair);
        pairs.extend(table.is_in_service(row, &services)?.then_some(pair));
    }
    if rows.is_empty() && !table.origin.is_frame {
        return Err(table.origin.refuse("there are no pairs below the header"));
    }
    table.check_names(&items, &["item"])?;
    table.check_names(&sets, &["set"])?;

    for (column, field) in numeric.iter().filter_map(|&column| Some((column, table.field(column)?))) {
        let values = if OF_SETS.contains(&column) {
            one_for_each(&table, column, field, "set", &sets, rows.iter().map(|pair| pair.1))?
        } else {
            one_for_each(&table, column, field, "item", &items, rows.iter().map(|pair| pair.0))?
        };
        weights.add_field(&table, column, field, values)?;
    }
    let graph = graph_of(&table.origin, items.len(), sets.len(), pairs)?;
    Ok(Sets { graph, item_names: Some(items), set_names: Some(sets), layout: Layout::Pairs })
}

/// Refuses a column that says no to a pair, measures it, limits it, or may be the costs.
fn check_unused(table: &Table<'_>, needs_cost: bool) -> Result<()> {
    table.check_no_marks(&["active", "inactive"])?;
    let mut has_numbers = false;
    for (field, heading) in table.unused().filter(|(_, heading)| !heading.is_harmless()) {
        if !table.is_numeric(field) || table.cells.column(field).all(|cell| truth(cell) == Some(true)) {
            continue;
        }
        if heading.is_one_of(&MEASURES) || heading.fit("length", &[]).is_some_and(|fit| fit > Fit::Named) {
            let cause = format!("each pair would cover its item, whatever its {}", quoted(&heading.text));
            return Err(table
                .origin
                .refuse(format!("{cause}; list only the pairs that do, and then {}", table.ignore(field))));
        }
        has_numbers = true;
    }
    table.check_no_rule(&[&OF_ITEMS[..], &OF_SETS].concat())?;
    if needs_cost && has_numbers { table.check_defaults(&["cost"]) } else { Ok(()) }
}

/// The value of each set or item, which any of its rows may give. `owners` has the one of each row.
fn one_for_each(
    table: &Table<'_>,
    column: &str,
    field: usize,
    noun: &str,
    names: &Names,
    owners: impl Iterator<Item = usize>,
) -> Result<Vec<Option<Decimal>>> {
    let mut found = vec![None; names.len()];
    for (row, owner) in owners.enumerate().filter(|&(row, _)| !is_missing(table.cells.text(row, field))) {
        let value = table.weight(row, field, column)?;
        let &mut (first, first_row) = found[owner].get_or_insert((value, row));
        if first != value {
            let (name, place) = (quoted(names.get(owner)), table.origin.place(table.cells.line(first_row)));
            let fault = format!(
                "differs from that in {place}, and the {noun} {name} can have only one; {}",
                table.ignore(field)
            );
            return Err(table.refuse_cell(row, field, column, fault));
        }
    }
    let absent = |owner: usize| {
        admit(column, None)
            .map_err(|_| table.origin.refuse(format!("the {noun} {} has no {column}", quoted(names.get(owner)))))
    };
    (0..names.len()).map(|owner| found[owner].map_or_else(|| absent(owner), |(value, _)| Ok(value))).collect()
}
