//! Records a block's steps, and translates the block's row and column numbers to the caller's.

use crate::graph::side::{Lower, Upper};
use crate::lu::factor::steps::Steps;
use crate::lu::matrix::number::Number;
use crate::lu::strategy::Stop;

pub(super) struct Recorder<'a, 's, T> {
    pub steps: &'a mut Steps<'s, T>,
    /// The caller's number for each row and column of the block.
    pub names: [Vec<u32>; 2],
}

impl<T: Number> Recorder<'_, '_, T> {
    /// Returns the pivot's inverse.
    #[inline]
    pub fn begin_step(&mut self, row: u32, col: u32, pivot: T) -> T {
        self.steps.begin_step(self.names[Lower][row as usize], self.names[Upper][col as usize], pivot)
    }

    #[inline]
    pub fn lower(&mut self, row: u32, multiplier: T) {
        self.steps.push(Lower, self.names[Lower][row as usize], multiplier);
    }

    #[inline]
    pub fn upper(&mut self, col: u32, value: T) {
        self.steps.push(Upper, self.names[Upper][col as usize], value);
    }

    /// From now on the block is just these rows and columns.
    pub fn renumber(&mut self, kept: [&[u32]; 2]) {
        for (names, kept) in self.names.iter_mut().zip(kept) {
            *names = kept.iter().map(|&old| names[old as usize]).collect();
        }
    }

    /// The reason to stop at a column with no pivot.
    pub fn singular(&self, col: u32) -> Stop {
        Stop::ZeroPivot { col: self.names[Upper][col as usize] as usize }
    }
}
