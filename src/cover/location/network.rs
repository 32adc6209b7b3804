//! A forest with lengths, and the points on it.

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

/// A tree or a forest whose edges have exact lengths. See [`locate`](Self::locate).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Network {
    /// Each node's parent, or [`NONE`] at a root, and the length of the edge to it.
    pub(super) parents: Vec<u32>,
    pub(super) lengths: Vec<Decimal>,
}

impl Network {
    /// From (node, node, length) on the nodes `0..nodes`, in linear time.
    ///
    /// # Errors
    /// If an edge names another node or has a negative length, or the edges make a cycle.
    pub fn new<L: Into<Decimal>>(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize, L)>,
    ) -> Result<Self, Error> {
        check_shape(nodes, nodes)?;
        // Edge k has its ends at 2k and 2k + 1.
        let (mut ends, mut edge_lengths) = (Vec::new(), Vec::new());
        for (index, (from, to, length)) in edges.into_iter().enumerate() {
            let length: Decimal = length.into();
            Error::check_size("edges", index + 1)?;
            if from.max(to) >= nodes {
                return Err(Error::NotInNetwork { what: "edge", index });
            } else if length < Decimal::default() {
                return Err(Error::BadValue { what: "length", index });
            }
            ends.extend([from as u32, to as u32]);
            edge_lengths.push(length);
        }
        let ends_at = group_by_key(nodes, &ends);
        let mut network = Self { parents: vec![NONE; nodes], lengths: vec![Decimal::default(); nodes] };
        let (mut seen, mut stack) = (vec![false; nodes], Vec::new());
        for root in 0..nodes as u32 {
            if !std::mem::replace(&mut seen[root as usize], true) {
                stack.push((root, NONE));
            }
            while let Some((node, entered_by)) = stack.pop() {
                for &end in ends_at.line(node).iter().filter(|&&end| end != entered_by) {
                    let next = ends[end as usize ^ 1];
                    if std::mem::replace(&mut seen[next as usize], true) {
                        return Err(Error::Cycle { nodes: network.path(node, next) });
                    }
                    (network.parents[next as usize], network.lengths[next as usize]) =
                        (node, edge_lengths[end as usize / 2]);
                    stack.push((next, end ^ 1));
                }
            }
        }
        Ok(network)
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.parents.len()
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
