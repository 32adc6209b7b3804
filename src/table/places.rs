//! The sites or the clients of a network.

use super::base::cells::{Cell, counts};
use super::base::header::{Fit, Heading};
use super::base::names::Names;
use super::base::numbers::{Amount, is_missing};
use super::base::records::{BLANKS, ONE_COLUMN};
use super::base::refusal::Result;
use super::base::separator;
use super::base::sheet::Sheet;
use super::base::text::quoted;
use super::columns::{TITLE_ROWS, Table};
use super::reader::Reader;
use crate::Decimal;

/// What stands in where a table of sites or of clients says nothing.
#[derive(Clone, Copy, Default)]
pub struct Defaults {
    /// A site's. That of a client is 0.
    pub radius: Option<Decimal>,
    pub cost: Option<Decimal>,
    pub penalty: Option<Amount>,
    pub demand: Option<usize>,
}

/// A site or a client.
#[derive(Clone, Copy)]
pub struct Place {
    pub node: usize,
    /// The other end of the edge that it lies on, and how far along.
    pub along: Option<(usize, Decimal)>,
    pub radius: Decimal,
    /// A site's cost, or a client's penalty, which is `None` if it is infinite.
    pub amount: Option<Decimal>,
    /// How many sites a client needs.
    pub demand: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Site,
    Client,
}

impl Kind {
    /// The columns of numbers, but for `offset`.
    fn columns(self) -> &'static [&'static str] {
        if self == Self::Site { &["cost", "radius"] } else { &["penalty", "radius", "demand"] }
    }

    /// One at a node, about which no table says anything.
    pub fn default_at(self, node: usize, defaults: Defaults) -> Place {
        let (radius, amount) = match self {
            Self::Site => (defaults.radius, defaults.cost.or(Some(1.into()))),
            Self::Client => (None, defaults.penalty.and_then(Amount::finite)),
        };
        Place { node, along: None, radius: radius.unwrap_or_default(), amount, demand: defaults.demand.unwrap_or(1) }
    }

    /// Whether an option of the column's name is given.
    fn is_given(self, column: &str, defaults: Defaults) -> bool {
        match column {
            "cost" => defaults.cost.is_some(),
            "penalty" => defaults.penalty.is_some(),
            "demand" => defaults.demand.is_some(),
            _ => self == Self::Site && defaults.radius.is_some(),
        }
    }
}

pub struct Places<'r> {
    pub list: Vec<Place>,
    pub names: Names,
    /// Its rows are the places. Without it there is one at every node.
    pub table: Option<Table<'r>>,
}

impl<'r> Places<'r> {
    pub fn at_nodes(kind: Kind, nodes: &Names, is_wanted: impl Fn(usize) -> bool, defaults: Defaults) -> Self {
        let mut places = Self { list: Vec::new(), names: Names::default(), table: None };
        for node in (0..nodes.len()).filter(|&node| is_wanted(node)) {
            places.names.insert(Cell { text: nodes.get(node), is_typed: false, id: nodes.first_cells()[node] });
            places.list.push(kind.default_at(node, defaults));
        }
        places
    }

    pub fn read(reader: &'r Reader, sheet: Sheet, kind: Kind, nodes: &Names, defaults: Defaults) -> Result<Self> {
        let mut table = columns(reader, sheet, kind, nodes)?;
        let services = table.find_service();
        table.check_no_rule(kind.columns())?;
        let defaulted =
            kind.columns().iter().copied().filter(|&column| column != "demand" && !kind.is_given(column, defaults));
        table.check_defaults(&defaulted.collect::<Vec<_>>())?;
        table.check_no_marks(&["active", "inactive"])?;
        table.settle_numbers(&[kind.columns(), &["offset"]].concat())?;
        table.report();

        let are_kept = table.cells.rows().map(|row| table.is_in_service(row, &services)).collect::<Result<Vec<_>>>()?;
        table.cells.retain(|_, row| are_kept[row]);
        let (mut list, mut names) = (Vec::with_capacity(table.cells.len()), Names::default());
        for row in table.cells.rows() {
            list.push(place(&table, row, kind, nodes, defaults)?);
            let node = Cell { text: nodes.get(list[row].node), ..table.cell(row, "node") };
            let name = Some(table.cell(row, "name")).filter(|name| !is_missing(name.text)).unwrap_or(node);
            if let (first, false) = names.insert(name) {
                let cause = format!(
                    "the name {} is repeated from {}",
                    quoted(name.text),
                    table.origin.place(table.cells.line(first))
                );
                return Err(table.at(row, format!("{cause}; give each row a name of its own")));
            }
        }
        Ok(Self { list, names, table: Some(table) })
    }
}

fn columns<'r>(reader: &'r Reader, sheet: Sheet, kind: Kind, nodes: &Names) -> Result<Table<'r>> {
    // The names in a table of one column may have blanks.
    let is_header =
        |line: &str| Heading::new(line.trim().trim_matches('"')).fit("node", &reader.options.columns).is_some();
    let sheet = match sheet
        .text()
        .filter(|text| separator::find(text) == BLANKS && text.lines().take(TITLE_ROWS).any(is_header))
    {
        Some(text) => sheet.split(text, ONE_COLUMN)?,
        None => sheet,
    };
    let columns = [&["node", "name", "toward", "offset"], kind.columns()].concat();
    let mut table = Table::new(reader, sheet)?;
    table.take_known_header(&columns, &["node"])?;
    let fit = table.best("node")?;
    table.find(&columns)?;

    // `id` and an index that does more than count may have the nodes, unless another column has nodes too.
    let has_nodes =
        |field: usize| table.cells.len() > 0 && table.cells.column(field).all(|cell| nodes.find(cell).is_some());
    let is_index = (table.heading(0).is_none() || table.origin.is_frame) && table.free().next() == Some(0);
    let only_counts = table.is_index(0) && counts(table.cells.column(0));
    let likely = match fit {
        Some((fit, field)) => (fit == Fit::Weak).then_some(field),
        None => (is_index && !only_counts && has_nodes(0)).then_some(0),
    };
    if let Some(field) = likely {
        if let Some((rival, _)) = table.unused().find(|&(other, _)| other != field && has_nodes(other)) {
            return Err(table.refuse_choice("node", &[field, rival]));
        } else if fit.is_none() {
            table.take("node", field);
        }
    }
    table.require(&["node"])?;
    table.drop_blank_rows();
    Ok(table)
}

fn place(table: &Table<'_>, row: usize, kind: Kind, nodes: &Names, defaults: Defaults) -> Result<Place> {
    let node = |name: &str| match nodes.find(name) {
        _ if name.is_empty() => Err(table.at(row, "the node is missing")),
        found => found.ok_or_else(|| table.at(row, format!("the node {} is in no edge of the network", quoted(name)))),
    };
    // `None` if the table says nothing, and `Some(None)` for infinity. An empty cost or radius of a site is more
    // likely a slip than a wish for the default.
    let number = |column: &'static str| -> Result<Option<Option<Decimal>>> {
        let Some(field) = table.field(column) else { return Ok(None) };
        if !is_missing(table.cells.text(row, field)) {
            table.weight(row, field, column).map(Some)
        } else if kind == Kind::Site && column != "offset" && !kind.is_given(column, defaults) {
            Err(table
                .at(row, format!("the {column} is missing; fill it in, or give {}", table.options.argument(column))))
        } else {
            Ok(None)
        }
    };

    let mut place = kind.default_at(node(table.cell(row, "node").text)?, defaults);
    let toward = Some(table.cell(row, "toward").text).filter(|&name| !is_missing(name) || nodes.find(name).is_some());
    place.along = match (toward, number("offset")?.flatten()) {
        (Some(toward), Some(offset)) => Some((node(toward)?, offset)),
        (None, offset) if offset.unwrap_or_default() == Decimal::default() => None,
        _ => return Err(table.at(row, "a point along an edge needs both \"toward\" and \"offset\"")),
    };
    place.radius = number("radius")?.flatten().unwrap_or(place.radius);
    place.amount = number(kind.columns()[0])?.unwrap_or(place.amount);
    if let Some(demand) = number("demand")?.flatten() {
        // One with a fraction is refused with those that are too large.
        place.demand = demand.to_string().parse().unwrap_or(usize::MAX);
    }
    Ok(place)
}
