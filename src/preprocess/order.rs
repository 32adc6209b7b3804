//! The complete order: the zero-fill pivots, and then the kernel on a full diagonal with little fill.

use crate::elimination::Elimination;
use crate::graph::{Compressed, Matrix, NONE, Permutation, maximum_matching, places, rows_of};
use crate::interrupt::Watch;
use crate::lu::order_on_large_diagonal;
use crate::{Error, LuOptions, Scalar};

impl Elimination {
    /// The rows of a complete order: those of the pivots, and then the kernel's in a fill-reducing order.
    ///
    /// With [`col_order`](Self::col_order) it puts an entry on each of the first
    /// [`structural_rank`](Self::structural_rank) places of the diagonal. The first call of either takes a matching and
    /// an ordering of the kernel. They see no values: [`orders_for`](Self::orders_for) does.
    pub fn row_order(&self) -> Permutation {
        self.pattern_orders().0.clone()
    }

    /// The columns of that order.
    pub fn col_order(&self) -> Permutation {
        self.pattern_orders().1.clone()
    }

    /// The row order and the column order for a solver that takes them as given, and prefers the diagonal.
    ///
    /// The kernel's diagonal gets large entries of `matrix`, so that few rows have to move. A value that is not finite
    /// counts as 1. A [symmetric](crate::BipartiteGraph::eliminate_symmetric) order keeps the matrix's own diagonal.
    ///
    /// ```
    /// use zerofill::BipartiteGraph;
    ///
    /// // A ring has no zero-fill pivot. Its large entries lie beside the diagonal.
    /// let a = nalgebra::dmatrix![1e-9, 1.0, 0.0; 0.0, 1e-9, 1.0; 1.0, 0.0, 1e-9];
    /// let (rows, cols) = BipartiteGraph::try_from(&a)?.eliminate().orders_for(&a)?;
    /// assert!((0..3).all(|k| a[(rows[k], cols[k])] == 1.0));
    /// # Ok::<(), zerofill::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the matrix has another shape than the pattern.
    pub fn orders_for<T: Scalar>(
        &self,
        matrix: &impl Matrix<Element = T>,
    ) -> Result<(Permutation, Permutation), Error> {
        self.orders_with_options(matrix, &LuOptions::new())
    }

    /// The same, and it stops if the options' [`interrupt`](LuOptions::interrupt) asks. The other options have no effect.
    ///
    /// # Errors
    /// As [`orders_for`](Self::orders_for), or if it is interrupted.
    pub fn orders_with_options<T: Scalar>(
        &self,
        matrix: &impl Matrix<Element = T>,
        options: &LuOptions,
    ) -> Result<(Permutation, Permutation), Error> {
        let (kernel, taken) = (self.kernel(), self.pivots().len());
        Error::check_length("a column of the matrix", taken + kernel.rows().len(), matrix.dimensions().0)?;
        Error::check_length("a row of the matrix", taken + kernel.cols().len(), matrix.dimensions().1)?;
        if self.is_symmetric || self.is_perfect() {
            return self.complete(&|_, _| 1.0, &options.watch());
        }

        let rows = rows_of(matrix, |&value| value, |sum, value| sum + value)?;
        let size = |row: usize, col: usize| {
            let size = rows.lines.find(row as u32, col as u32).map_or(0.0, |at| rows.values[at].length());
            if size.is_finite() { size } else { 1.0 }
        };
        self.complete(&size, &options.watch())
    }

    fn pattern_orders(&self) -> &(Permutation, Permutation) {
        let complete = || self.complete(&|_, _| 1.0, &Watch::new(None)).expect("only an interrupt stops an ordering");
        self.orders.0.get_or_init(complete)
    }

    /// Appends the ordered kernel to the pivots. `size(row, col)` is the magnitude of an entry of the matrix.
    fn complete(&self, size: &dyn Fn(usize, usize) -> f64, watch: &Watch) -> Result<(Permutation, Permutation), Error> {
        let (kernel, graph) = (self.kernel(), self.kernel().graph());
        let [rows, cols] = self.square_part();
        let names = places(&cols, graph.ncols());
        let mut square = Compressed::with_capacity(rows.len(), graph.nnz());
        for &row in &rows {
            let within = graph.rows.line(row).iter().filter(|&&col| names[col as usize] != NONE);
            let entry =
                |&col: &u32| (names[col as usize], size(kernel.rows()[row as usize], kernel.cols()[col as usize]));
            square.push_line(within.map(entry));
        }
        let [row_order, col_order] = order_on_large_diagonal(square, watch)?;

        let whole = |pivots: &mut dyn Iterator<Item = usize>, lines: &[usize], square: &[u32], order: &[u32]| {
            let ordered = order.iter().map(|&k| lines[square[k as usize] as usize]);
            let left_out = lines.iter().zip(places(square, lines.len())).filter(|line| line.1 == NONE);
            Permutation::trusted(pivots.chain(ordered).chain(left_out.map(|line| *line.0)).map(|line| line as u32))
        };
        Ok((
            whole(&mut self.pivots().iter().map(|pivot| pivot.0), kernel.rows(), &rows, &row_order),
            whole(&mut self.pivots().iter().map(|pivot| pivot.1), kernel.cols(), &cols, &col_order),
        ))
    }

    /// The rows and the columns of a largest part of the kernel that has full structural rank, by the kernel's numbers.
    /// The columns ascend. If that is the whole kernel, each row stands where the matrix's own diagonal would put it, about
    /// which most patterns are nearly symmetric.
    fn square_part(&self) -> [Vec<u32>; 2] {
        let graph = self.kernel().graph();
        let own_rows = self.own_rows();
        if self.structural_rank() - self.pivots().len() == graph.nrows().max(graph.ncols()) {
            return [own_rows, graph.cols.ids().collect()];
        }

        let is_entry = |&(row, col): &(u32, u32)| graph.contains(row as usize, col as usize);
        let diagonal: Vec<(u32, u32)> = own_rows.into_iter().zip(0..).filter(is_entry).collect();
        let matched = maximum_matching(&graph.rows, &graph.cols, &diagonal).into_iter().zip(0..);
        let (rows, cols) = matched.filter(|pair| pair.0 != NONE).unzip();
        [rows, cols]
    }

    /// For each column j of the kernel, the kernel's number of row j, or [`NONE`]. If that row has gone with the column j′
    /// of a pivot, row j′ takes its place, and so on. These chains are disjoint, so the time is linear.
    fn own_rows(&self) -> Vec<u32> {
        let kernel = self.kernel();
        let nrows = self.pivots().len() + kernel.rows().len();
        let (mut pivot_col, mut place) = (vec![None; nrows], vec![NONE; nrows]);
        self.pivots().iter().for_each(|&(row, col)| pivot_col[row] = Some(col));
        (0..).zip(kernel.rows()).for_each(|(number, &row)| place[row] = number);

        let own_row = |&col: &usize| {
            let chain = std::iter::successors(Some(col), |&row| *pivot_col.get(row)?);
            chain.last().and_then(|row| place.get(row).copied()).unwrap_or(NONE)
        };
        kernel.cols().iter().map(own_row).collect()
    }
}
