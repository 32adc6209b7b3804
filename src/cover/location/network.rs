//! A network with lengths, and the points on it.

use crate::Error;
use crate::cover::Decimal;
use crate::graph::{NONE, check_shape, group_by_key};

/// A place in a [`Network`]: a node, or a point along an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub(super) node: usize,
    pub(super) toward: Option<usize>,
    pub(super) offset: Decimal,
}

impl Point {
    /// A node.
    pub fn at(node: usize) -> Self {
        Self { node, toward: None, offset: Decimal::default() }
    }

    /// The point at `offset` along the edge from `node` to `toward`.
    pub fn along(node: usize, toward: usize, offset: impl Into<Decimal>) -> Self {
        Self { node, toward: Some(toward), offset: offset.into() }
    }
}

/// Nodes, and edges with exact lengths. See [`locate`](Self::locate) and [`search`](Self::search).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Network {
    /// Each node's parent, or [`NONE`] at a root, and the length of the edge to it.
    pub(super) parents: Vec<u32>,
    pub(super) lengths: Vec<Decimal>,
    /// The (lesser, greater) ends of each edge that closes a loop, sorted. In the forest such an edge
    /// leads from its lesser end to a leaf of its own, after the real nodes, which stands for the other.
    pub(super) loops: Vec<(u32, u32)>,
}

impl Network {
    /// A tree or a forest, from (node, node, length) on the nodes `0..nodes`, in linear time.
    ///
    /// # Errors
    /// If an edge names another node or has a negative length, or the edges make a cycle.
    pub fn new<L: Into<Decimal>>(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize, L)>,
    ) -> Result<Self, Error> {
        let (network, closing) = Self::spanning(nodes, &checked_edges(nodes, edges)?);
        closing.first().map_or(Ok(()), |&(from, to, _)| Err(Error::Cycle { nodes: network.path(from, to) }))?;
        Ok(network)
    }

    /// Any network. Of several edges between two nodes only the shortest counts, also for a
    /// [`Point::along`] them, and an edge from a node to itself is dropped.
    ///
    /// # Errors
    /// If an edge names another node or has a negative length.
    pub fn with_loops<L: Into<Decimal>>(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize, L)>,
    ) -> Result<Self, Error> {
        let ordered = |&(from, to, length): &Edge| (from.min(to), from.max(to), length);
        let mut edges = checked_edges(nodes, edges)?;
        let (mut network, mut closing) = Self::spanning(nodes, &edges);
        if !closing.is_empty() {
            edges = edges.iter().map(ordered).filter(|edge| edge.0 != edge.1).collect();
            edges.sort_unstable();
            edges.dedup_by_key(|edge| (edge.0, edge.1));
            (network, closing) = Self::spanning(nodes, &edges);
        }
        Error::check_size("nodes and loops", nodes + closing.len())?;

        closing.iter_mut().for_each(|edge| *edge = ordered(edge));
        closing.sort_unstable();
        closing.dedup();
        for (lesser, greater, length) in closing {
            network.parents.push(lesser);
            network.lengths.push(length);
            network.loops.push((lesser, greater));
        }
        Ok(network)
    }

    /// A spanning forest, and the other edges, each once or twice.
    fn spanning(nodes: usize, edges: &[Edge]) -> (Self, Vec<Edge>) {
        // Edge k has its ends at 2k and 2k + 1.
        let ends: Vec<u32> = edges.iter().flat_map(|&(from, to, _)| [from, to]).collect();
        let ends_at = group_by_key(nodes, &ends);
        let mut network =
            Self { parents: vec![NONE; nodes], lengths: vec![Decimal::default(); nodes], loops: Vec::new() };

        let (mut seen, mut stack, mut closing) = (vec![false; nodes], Vec::new(), Vec::new());
        for root in 0..nodes as u32 {
            if !std::mem::replace(&mut seen[root as usize], true) {
                stack.push((root, NONE));
            }
            while let Some((node, entered_by)) = stack.pop() {
                for &end in ends_at.line(node).iter().filter(|&&end| end != entered_by) {
                    let (next, length) = (ends[end as usize ^ 1], edges[end as usize / 2].2);
                    if std::mem::replace(&mut seen[next as usize], true) {
                        closing.push((node, next, length));
                    } else {
                        (network.parents[next as usize], network.lengths[next as usize]) = (node, length);
                        stack.push((next, end ^ 1));
                    }
                }
            }
        }
        (network, closing)
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.parents.len() - self.loops.len()
    }

    /// The number of connected pieces.
    pub fn pieces(&self) -> usize {
        self.parents.iter().filter(|&&parent| parent == NONE).count()
    }

    /// The node of the forest below the edge that holds the point, and whether the point's offset counts from it.
    pub(super) fn lower_end(&self, point: &Point) -> Option<(usize, bool)> {
        let [node, toward] =
            [point.node, point.toward.unwrap_or(point.node)].map(|node| (node < self.nodes()).then_some(node as u32));
        let (node, toward) = node.zip(toward)?;
        if point.toward.is_none() || self.parents[node as usize] == toward {
            Some((node as usize, true))
        } else if self.parents[toward as usize] == node {
            Some((toward as usize, false))
        } else {
            let place = self.loops.binary_search(&(node.min(toward), node.max(toward))).ok()?;
            Some((self.nodes() + place, node > toward))
        }
    }

    /// The nodes from `from` to `to`, which are in one tree.
    fn path(&self, from: u32, to: u32) -> Vec<usize> {
        let to_root = |node: u32| -> Vec<usize> {
            let parent =
                |&node: &usize| Some(self.parents[node]).filter(|&parent| parent != NONE).map(|parent| parent as usize);
            std::iter::successors(Some(node as usize), parent).collect()
        };
        let (mut up, down) = (to_root(from), to_root(to));
        let shared = up.iter().rev().zip(down.iter().rev()).take_while(|(a, b)| a == b).count();
        up.truncate(up.len() + 1 - shared);
        up.extend(down.iter().rev().skip(shared));
        up
    }
}

type Edge = (u32, u32, Decimal);

fn checked_edges<L: Into<Decimal>>(
    nodes: usize,
    edges: impl IntoIterator<Item = (usize, usize, L)>,
) -> Result<Vec<Edge>, Error> {
    check_shape(nodes, nodes)?;
    let checked = edges.into_iter().enumerate().map(|(index, (from, to, length))| {
        let length: Decimal = length.into();
        Error::check_size("edges", index + 1)?;
        if from.max(to) >= nodes {
            Err(Error::NotInNetwork { what: "edge", index })
        } else if length < Decimal::default() {
            Err(Error::BadValue { what: "length", index })
        } else {
            Ok((from as u32, to as u32, length))
        }
    });
    checked.collect()
}
