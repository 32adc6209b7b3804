//! Joins the records of the [segments](Fork::list_segments) of fronts, which threads finish in any order, to the
//! record of the whole, in the order of the tree.

use std::ops::Range;

use crate::lu::factor::steps::Steps;
use crate::lu::matrix::number::Number;
use crate::lu::strategy::Stop;
use crate::ordering::AssemblyTree;
use crate::ordering::fork::Fork;

pub struct RecordJoiner<'a, 's, T> {
    tree: &'a AssemblyTree,
    steps: &'a mut Steps<'s, T>,
    /// The first front of each segment, and its record if that is finished but not yet joined.
    segments: Vec<(usize, Option<Steps<'s, T>>)>,
    /// The first step of each segment that has been joined.
    first_steps: Vec<usize>,
}

impl<'a, 's, T: Number> RecordJoiner<'a, 's, T> {
    pub fn new(tree: &'a AssemblyTree, steps: &'a mut Steps<'s, T>) -> Self {
        let mut segments = Vec::new();
        Fork::list_segments(0..tree.nodes.len(), &tree.forks, &mut segments);
        let segments = segments.into_iter().map(|[nodes, _]| (nodes.start, None)).collect();
        Self { tree, steps, segments, first_steps: Vec::new() }
    }

    /// The segment that starts at a front, or the one after the last.
    fn number(&self, node: usize) -> usize {
        self.segments.partition_point(|segment| segment.0 < node)
    }

    /// Takes the record of a segment, and joins all whose predecessors are joined. The sooner that is, the more of
    /// their memory the next ones reuse.
    pub fn add(&mut self, nodes: Range<usize>, record: Steps<'s, T>) -> Result<(), Stop> {
        let number = self.number(nodes.start);
        self.segments[number].1 = Some(record);
        while let Some(record) = self.segments.get_mut(self.first_steps.len()).and_then(|segment| segment.1.take()) {
            if self.first_steps.is_empty() {
                // Buffers that grew step by step would leave as much again in freed pieces, which the process keeps.
                self.steps.reserve(self.tree.cost.pivots, [0; 2], [self.tree.cost.indices; 2])?;
            }
            self.first_steps.push(self.steps.len());
            self.steps.append(record)?;
        }
        Ok(())
    }

    /// Records the forks, as ranges of steps. It comes after every segment has been added.
    pub fn close(&mut self) {
        debug_assert_eq!(self.first_steps.len(), self.segments.len());
        self.first_steps.push(self.steps.len());
        for &Fork { start, middle, end } in &self.tree.forks {
            let [start, middle, end] = [start, middle, end].map(|node| self.first_steps[self.number(node)]);
            self.steps.layout.forks.push(Fork { start, middle, end });
        }
    }
}
