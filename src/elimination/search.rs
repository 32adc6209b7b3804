//! The search for bisimplicial edges in any matrix, while pivots are taken out of it.
//!
//! Edge (i, j) is bisimplicial when the rows of j and the columns of i form a full block, a
//! *biclique*. If a line has such an edge, its neighbour of least degree gives one. A line is
//! tested again only when it has lost an entry, and short lines go first (Golumbic and Goss, 1978).
//!
//! Three memories keep dense parts from being read again and again:
//! - A biclique stays full as lines leave it, so its pairs are never tested twice in a row.
//! - The line that spoiled a test is tried first in the next test with the same partner.
//! - A long line that has failed often as a partner makes its own test, once, after the short ones.

use crate::graph::{Buckets, CACHED_ENTRIES, Lines, NONE, READ_AHEAD, touch};

/// The degree of a line that was eliminated.
const GONE: u32 = u32::MAX;
/// How often a line may fail as the partner of shorter lines.
const PATIENCE: u32 = 4;
/// A list this many times longer than the one sought in it is searched, and not read through.
const LOPSIDED: usize = 8;

/// A row or a column. Rows come first in the common numbering.
#[derive(Clone, Copy)]
struct Line {
    /// Its neighbours are `members[start..end]`: ascending, and some of them gone.
    start: u32,
    end: u32,
    degree: u32,
    /// The last biclique that held it, or 0.
    biclique: u32,
    spoiler: u32,
    failures: u32,
}

pub(crate) struct Search {
    nrows: u32,
    lines: Vec<Line>,
    members: Vec<u32>,
    untested: Buckets,
    bicliques: u32,
    /// The row and the column of the edge found last.
    found: [u32; 2],
    reads_ahead: bool,
    tests: usize,
    /// Room for the lines that are being read ahead.
    ahead: [Vec<u32>; 2],
}

impl Search {
    pub fn new(rows: &Lines, cols: &Lines) -> Self {
        let (nrows, nnz) = (rows.len() as u32, rows.nnz() as u32);
        let line = |ends: &[u32], base: u32| {
            let (start, end) = (base + ends[0], base + ends[1]);
            Line { start, end, degree: end - start, biclique: 0, spoiler: NONE, failures: 0 }
        };
        let row_lines = rows.starts.windows(2).map(|ends| line(ends, 0));
        let lines: Vec<Line> = row_lines.chain(cols.starts.windows(2).map(|ends| line(ends, nnz))).collect();
        let members = rows.members.iter().map(|col| col + nrows).chain(cols.members.iter().copied()).collect();
        let mut untested = Buckets::new(lines.len());
        for row in rows.ids().rev() {
            untested.set(row, lines[row as usize].degree);
        }
        Self {
            nrows,
            lines,
            members,
            untested,
            bicliques: 0,
            found: [NONE; 2],
            reads_ahead: false,
            tests: 0,
            ahead: Default::default(),
        }
    }

    /// For a matrix whose lines may be in any order. Overlapping the cache misses pays if it is large.
    pub fn shuffled(rows: &Lines, cols: &Lines) -> Self {
        Self { reads_ahead: rows.nnz() > CACHED_ENTRIES, ..Self::new(rows, cols) }
    }

    /// A bisimplicial (row, column). One that is passed over comes up again when its lines change.
    pub fn next_edge(&mut self) -> Option<(u32, u32)> {
        while let Some(line) = self.untested.pop() {
            self.tests += 1;
            if self.tests.is_multiple_of(READ_AHEAD) && self.reads_ahead {
                self.read_ahead();
            }
            let Some(partner) = self.compact(line) else { continue };
            let Line { degree, failures, .. } = self.lines[partner as usize];
            if failures >= PATIENCE && degree > 2 * self.lines[line as usize].degree {
                self.untested.set(partner, degree);
            } else if self.is_biclique(line, partner) {
                self.found = [line.min(partner), line.max(partner)];
                if self.reads_ahead {
                    self.found.iter().for_each(|&side| self.touch(self.neighbours(side)));
                }
                return Some((self.found[0], self.found[1] - self.nrows));
            }
        }
        None
    }

    /// The rows of the last edge's column, ascending.
    #[inline]
    pub fn rows(&self) -> impl ExactSizeIterator<Item = u32> + Clone {
        self.neighbours(self.found[1]).iter().copied()
    }

    /// The columns of the last edge's row, ascending.
    #[inline]
    pub fn cols(&self) -> impl ExactSizeIterator<Item = u32> + Clone {
        self.neighbours(self.found[0]).iter().map(|col| col - self.nrows)
    }

    /// The rows equal to the last edge's. Each makes a bisimplicial edge with each twin column.
    #[inline]
    pub fn twin_rows(&self) -> impl Iterator<Item = u32> + Clone {
        let degree = self.cols().len() as u32;
        self.rows().filter(move |&row| self.lines[row as usize].degree == degree)
    }

    /// The columns equal to the last edge's.
    #[inline]
    pub fn twin_cols(&self) -> impl Iterator<Item = u32> + Clone {
        let degree = self.rows().len() as u32;
        self.cols().filter(move |&col| self.lines[(col + self.nrows) as usize].degree == degree)
    }

    /// Leaves the last edge's twin rows untested. Where nothing is eliminated each would find the same biclique again, which
    /// for the leaves of a hub takes quadratic time.
    pub fn pass_over_twins(&mut self) {
        let (Line { start, end, .. }, degree) = (self.lines[self.found[1] as usize], self.cols().len() as u32);
        for &row in &self.members[start as usize..end as usize] {
            if self.lines[row as usize].degree == degree {
                self.untested.remove(row);
            }
        }
    }

    /// Takes out a twin row and a twin column of the last edge.
    pub fn eliminate(&mut self, row: u32, col: u32) {
        let pivot = [row, col + self.nrows];
        for side in self.found {
            let Line { start, end, .. } = self.lines[side as usize];
            for &member in &self.members[start as usize..end as usize] {
                let degree = &mut self.lines[member as usize].degree;
                if pivot.contains(&member) {
                    *degree = GONE;
                    self.untested.remove(member);
                } else {
                    *degree -= 1;
                    self.untested.set(member, *degree);
                }
            }
        }
    }

    #[inline]
    fn neighbours(&self, line: u32) -> &[u32] {
        let Line { start, end, .. } = self.lines[line as usize];
        &self.members[start as usize..end as usize]
    }

    #[inline]
    fn touch(&self, lines: &[u32]) {
        self.untested.touch(lines);
        touch(&self.members, lines.iter().map(|&line| self.lines[line as usize].start));
    }

    /// Touches the next lines to be tested, and some within two steps of them.
    fn read_ahead(&mut self) {
        let [mut near, mut far] = std::mem::take(&mut self.ahead);
        near.clear();
        near.extend(self.untested.next_items().take(READ_AHEAD));
        for _ in 0..2 {
            far.clear();
            near.iter().for_each(|&line| far.extend(self.neighbours(line).iter().take(3)));
            self.touch(&far);
            std::mem::swap(&mut near, &mut far);
        }
        self.ahead = [near, far];
    }

    /// Drops the line's neighbours that are gone, and returns one of least degree.
    fn compact(&mut self, line: u32) -> Option<u32> {
        let Line { start, end, .. } = self.lines[line as usize];
        let members = &mut self.members[start as usize..end as usize];
        let (mut kept, mut least, mut partner) = (0, GONE, None);
        for at in 0..members.len() {
            let member = members[at];
            let degree = self.lines[member as usize].degree;
            members[kept] = member;
            kept += usize::from(degree != GONE);
            if degree < least {
                (least, partner) = (degree, Some(member));
            }
        }
        self.lines[line as usize].end = start + kept as u32;
        partner
    }

    /// Whether the neighbours of `line` and those of `partner` all meet.
    fn is_biclique(&mut self, line: u32, partner: u32) -> bool {
        let suspect = self.lines[partner as usize].spoiler;
        if suspect != NONE && self.lines[suspect as usize].degree != GONE && !self.holds(suspect, line) {
            return false;
        }
        self.compact(partner);
        if let Some(spoiler) = self.spoiler(line, partner) {
            let failed = &mut self.lines[partner as usize];
            (failed.spoiler, failed.failures) = (spoiler, failed.failures.saturating_add(1));
            return false;
        }
        self.bicliques = self.bicliques.saturating_add(1);
        // Once the numbers run out, 0 says that nothing is known.
        let biclique = self.bicliques % u32::MAX;
        for side in [line, partner] {
            let Line { start, end, .. } = self.lines[side as usize];
            for &member in &self.members[start as usize..end as usize] {
                self.lines[member as usize].biclique = biclique;
            }
        }
        true
    }

    /// A neighbour of `partner` that misses a neighbour of `line`. Both lists are compact.
    fn spoiler(&self, line: u32, partner: u32) -> Option<u32> {
        let Line { biclique, degree, .. } = self.lines[line as usize];
        let peers = || self.neighbours(partner).iter().copied().filter(|&peer| peer != line);
        if degree == 1 {
            return None;
        }
        if let Some(short) = peers().find(|&peer| self.lines[peer as usize].degree < degree) {
            return Some(short);
        }
        let is_new = |other: &u32| biclique == 0 || self.lines[*other as usize].biclique != biclique;
        let misses = |peer: &u32| !self.holds(*peer, line);
        if let Some(spoiler) = peers().filter(is_new).find(misses) {
            return Some(spoiler);
        }
        // The peers from the known biclique need testing only against the lines outside it.
        let mut known = peers().filter(|peer| !is_new(peer)).peekable();
        known.peek()?;
        let mut outside = self.neighbours(line).iter().copied().filter(is_new);
        if outside.all(|other| self.holds(other, partner)) { None } else { known.find(misses) }
    }

    /// Whether `big` meets every neighbour of `small`, whose list is compact.
    #[inline]
    fn holds(&self, big: u32, small: u32) -> bool {
        // The numbers of their neighbours.
        let across = if big < self.nrows { self.nrows as usize..self.lines.len() } else { 0..self.nrows as usize };
        let (big, small) = (self.neighbours(big), self.neighbours(small));
        if big.len() > LOPSIDED * small.len() {
            return big.len() == across.len() || small.iter().all(|member| big.binary_search(member).is_ok());
        }
        let mut rest = big.iter();
        small.iter().all(|member| rest.find(|&other| other >= member) == Some(member))
    }
}
