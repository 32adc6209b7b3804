//! A table of distances or travel times, whose rows must not be chained into routes.

use super::base::refusal::Result;
use super::base::text::quoted;
use super::columns::Table;
use super::edges::Edges;
use super::places::{Place, Places};
use crate::Decimal;

/// Words in the headers of such a table's ends.
const TWO_KINDS: [&str; 8] = ["origin", "destination", "dest", "site", "facility", "depot", "client", "customer"];
/// Where one of so many nodes is at a distance from itself, the two ends are two kinds of place. Roads have a few
/// loops too.
const NODES_PER_LOOP: usize = 50;

/// (from, to, length).
pub type Link = (usize, usize, Decimal);

/// Whether each node is in the column `from`, and whether it is in `to`.
pub struct Sides {
    pub is_origin: Vec<bool>,
    pub is_destination: Vec<bool>,
}

impl Sides {
    pub fn new(Edges { nodes, edges }: &Edges) -> Self {
        let mut sides = Self { is_origin: vec![false; nodes.len()], is_destination: vec![false; nodes.len()] };
        for edge in edges {
            sides.is_origin[edge.from] = true;
            sides.is_destination[edge.to] = true;
        }
        sides
    }

    pub fn swapped(&self) -> Self {
        Self { is_origin: self.is_destination.clone(), is_destination: self.is_origin.clone() }
    }

    /// Whether any given sites are origins, and any given clients destinations.
    pub fn fit(&self, sites: Option<&Places<'_>>, clients: Option<&Places<'_>>) -> bool {
        let are_on = |places: Option<&Places<'_>>, side: &[bool]| {
            places.iter().flat_map(|places| &places.list).all(|place| side[place.node])
        };
        are_on(sites, &self.is_origin) && are_on(clients, &self.is_destination)
    }

    /// Why the rows look like distances between places, if they do. `pairs` counts the pairs of different nodes that
    /// have a row, and `are_apart` says that the sites are given on one side and the clients on the other.
    pub fn evidence(&self, table: &Table<'_>, links: &[Link], pairs: usize, are_apart: bool) -> Option<&'static str> {
        let len = self.is_origin.len();
        let [origins, destinations] =
            [&self.is_origin, &self.is_destination].map(|side| side.iter().filter(|&&is_on| is_on).count());
        let is_two_sided = (0..len).all(|node| !(self.is_origin[node] && self.is_destination[node]));
        let can_chain = origins > 1 && destinations > 1 && pairs > destinations;
        let is_headed = ["from", "to"].iter().any(|end| {
            table.field(end).and_then(|field| table.heading(field)).is_some_and(|own| own.has_any_of(&TWO_KINDS))
        });
        // An edge has a length. A distance or a time may as well lie between places that no edge joins.
        let has_lengths = table
            .field("length")
            .and_then(|field| table.heading(field))
            .is_some_and(|own| own.has_any_of(&["length", "len", "leng"]));
        let loops = links.iter().filter(|link| link.0 == link.1 && link.2 > Decimal::default()).count();

        if loops >= 2.max(len / NODES_PER_LOOP) {
            Some("several places are at a distance from themselves")
        } else if is_headed && pairs > 1 && (is_two_sided || pairs >= len) {
            Some("the header names two kinds of place")
        } else if is_two_sided && can_chain && (!has_lengths || pairs >= len || are_apart) {
            Some("no place is at both ends")
        } else {
            (len > 3 && 2 * pairs == len * (len - 1)).then_some("every two places have a row")
        }
    }
}

/// Adds the distance 0 from a place to itself where it is at both ends, and can only be one place.
pub fn add_diagonal(table: &Table<'_>, edges: &Edges, sides: &Sides, links: &mut Vec<Link>) -> Result<()> {
    let len = edges.nodes.len();
    let mut is_listed = vec![false; len];
    links.iter().filter(|link| link.0 == link.1).for_each(|link| is_listed[link.0] = true);
    let lacking: Vec<usize> =
        (0..len).filter(|&node| sides.is_origin[node] && sides.is_destination[node] && !is_listed[node]).collect();
    let are_two_kinds = links.iter().any(|link| link.0 == link.1 && link.2 > Decimal::default());
    let is_complete = lacking.len() == len && edges.edges.len() == len * len.saturating_sub(1);

    if table.options.undirected || is_complete {
        links.extend(lacking.into_iter().map(|node| (node, node, Decimal::default())));
    } else if let Some(&node) = lacking.first().filter(|_| !are_two_kinds) {
        let cause = format!("{} is at both ends, and has no distance to itself", quoted(edges.nodes.get(node)));
        let advice = format!(
            "add those rows, or say with {} that each row serves both ways",
            table.options.switch("undirected")
        );
        return Err(table.origin.refuse(format!("{cause}; {advice}. Give two kinds of place different names")));
    }
    Ok(())
}

/// Turns distances between `len` places into a network of 2 `len` nodes in which no route of several rows is in reach.
///
/// Sites stand at the origins and clients at copies of the destinations. Let D be the longest distance that is in
/// reach at all. Radii are cut to D, and M = 2 D + 1 is added to each distance and to each site's radius. A site then
/// reaches less than 2 M, and a route from an origin to a destination that is not one row has at least three.
/// `None` if the sums need too many digits.
pub fn unchain(len: usize, links: &mut Vec<Link>, sites: &mut [Place], clients: &mut [Place]) -> Option<()> {
    let sum = |a: Decimal, b: Decimal| a.checked_sub(Decimal::default().checked_sub(b)?);
    let [site_radius, client_radius] =
        [&*sites, &*clients].map(|places| places.iter().map(|place| place.radius).max().unwrap_or_default());
    let reach = sum(site_radius, client_radius)?;
    links.retain(|link| link.2 <= reach);
    let longest = links.iter().map(|link| link.2).max().unwrap_or_default();
    let margin = sum(sum(longest, longest)?, 1.into())?;

    for link in links {
        link.1 += len;
        link.2 = sum(link.2, margin)?;
    }
    for site in sites {
        site.radius = sum(site.radius.min(longest), margin)?;
    }
    for client in clients {
        client.node += len;
        client.radius = client.radius.min(longest);
    }
    Some(())
}
