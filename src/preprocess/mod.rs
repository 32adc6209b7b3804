//! What is known before any arithmetic, for whichever solver follows: a complete order, the blocks and the cost.

mod analysis;
mod order;
mod verify;

pub use analysis::{Analysis, Blocks};
pub use verify::verify_decomposition;
