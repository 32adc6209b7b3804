//! What an entry of a picture stands for.

use super::canvas::Colour;

/// Where several share a cell, a later mark that is rare hides an earlier one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Entry,
    Block,
    Kernel,
    Underdetermined,
    Overdetermined,
    /// A zero-fill pivot, or an entry that can be one.
    Pivot,
    Hole,
}

impl Mark {
    pub const ALL: [Self; 7] =
        [Self::Entry, Self::Block, Self::Kernel, Self::Underdetermined, Self::Overdetermined, Self::Pivot, Self::Hole];

    /// Grey, and Okabe and Ito's colours for colour-blind readers. Those of one picture are unlike in lightness too.
    pub fn colour(self) -> Colour {
        Colour(match self {
            Self::Entry => [160, 160, 160],
            Self::Block | Self::Pivot => [0, 114, 178],
            Self::Kernel | Self::Underdetermined => [230, 159, 0],
            Self::Overdetermined => [213, 94, 0],
            Self::Hole => [0, 0, 0],
        })
    }
}
