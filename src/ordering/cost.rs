//! The size of a front, and what fronts cost.

/// Multiplications from which a block *fills heavily*. Its time is then in dense kernels, and relaxed supernodes repay
/// the zeros that they store.
const HEAVY: f64 = 5e7;

/// What it costs to move an entry of a front, in multiplications of a dense product.
pub const WORK_PER_MOVE: usize = 30;

/// A node of the assembly tree, which stands for one front.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrontSize {
    /// The unknowns that it eliminates.
    pub pivots: u32,
    /// An upper bound on the rows of its contribution block: the column count of L, without the pivots.
    pub col_count: u32,
}

impl FrontSize {
    /// Those of L below the diagonal. U has as many above it.
    pub fn entries(self) -> usize {
        self.pivots as usize * (2 * self.col_count as usize + self.pivots as usize - 1) / 2
    }

    /// About those of its partial LU factorization.
    pub fn multiplications(self) -> f64 {
        let pivots = f64::from(self.pivots);
        let col_count = f64::from(self.col_count);
        pivots * (col_count * (col_count + pivots) + pivots * pivots / 3.0)
    }

    /// Those multiplications, and as many as the moving of its entries is worth.
    pub fn work(self) -> f64 {
        self.multiplications() + Self::work_of_moving(f64::from(self.pivots + self.col_count).powi(2))
    }

    pub fn work_of_moving(entries: f64) -> f64 {
        WORK_PER_MOVE as f64 * entries
    }
}

/// What some fronts take if no pivot is delayed. `entries` and `indices` count one side of the diagonal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub entries: usize,
    pub indices: usize,
    pub pivots: usize,
    pub multiplications: f64,
    /// Rows times columns, summed.
    pub area: f64,
    /// In rows.
    pub largest_front: usize,
}

impl Cost {
    pub fn of(nodes: &[FrontSize]) -> Self {
        nodes.iter().filter(|node| node.pivots > 0).fold(Self::default(), |cost, node| Self {
            entries: cost.entries + node.entries(),
            indices: cost.indices + node.col_count as usize,
            pivots: cost.pivots + node.pivots as usize,
            multiplications: cost.multiplications + node.multiplications(),
            area: cost.area + f64::from(node.pivots + node.col_count).powi(2),
            largest_front: cost.largest_front.max((node.pivots + node.col_count) as usize),
        })
    }

    pub fn is_heavy(&self) -> bool {
        self.multiplications > HEAVY
    }
}
