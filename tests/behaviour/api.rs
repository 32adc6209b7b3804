//! Uses the public items with their types spelt out, so that a break in the API fails to compile. A break that is meant
//! needs its line in CHANGELOG.md.

use std::fmt::Debug;
use std::path::Path;

use nalgebra::{DMatrix, DVector, dmatrix, dvector};
use sprs::{CsMat, PermOwned};
use zerofill::io::{
    self, Element, Field, Format, FromFile, MatrixFile, ReadError, ReadErrorKind, Reader, Symmetry, Warning,
    WarningKind, Writer,
};
use zerofill::*;

type Outcome = Result<(), Box<dyn std::error::Error + Send + Sync>>;
type Pairs = Vec<(usize, usize)>;

/// What every result and option type offers.
fn plain<T: Clone + Debug + Send + Sync>(value: T) -> T {
    value
}

fn graph_of(matrix: &impl Matrix<Element = f64>) -> Result<BipartiteGraph, Error> {
    BipartiteGraph::from_matrix(matrix)
}

#[test]
fn graphs_and_orders() -> Outcome {
    let graph: BipartiteGraph = plain(BipartiteGraph::from_pairs(2, 2, [(0, 0), (1, 0), (1, 1)])?);
    let matrix: CsMat<f64> = graph.to_sprs();
    assert_eq!(
        (graph_of(&matrix)?, BipartiteGraph::try_from(&matrix)?),
        (graph.transpose().transpose(), graph.submatrix(&[0, 1], &[0, 1])?)
    );
    let sizes: [usize; 6] =
        [graph.nrows(), graph.ncols(), graph.nnz(), graph.row(1).len(), graph.col(9).len(), MAX_SIZE];
    assert_eq!(sizes, [2, 2, 3, 2, 0, (1 << 31) - 1]);
    let edges: Pairs = graph.bisimplicial_edges();
    assert!(graph.contains(1, 0) && graph.entries().count() > edges.len());

    let order: Permutation = plain(Permutation::try_from(vec![1, 2, 0])?);
    let (_, list): (PermOwned, &[usize]) = (order.to_sprs(), order.as_slice());
    assert_eq!(
        (list, Vec::from(order.inverse()), Permutation::identity(2).as_ref()),
        (&order[..], vec![2, 0, 1], &[0, 1][..])
    );

    let lexical: LexicalOrder = plain(graph.lexical_order());
    let (rows, cols, hole): (&Permutation, &Permutation, Option<&Hole>) =
        (lexical.row_order(), lexical.col_order(), lexical.hole());
    lexical.verify(&graph).and(verify::doubly_lexical(&graph, rows, cols))?;
    assert!(hole.is_none());
    let nest: NestOrdering = plain(graph.nest_ordering()?);
    nest.verify(&graph).and(verify::gamma_free(&graph, nest.row_order(), nest.col_order()))?;
    let _: Option<NestOrdering> = graph.nest_ordering_as_given();

    let sun: BipartiteGraph = io::read_path("data/sun.mtx")?;
    let elimination: Elimination = plain(sun.eliminate());
    let (kernel, hole): (&Kernel, &Hole) = (elimination.kernel(), elimination.hole().ok_or("no hole")?);
    let _: (&[usize], &[usize], &BipartiteGraph, Permutation, Permutation) =
        (kernel.rows(), kernel.cols(), kernel.graph(), elimination.row_order(), elimination.col_order());
    let checks: [Result<(), VerifyError>; 4] = [
        elimination.verify(&sun),
        verify::pivots(&sun, elimination.pivots()),
        hole.verify(&sun),
        verify::hole(&sun, hole.rows(), hole.cols()),
    ];
    assert!(
        checks.iter().all(Result::is_ok)
            && elimination.is_perfect()
            && elimination.matching().len() == elimination.structural_rank()
    );
    Ok(())
}

fn solve_any<T: Scalar, B: Rhs<T> + ?Sized>(lu: &Lu<T>, rhs: &B) -> Result<B::Owned, Error> {
    lu.solve(rhs)
}

#[test]
fn factorizations() -> Outcome {
    let (a, b) = (dmatrix![2.0, 0.0; 2.0, 4.0], dvector![2.0, 6.0]);
    let options: LuOptions = plain(
        LuOptions::new().threshold(LuOptions::DEFAULT_THRESHOLD).method(Method::Singletons).tolerate_singular(false),
    );
    assert_ne!(options, LuOptions::default());
    let mut lu: Lu<f64> = plain(Lu::new(&a).and(Lu::with_options(&a, &options))?);
    assert!(matches!(lu.refactor(&a)?, Refactored::SamePivots | Refactored::NewPivots));
    let _: (Vec<f64>, Vec<f64>, DVector<f64>, DMatrix<f64>) =
        (solve_any(&lu, b.as_slice())?, lu.solve(&vec![1.0; 2])?, lu.solve(&a.column(0))?, lu.solve_transpose(&a)?);
    lu.solve_in_place(&mut [1.0; 2], System::Transposed)?;
    let counts: [usize; 4] =
        [lu.dim(), lu.zero_fill_pivots(), lu.report().pivots(Method::Singletons), lu.report().restarts().len()];
    let figures: [f64; 3] = [lu.threshold(), lu.pivot_growth()?, lu.condition_estimate()?];
    assert_eq!((counts, lu.factor_entries(), figures), ([2, 2, 2, 0], 3, [0.01, 1.0, 3.0]));

    let solution: Solution<DVector<f64>> = plain(lu.solve_with_errors(&b, System::Plain)?);
    let _: (f64, f64, bool, usize) =
        (solution.backward_error(), solution.forward_error(), solution.is_reliable(), solution.refinement_steps());
    solution.verify(&a, &b, 0.0).and(verify::solution(&a, System::default(), solution.x(), &b, 0.0))?;
    let parts: LuParts<f64> = plain(lu.parts()?);
    let _: ([&CsMat<f64>; 3], [&Permutation; 2], &[f64]) = (
        [parts.lower(), parts.upper(), parts.off_blocks()],
        [parts.row_order(), parts.col_order()],
        parts.row_scales(),
    );

    let reduction: Reduction<f64> = plain(Reduction::new(&a).and(Reduction::with_options(&a, &options))?);
    let _: (&CsMat<f64>, Pairs, &[usize], &[usize]) =
        (reduction.matrix(), reduction.pivots().collect(), reduction.rows(), reduction.cols());
    assert_eq!(reduction.expand(&b, &reduction.reduce(&b)?)?, solution.into_x());
    Ok(())
}

fn gap_of<T: Weight>(cover: &Cover<T>) -> T {
    cover.gap()
}

#[test]
fn covers() -> Outcome {
    let graph = BipartiteGraph::from_pairs(3, 2, [(0, 0), (1, 0), (1, 1), (2, 1)])?;
    let problem: CoverProblem<'_, i64> =
        plain(CoverProblem::new(&graph).cost(&[1, 1]).demand(&[2, 3, 2]).penalty(&[9; 3]).optional_penalty(&[None; 3]));
    let order: CoverOrder<'_> = plain(problem.order()?);
    let cover: Cover<i64> = plain(problem.solve()?);
    assert_eq!(cover.x(), problem.solve_in(&CoverOrder::new(&graph, order.rows(), order.cols())?)?.x());
    let values: (i64, i64) = verify::cover(&problem, cover.x(), cover.z(), cover.y())?;
    assert_eq!((values, gap_of(&cover), cover.chosen().count()), ((*cover.objective(), *cover.lower_bound()), 1, 2));
    assert!(
        !matches!(cover.status(), CoverStatus::Optimal | CoverStatus::Infeasible)
            && cover.status() == CoverStatus::Bounded
    );
    let obstruction: &Obstruction = cover.obstruction().and(order.obstruction()).ok_or("no obstruction")?;
    cover.verify(&problem).and(obstruction.verify(&problem))?;
    match obstruction {
        Obstruction::Peak(peak) => {
            assert_eq!((Peak::rows(peak), peak.cols()), (obstruction.rows(), obstruction.cols()))
        }
        _ => return Err("not a peak".into()),
    }

    let edge = BipartiteGraph::from_pairs(2, 2, [(0, 1), (1, 0)])?;
    let domination: Domination<f32> = plain(Domination::new(&edge, &[2.0, 1.0])?);
    domination.verify(&edge, &[2.0, 1.0])?;
    assert_eq!(
        (domination.vertices(), domination.is_strongly_chordal(), domination.hole(), *domination.cover().objective()),
        (&[1][..], true, None, 1.0)
    );

    let half: Decimal = plain(Decimal::new(5, -1)?);
    assert!(half == "0.5".parse()? && half == Decimal::try_from(half.to_f64())? && !half.is_integer());
    assert_eq!([Decimal::from(1i32), 1i64.into(), 1i128.into(), 1u32.into()], [1u64.into(); 4]);
    let network: Network = plain(Network::new(2, [(0, 1, 1)])?);
    let sites: [Site<u8>; 1] = plain([Site::new(Point::along(0, 1, half), half, 3)]);
    let clients: [Client<u8>; 1] = plain([Client::new(Point::at(1)).radius(0).penalty(4)]);
    let location: Location<u8> = plain(network.locate(&sites, &clients)?);
    location.verify(&network, &sites, &clients)?;
    assert_eq!(
        (location.open(), location.served_by(), location.unserved().count(), *location.cover().objective()),
        (&[0][..], &[Some(0)][..], 0, 3)
    );
    assert!(network.nodes() == 2 && network.reach(&sites, &clients)?.nrows() == clients.len());
    Ok(())
}

fn vector_of<T: Element>(file: MatrixFile) -> Result<Vec<T>, ReadError> {
    Vec::from_file(file)
}

#[test]
fn files() -> Outcome {
    let reader: Reader = plain(Reader::new().keep_zeros(false).zero_based(false).plain_vectors(true));
    let mut file: MatrixFile = plain(reader.read_path("data/sun.mtx").and(reader.read(&b"1e-999\n2\n"[..]))?);
    assert_eq!([file.nrows(), file.ncols(), file.nnz(), file.dropped_zeros()], [2, 1, 2, 0]);
    assert_eq!((file.field(), file.take_rhs()), (Field::Real, None));
    let warning: Warning = plain(file.warnings()[0]);
    assert_eq!((warning.kind(), warning.count(), warning.first_line()), (WarningKind::OutOfRange, 1, Some(1)));
    assert_eq!(vector_of::<i32>(file.submatrix(&[1], &[0])?)?, [2]);

    let writer: Writer = plain(
        Writer::new().format(Format::Array).format(Format::Coordinate).symmetry(Symmetry::General).comment("note"),
    );
    let (mut text, sink) = (Vec::new(), std::io::sink());
    writer
        .write_file(sink, &file)
        .and(writer.write_pattern(sink, &file.to_graph()))
        .and(writer.write_vector(sink, &[1]))?;
    writer.write(sink, &dmatrix![1]).and(io::write(&mut text, &file.into_matrix::<DVector<f64>>()?))?;
    assert_eq!(io::read::<Vec<f64>>(io::open_text(&text[..])?)?.len(), 2);

    let error: ReadError = io::read_vector_path::<f64>("data/pipes.csv").err().ok_or("no error")?;
    assert_eq!(
        (error.kind(), error.path(), error.line()),
        (ReadErrorKind::Malformed, Some(Path::new("data/pipes.csv")), Some(1))
    );
    let _ = [ReadErrorKind::Io(std::io::ErrorKind::Other), ReadErrorKind::TooLarge, ReadErrorKind::Mismatch];
    let _ = (
        [Field::Pattern, Field::Integer, Field::Complex],
        [Symmetry::Symmetric, Symmetry::SkewSymmetric, Symmetry::Hermitian],
    );
    let _ = [
        WarningKind::NotInteger,
        WarningKind::FloatIndex,
        WarningKind::ValueInPattern,
        WarningKind::Duplicate,
        WarningKind::BothTriangles,
    ];
    Ok(())
}

#[test]
fn errors() {
    let error: Error = plain(BipartiteGraph::from_pairs(1, 1, [(1, 0)]).unwrap_err());
    let indices: Vec<usize> = match error.clone() {
        Error::OutOfBounds { row, col, nrows, ncols, .. } => vec![row, col, nrows, ncols],
        Error::TooLarge { what, count, limit, .. } => vec![what.len(), count as usize, limit as usize],
        Error::OutOfMemory { nrows, ncols, .. } | Error::NotSquare { nrows, ncols, .. } => vec![nrows, ncols],
        Error::BadIndex { index, len, .. } => vec![index, len],
        Error::WrongLength { what, expected, found, .. } => vec![what.len(), expected, found],
        Error::NotFinite { what: _, row, col, .. } | Error::NotSymmetric { row, col, .. } => vec![row, col],
        Error::StructurallySingular { col, .. } | Error::NumericallySingular { col, .. } => vec![col],
        Error::BadValue { what, index, .. }
        | Error::NotInNetwork { what, index, .. }
        | Error::BeyondEdge { what, index, .. } => vec![what.len(), index],
        Error::Cycle { nodes, .. } => nodes,
        _ => Vec::new(),
    };
    let others = [
        Error::PatternChanged,
        Error::NoFactors,
        Error::BadThreshold,
        Error::WrongOrder,
        Error::NotDecimal,
        Error::Overflow,
    ];
    assert!(indices == [1, 0, 1, 1] && !others.iter().any(Error::is_singular));
    assert!(error.to_string().contains("(1, 0)") && error.one_based().to_string().contains("(2, 1)"));
}

#[test]
fn repeated_solves() -> Outcome {
    fn view<I: SparseIndex>(starts: &'static [I], indices: &'static [I]) -> Result<SparseView<'static, f64, I>, Error> {
        SparseView::csc(1, 1, starts, indices, &[2.0]).and(SparseView::csr(1, 1, starts, indices, &[2.0]))
    }
    let options = LuOptions::new().singular_check(false).interrupt(|| false);
    let mut lu: Lu<f64> = Lu::with_options(&plain(view::<u32>(&[0, 1], &[0])?), &options)?;
    let _: Refactored = lu.refactor_values(&[4.0])?;
    let report: BatchReport = plain(lu.solve_batch(&[0.0], &mut [1.0])?);
    assert!(matches!((report.failures(), report.new_pivots()), ([(0, Error::ZeroPivot { col: 0, .. })], [])));

    lu.solve_with_workspace(&mut [1.0, 2.0], System::Adjoint, &mut plain(Workspace::default()))?;
    let (parts, (sign, log)): (LuParts<f64>, (f64, f64)) = (lu.plain_parts()?, lu.log_determinant()?);
    let error = lu.solve_with_errors(&[1.0], System::Plain)?.componentwise_backward_error();
    assert_eq!(
        [parts.upper().data()[0], sign, log, lu.distance_to_singular()?, error],
        [4.0, 1.0, 4f64.ln(), 1.0, 0.0]
    );
    assert_eq!(lu.solve_adjoint(&[8.0])?, [2.0]);
    assert!(matches!(view::<i64>(&[0, 1], &[1]), Err(Error::BadStorage { what: _, index: 0, .. })));
    assert!(![Error::Inaccurate, Error::Interrupted, Error::BadEffort].iter().any(Error::is_singular));
    Ok(())
}

#[test]
fn searches() -> Outcome {
    let watch = |_cost: f64, _bound: f64| std::ops::ControlFlow::Continue(());
    let effort: Effort<'_> = Effort::default().watch(&watch);
    let file: MatrixFile = Reader::new().read_path("data/sun.mtx")?;
    let (is_zero_one, sun): (bool, BipartiteGraph) = (file.is_zero_one(), file.into_matrix()?);

    let cover: Cover<i32> = CoverProblem::new(&sun).search(&Effort::new(1.0))?;
    let sets: [Domination<i32>; 2] =
        [Domination::search(&sun, &[1; 6], &effort)?, Domination::independent(&sun, &[1; 6], &effort)?];
    assert_eq!(
        (is_zero_one, cover.rounded_bound(), cover.whole_bound(), sets.map(|set| set.vertices().len())),
        (false, &2, &2, [2; 2])
    );

    let ring = Network::with_loops(3, [(0, 1, 1), (1, 2, 1), (2, 0, 1)])?;
    let location: Location<i32> =
        ring.search(&[Site::new(Point::at(0), 1, 1)], &[Client::new(Point::at(2))], &effort)?;
    assert_eq!((ring.pieces(), location.open(), Decimal::from(3).checked_sub(1.into())), (1, &[0][..], Some(2.into())));
    Ok(())
}

#[test]
fn given_orders_and_pivots() -> Outcome {
    let (a, order) = (dmatrix![4.0, 1.0; 1.0, 2.25], Permutation::identity(2));
    let options: LuOptions = LuOptions::new().order(order.clone(), order).keep_diagonal(true);
    let (lu, mut pivots): (Lu<f64>, Vec<Pivot<f64>>) = (Lu::with_options(&a, &options)?, Vec::new());
    let (entries, is_doubtful): ([usize; 3], bool) = (lu.part_entries(), lu.may_be_singular()?);
    assert_eq!((entries, is_doubtful, BipartiteGraph::from_matrix(&a)?.structural_rank()), ([3, 3, 0], false, 2));

    lu.for_each_pivot(|pivot| pivots.push(plain(pivot)))?;
    let Pivot { step, row, col, row_scale, value, .. } = pivots[1];
    assert_eq!(([step, row, col], value / row_scale), ([1usize; 3], 2.0f64));
    Ok(())
}
