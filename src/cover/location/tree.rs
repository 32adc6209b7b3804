//! The network in whole numbers, with a node of its own for every point along an edge.

use super::{Network, Point};
use crate::Error;
use crate::cover::Decimal;
use crate::graph::{Compressed, NONE, Scatter, group_by_key, places};

/// Sums of four lengths or radii up to this size cannot overflow.
const LONGEST: i128 = i128::MAX / 4;

/// A site or a client: where it is, and its radius.
pub(super) type Ball = (Point, Decimal);

/// A spanning forest, with an edge of no length to close each loop.
pub(super) struct Tree {
    /// Each node's neighbours, with the distance to them. Nodes are numbered depth first, so that
    /// each part of the tree is close together in memory.
    pub neighbours: Compressed<i128>,
    pub roots: Vec<u32>,
    /// The sites and then the clients at each node, with their radii.
    pub balls: [Compressed<i128>; 2],
}

impl Tree {
    pub fn new(network: &Network, sites: &[Ball], clients: &[Ball]) -> Result<Self, Error> {
        Error::check_size("nodes, sites and clients", network.parents.len() + sites.len() + clients.len())?;
        let balls = sites.iter().chain(clients);
        let numbers =
            balls.clone().flat_map(|&(point, radius)| [point.offset, radius]).chain(network.lengths.iter().copied());
        let exponent = Decimal::common_exponent(numbers);
        let whole =
            |number: Decimal| number.digits_at(exponent).filter(|&digits| digits <= LONGEST).ok_or(Error::Overflow);
        let mut parents = network.parents.clone();
        let mut lengths = network.lengths.iter().map(|&length| whole(length)).collect::<Result<Vec<_>, _>>()?;
        lengths
            .iter()
            .try_fold(0, |total, length| Some(total + length).filter(|&total| total <= LONGEST))
            .ok_or(Error::Overflow)?;

        // Each ball as a node and a height on the edge above it.
        let mut cuts = Vec::new();
        let (mut nodes, mut radii) = (Vec::new(), Vec::new());
        for (k, &(point, radius)) in balls.enumerate() {
            let (what, index) = if k < sites.len() {
                (["site", "the radius or offset of site"], k)
            } else {
                (["client", "the radius or offset of client"], k - sites.len())
            };
            if radius.min(point.offset) < Decimal::default() {
                return Err(Error::BadValue { what: what[1], index });
            }

            let what = what[0];
            let (node, is_upwards) = network.lower_end(&point).ok_or(Error::NotInNetwork { what, index })?;
            if point.offset > network.lengths[node] {
                return Err(Error::BeyondEdge { what, index });
            }

            let height = if is_upwards { whole(point.offset)? } else { lengths[node] - whole(point.offset)? };
            cuts.extend((height > 0).then_some((node, height, k)));
            nodes.push(node as u32);
            radii.push(whole(radius)?);
        }

        // From the top down, so that what is left of each edge still starts at its lower end.
        cuts.sort_unstable_by(|a, b| b.cmp(a));
        for (node, height, k) in cuts {
            nodes[k] = parents.len() as u32;
            parents.push(parents[node]);
            lengths.push(lengths[node] - height);
            (parents[node], lengths[node]) = (nodes[k], height);
        }

        let names = places(&depth_first(&parents), parents.len());
        let loops =
            (network.nodes()..).zip(&network.loops).map(|(leaf, ends)| (names[leaf], names[ends.1 as usize], 0));
        let edges = || {
            (0..parents.len())
                .filter(|&node| parents[node] != NONE)
                .map(|node| (names[node], names[parents[node] as usize], lengths[node]))
                .chain(loops.clone())
        };
        let at_nodes = |span: std::ops::Range<usize>| {
            let first = span.start;
            by_node(names.len(), || span.clone().map(|k| (names[nodes[k] as usize], (k - first) as u32, radii[k])))
        };
        Ok(Self {
            neighbours: by_node(names.len(), || edges().flat_map(|(a, b, length)| [(a, b, length), (b, a, length)])),
            roots: (0..parents.len()).filter(|&node| parents[node] == NONE).map(|node| names[node]).collect(),
            balls: [at_nodes(0..sites.len()), at_nodes(sites.len()..nodes.len())],
        })
    }
}

fn depth_first(parents: &[u32]) -> Vec<u32> {
    let top = parents.len() as u32;
    let children = group_by_key(parents.len() + 1, &parents.iter().map(|&parent| parent.min(top)).collect::<Vec<_>>());
    let (mut order, mut stack) = (Vec::with_capacity(parents.len()), children.line(top).to_vec());
    while let Some(node) = stack.pop() {
        order.push(node);
        stack.extend(children.line(node));
    }
    order
}

fn by_node<I: Iterator<Item = (u32, u32, i128)>>(nodes: usize, entries: impl Fn() -> I) -> Compressed<i128> {
    let mut lengths = vec![0; nodes];
    entries().for_each(|(node, ..)| lengths[node as usize] += 1);
    let mut scatter = Scatter::new(lengths, 0);
    entries().for_each(|(node, member, value)| scatter.push(node, member, value));
    scatter.finish()
}
