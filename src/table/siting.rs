//! The three tables of `locate`, turned into a network with sites and clients that have names.

use super::base::header::Fit;
use super::base::names::Names;
use super::base::numbers::Amount;
use super::base::refusal::Result;
use super::base::sheet::Sheet;
use super::base::text::{count, quoted};
use super::columns::Table;
use super::distances::{Link, Sides, add_diagonal, unchain};
use super::edges::{Edge, Edges};
use super::formats::epanet;
use super::places::{Defaults, Kind, Place, Places};
use super::reader::Reader;
use crate::{Client, Decimal, Network, Point, Site};

const EDGE: [&str; 3] = ["from", "to", "length"];

pub struct Siting {
    pub network: Network,
    /// Whether a site or a client has a radius above 0.
    pub has_radius: bool,
    pub sites: Vec<Place>,
    pub clients: Vec<Place>,
    pub site_names: Names,
    pub client_names: Names,
    /// What to say if the sums overflow.
    pub overflow: String,
}

impl Siting {
    /// The sites and the clients, with their costs and penalties in another type of number.
    pub fn places<T>(&self, convert: fn(Decimal) -> T) -> (Vec<Site<T>>, Vec<Client<T>>) {
        let point = |place: &Place| {
            place.along.map_or(Point::at(place.node), |(toward, offset)| Point::along(place.node, toward, offset))
        };
        let site = |place: &Place| Site::new(point(place), place.radius, convert(place.amount.unwrap_or_default()));
        let client = |place: &Place| {
            let client = Client::new(point(place)).radius(place.radius).demand(place.demand);
            place.amount.map(convert).into_iter().fold(client, Client::penalty)
        };
        (self.sites.iter().map(site).collect(), self.clients.iter().map(client).collect())
    }
}

impl Reader {
    /// Without a table of sites or of clients, there is one at every node.
    pub fn siting(
        &self,
        edges: Sheet,
        sites: Option<Sheet>,
        clients: Option<Sheet>,
        defaults: Defaults,
    ) -> Result<Siting> {
        let mut table = epanet::read(self, &edges)?.map_or_else(|| Table::new(self, edges), Ok)?;
        take_columns(&mut table)?;
        let edges = Edges::read(&mut table, false)?;
        table.report();
        let mut links = lengths(&table, &edges)?;
        let overflow = overflow(&table, &edges, &links);

        let read = |sheet: Option<Sheet>, kind| {
            sheet.map(|sheet| Places::read(self, sheet, kind, &edges.nodes, defaults)).transpose()
        };
        let (sites, clients) = (read(sites, Kind::Site)?, read(clients, Kind::Client)?);
        let (len, is_direct, mut sides) = (edges.nodes.len(), self.options.distances, Sides::new(&edges));
        if !is_direct {
            check_network(&table, &edges, &links, &sides, [sites.as_ref(), clients.as_ref()])?;
        } else if self.options.undirected {
            links.extend(links.clone().into_iter().map(|(from, to, length)| (to, from, length)));
            sides = Sides { is_origin: vec![true; len], is_destination: vec![true; len] };
        } else if !sides.fit(sites.as_ref(), clients.as_ref()) && sides.swapped().fit(sites.as_ref(), clients.as_ref())
        {
            links.iter_mut().for_each(|link| std::mem::swap(&mut link.0, &mut link.1));
            sides = sides.swapped();
        }

        let everywhere =
            |kind, side: &[bool]| Places::at_nodes(kind, &edges.nodes, |node| !is_direct || side[node], defaults);
        let mut sites = sites.unwrap_or_else(|| everywhere(Kind::Site, &sides.is_origin));
        let mut clients = clients.unwrap_or_else(|| everywhere(Kind::Client, &sides.is_destination));
        check_demands(&clients, sites.list.len())?;
        for (places, side) in [(&sites, &sides.is_origin), (&clients, &sides.is_destination)] {
            check_points(places, &links, is_direct.then_some(side))?;
        }
        let has_radius = sites.list.iter().chain(&clients.list).any(|place| place.radius > Decimal::default());
        if is_direct {
            add_diagonal(&table, &edges, &sides, &mut links)?;
            unchain(len, &mut links, &mut sites.list, &mut clients.list)
                .ok_or_else(|| table.origin.refuse(&overflow))?;
        }

        let network = Network::with_loops(if is_direct { 2 * len } else { len }, links)
            .map_err(|error| table.origin.refuse(error))?;
        Ok(Siting {
            network,
            has_radius,
            sites: sites.list,
            clients: clients.list,
            site_names: sites.names,
            client_names: clients.names,
            overflow,
        })
    }
}

fn take_columns(table: &mut Table<'_>) -> Result<()> {
    table.take_known_header(&EDGE, &EDGE)?;
    let fit = table.best("length")?;
    table.find(&EDGE)?;
    table.require(&EDGE)?;
    table.drop_blank_rows();
    if let (Some((Fit::Weak, field)), Some(rival)) =
        (fit, fit.filter(|fit| fit.0 == Fit::Weak).and_then(|_| table.unused_numbers()))
    {
        return Err(table.refuse_choice("length", &[field, rival]));
    }
    table.settle_numbers(&["length"])
}

/// An infinite length is no link.
fn lengths(table: &Table<'_>, edges: &Edges) -> Result<Vec<Link>> {
    let (field, mut links) = (table.field("length").unwrap_or_default(), Vec::with_capacity(edges.edges.len()));
    for edge in &edges.edges {
        match table.amount_at(edge.row, field, "length")? {
            Some(Amount::Finite(length)) => links.push((edge.from, edge.to, length)),
            Some(Amount::Infinite) => {}
            None => return Err(table.refuse_cell(edge.row, field, "length", "is missing")),
        }
    }
    Ok(links)
}

/// The first edge between these nodes.
fn edge_of(edges: &Edges, from: usize, to: usize) -> Option<Edge> {
    edges.edges.iter().copied().find(|edge| (edge.from, edge.to) == (from, to))
}

/// It names the least length above 0, which is the likeliest to be rounding noise.
fn overflow(table: &Table<'_>, edges: &Edges, links: &[Link]) -> String {
    let least = links.iter().filter(|link| link.2 > Decimal::default()).min_by_key(|link| link.2);
    let place = |&(from, to, length): &Link| {
        Some((length, table.origin.place(table.cells.line(edge_of(edges, from, to)?.row))))
    };
    let least = least.and_then(place).map(|(length, place)| format!(". The least length is {length}, in {place}"));
    format!("the distances or the costs need more than 37 digits; round them{}", least.unwrap_or_default())
}

/// The shortest link from each node to each other, sorted.
fn shortest(links: impl Iterator<Item = Link>) -> Vec<Link> {
    let mut links: Vec<Link> = links.filter(|link| link.0 != link.1).collect();
    links.sort_unstable();
    links.dedup_by_key(|link| (link.0, link.1));
    links
}

fn length_of(shortest: &[Link], from: usize, to: usize) -> Option<Decimal> {
    shortest.binary_search_by_key(&(from, to), |link| (link.0, link.1)).ok().map(|at| shortest[at].2)
}

/// Refuses rows that may be distances between places, and a way back of another length. `given` has any tables of
/// sites and of clients.
fn check_network(
    table: &Table<'_>,
    edges: &Edges,
    links: &[Link],
    sides: &Sides,
    given: [Option<&Places<'_>>; 2],
) -> Result<()> {
    let (options, arcs, [sites, clients]) = (&table.options, shortest(links.iter().copied()), given);
    let pairs = arcs.iter().filter(|arc| arc.0 < arc.1 || length_of(&arcs, arc.1, arc.0).is_none()).count();
    let are_apart = sites.and(clients).is_some() && (sides.fit(sites, clients) || sides.swapped().fit(sites, clients));
    if let Some(evidence) = sides.evidence(table, links, pairs, are_apart).filter(|_| !options.network) {
        let [direct, chained] = ["distances", "network"].map(|name| options.switch(name));
        let advice = format!("{direct} takes each row as it stands, and {chained} chains the rows into routes");
        return Err(table.origin.refuse(format!("this may be a table of distances, as {evidence}; {advice}")));
    }

    let is_uneven =
        |arc: &&Link| !options.undirected && length_of(&arcs, arc.1, arc.0).is_some_and(|back| back < arc.2);
    let Some(edge) = arcs.iter().find(is_uneven).and_then(|arc| edge_of(edges, arc.0, arc.1)) else { return Ok(()) };
    let cause = format!("{} is longer than the way back, and direction is not followed", edges.describe(edge));
    Err(table.at(edge.row, format!("{cause}; {} lets the shorter serve both ways", options.switch("undirected"))))
}

/// A column `demand` often has loads, where this one counts sites.
fn check_demands(clients: &Places<'_>, sites: usize) -> Result<()> {
    let Some((table, field)) = clients.table.as_ref().and_then(|table| Some((table, table.field("demand")?))) else {
        return Ok(());
    };
    let is_odd = |&row: &usize| clients.list[row].demand > sites.max(1) && !table.cells.text(row, field).is_empty();
    let Some(row) = table.cells.rows().find(is_odd) else { return Ok(()) };
    let fault =
        format!("is not a number of different sites, as there are {}; {}", count(sites, "site"), table.ignore(field));
    Err(table.refuse_cell(row, field, "demand", fault))
}

/// Refuses a point that is on no edge. In a table of distances, each must be a node on its own `side`.
fn check_points(places: &Places<'_>, links: &[Link], side: Option<&Vec<bool>>) -> Result<()> {
    let Some(table) = &places.table else { return Ok(()) };
    let has_offsets = places.list.iter().any(|place| place.along.is_some());
    let edges = shortest(links.iter().filter(|_| has_offsets).map(|&(a, b, length)| (a.min(b), a.max(b), length)));
    for (row, place) in places.list.iter().enumerate() {
        let name = |column| quoted(table.cell(row, column).text);
        let fault = match (place.along, side) {
            (None, Some(side)) if !side[place.node] => format!("{} is not at this end of any distance", name("node")),
            (None, _) => continue,
            (Some(_), Some(_)) => "a table of distances has no edges to lie along".into(),
            (Some((toward, offset)), None) => match length_of(&edges, place.node.min(toward), place.node.max(toward)) {
                Some(length) if offset <= length => continue,
                Some(_) => format!(
                    "the offset {offset} is beyond the end of the edge from {} to {}",
                    name("node"),
                    name("toward")
                ),
                None => format!("there is no edge from {} to {}", name("node"), name("toward")),
            },
        };
        return Err(table.at(row, fault));
    }
    Ok(())
}
