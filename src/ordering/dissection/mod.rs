//! Nested dissection (George, "Nested dissection of a regular finite element mesh", 1973): a vertex separator, which is
//! ordered last, cuts the graph in two, and each half is cut in turn.
//!
//! Only the first cuts are made here. Minimum fill orders the pieces, in much less time and with no more fill.

mod level;
mod separator;

use self::level::Level;
use self::separator::{CutRegion, Separator};
use super::reduced::ReducedGraph;
use crate::graph::NONE;
use crate::graph::side::Both;
use crate::interrupt::Watch;
use crate::{Error, threads};

/// A piece is left whole from this depth on. Each depth costs as much as the first, and saves less.
const DEPTHS: u8 = 6;
/// So is a piece with fewer vertices.
const LEAST_PIECE: usize = 400;
/// A graph with fewer vertices gains too little.
pub(super) const LEAST_GRAPH: usize = 8 * LEAST_PIECE;
/// About the memory of all levels of coarsening.
const BYTES_PER_EDGE: usize = 32;

pub(super) struct Dissection {
    /// One for each sparse vertex of the reduced graph.
    sites: Vec<VertexSite>,
}

/// A vertex's position in the tree of separators.
#[derive(Clone, Copy, Default)]
struct VertexSite {
    /// 0 within a piece, and higher the earlier its separator was cut.
    stage: u8,
    /// The half that it was in at each cut, the first in the highest of [`DEPTHS`] bits.
    halves: u8,
}

impl Dissection {
    /// `None` if the first separator has more than `most_weight` unknowns.
    pub fn new(reduced: &ReducedGraph<'_>, most_weight: u32, watch: &Watch) -> Result<Option<Self>, Error> {
        let whole = Level::finest(reduced.lines(reduced.edges), reduced.weights());
        watch.over(BYTES_PER_EDGE * reduced.edges, || {
            let separator = Separator::best(&whole);
            (separator.weight() <= most_weight)
                .then(|| Ok(Self { sites: cut(whole, separator, DEPTHS, watch)? }))
                .transpose()
        })
    }

    /// For each vertex, its constraint for minimum fill: lower stages are eliminated first.
    pub fn stages(&self) -> Vec<u8> {
        self.sites.iter().map(|site| site.stage).collect()
    }

    /// Each vertex's piece after so many cuts. The separators have the number after the last piece.
    pub fn pieces(&self, depth: u8) -> Vec<u32> {
        let later = DEPTHS - depth;
        self.sites
            .iter()
            .map(|site| if site.stage > later { 1 << depth } else { (site.halves >> later).into() })
            .collect()
    }
}

/// Dissects a piece with at most `stage` further levels of cuts.
fn dissect(piece: Level, stage: u8, watch: &Watch) -> Result<Vec<VertexSite>, Error> {
    if stage == 0 || piece.len() < LEAST_PIECE {
        return Ok(vec![VertexSite::default(); piece.len()]);
    }
    watch.check()?;
    let separator = Separator::best(&piece);
    cut(piece, separator, stage, watch)
}

/// Dissects both halves of a separator, in parallel.
fn cut(piece: Level, Separator { regions, .. }: Separator, stage: u8, watch: &Watch) -> Result<Vec<VertexSite>, Error> {
    let [first, second] = [CutRegion::First, CutRegion::Second].map_both(|half| {
        let vertices: Vec<u32> = piece.lines.ids().filter(|&vertex| regions[vertex as usize] == half).collect();
        let mut names = vec![NONE; piece.len()];
        (0..).zip(&vertices).for_each(|(name, &vertex)| names[vertex as usize] = name);
        let weights = vertices.iter().map(|&vertex| piece.weights[vertex as usize]).collect();
        Level::finest(piece.lines.select(vertices.into_iter(), &names), weights)
    });
    drop(piece);

    let (first, second) = threads::join(|| dissect(first, stage - 1, watch), || dissect(second, stage - 1, watch));
    let mut halves = [first?.into_iter(), second?.into_iter()];
    let site = |&region: &CutRegion| match halves.get_mut(region as usize).and_then(Iterator::next) {
        Some(site) => VertexSite { halves: site.halves | (region as u8) << (stage - 1), ..site },
        None => VertexSite { stage, halves: 0 },
    };
    Ok(regions.iter().map(site).collect())
}
