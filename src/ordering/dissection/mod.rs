//! Nested dissection (George, 1973): cuts a graph in two by a few vertices, which go last, and then each half.
//!
//! Only the first cuts are made here. Minimum fill orders the pieces, for much less time and no more fill.

mod level;
mod separator;

use std::ops::RangeInclusive;

use self::level::Level;
use self::separator::{Place, Separator};
use super::kernel::Kernel;
use crate::graph::NONE;
use crate::graph::side::Both;
use crate::interrupt::Watch;
use crate::{Error, threads};

/// A piece is left whole from this depth on, or under this many vertices. Each depth costs as much as the
/// first, and saves less.
const DEPTHS: u8 = 6;
const LEAST_PIECE: usize = 400;
/// A graph with fewer vertices gains too little.
pub(super) const LEAST_GRAPH: usize = 8 * LEAST_PIECE;
/// About what all levels of coarseness take.
pub(super) const BYTES_PER_EDGE: usize = 32;

pub(super) struct Dissection {
    /// That of the first separator.
    pub weight: u32,
    sites: Vec<Site>,
}

/// Where a vertex has ended up.
#[derive(Clone, Copy, Default)]
struct Site {
    /// 0 within a piece, and higher the earlier its separator was cut.
    stage: u8,
    /// The half that it was in at each cut, the first in the highest of [`DEPTHS`] bits.
    halves: u8,
}

impl Dissection {
    /// `None` unless the first separator has one of these weights.
    pub fn new(kernel: &Kernel<'_>, weights: RangeInclusive<u32>, watch: &Watch) -> Result<Option<Self>, Error> {
        let whole = Level::finest(kernel.lines(kernel.edges), kernel.weights());
        watch.over(BYTES_PER_EDGE * kernel.edges, || {
            let separator = Separator::best(&whole);
            let weight = separator.weight();
            weights
                .contains(&weight)
                .then(|| Ok(Self { weight, sites: cut(whole, separator, DEPTHS, watch)? }))
                .transpose()
        })
    }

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

fn dissect(piece: Level, stage: u8, watch: &Watch) -> Result<Vec<Site>, Error> {
    if stage == 0 || piece.len() < LEAST_PIECE {
        return Ok(vec![Site::default(); piece.len()]);
    }
    watch.check()?;
    let separator = Separator::best(&piece);
    cut(piece, separator, stage, watch)
}

fn cut(piece: Level, Separator { places, .. }: Separator, stage: u8, watch: &Watch) -> Result<Vec<Site>, Error> {
    let [first, second] = [Place::First, Place::Second].map_both(|half| {
        let vertices: Vec<u32> = piece.lines.ids().filter(|&vertex| places[vertex as usize] == half).collect();
        let mut names = vec![NONE; piece.len()];
        (0..).zip(&vertices).for_each(|(name, &vertex)| names[vertex as usize] = name);
        let weights = vertices.iter().map(|&vertex| piece.weights[vertex as usize]).collect();
        Level::finest(piece.lines.select(vertices.into_iter(), &names), weights)
    });
    drop(piece);

    let (first, second) = threads::join(|| dissect(first, stage - 1, watch), || dissect(second, stage - 1, watch));
    let mut halves = [first?.into_iter(), second?.into_iter()];
    let site = |&place: &Place| match halves.get_mut(place as usize).and_then(Iterator::next) {
        Some(site) => Site { halves: site.halves | (place as u8) << (stage - 1), ..site },
        None => Site { stage, halves: 0 },
    };
    Ok(places.iter().map(site).collect())
}
