//! Finds rows and columns that very likely form the biclique of a bisimplicial edge.
//!
//! A row has such an edge if its shortest column lies within all its others, and likewise a column. Each line keeps a
//! *signature*, with a bit for each member's number modulo 32, so that one pass over a line refutes nearly every one
//! that has none. A line that loses a member is tested again, which renews its signature. So no edge is missed:
//! whichever of its two lines is tested last sees the other's true signature.

use crate::graph::side::{Lower, SIDES, Side, Upper};
use crate::graph::{NONE, Singletons, Worklist};
use crate::lu::matrix::adjacency::Adjacency;

/// A pass reads eliminated members too. So a line that began with more than this is queued by its degree, and not
/// tested again at once, however short it has become.
const LONG: usize = 32;

/// What the search may read: in any case, for each entry, and for each entry of a pivot's lines. A dense triangle with
/// a weak diagonal or with a border would take cubic time. More would find a few more pivots there.
const FREE_READS: usize = 1 << 20;
const READS_PER_ENTRY: usize = 8;
const READS_PER_TAKEN: usize = 16;

/// A row or a column in two words, which fold over a line's members in one instruction each, by AND and by minimum.
#[derive(Clone, Copy)]
struct LineSummary {
    /// High half: its signature, which may have extra bits until its next test. Low half: the complement of its own
    /// bit.
    bits: u64,
    /// High half: its degree. Low half: its number.
    rank: u64,
}

impl LineSummary {
    const ELIMINATED: Self = Self { bits: u64::MAX, rank: u64::MAX };

    #[inline]
    fn new(number: u32, degree: u32, signature: u32) -> Self {
        let word = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        Self { bits: word(signature, !bit(number)), rank: word(degree, number) }
    }

    #[inline]
    fn signature(self) -> u32 {
        (self.bits >> 32) as u32
    }

    #[inline]
    fn degree(self) -> u32 {
        (self.rank >> 32) as u32
    }
}

#[inline]
fn bit(member: u32) -> u32 {
    1 << (member % u32::BITS)
}

/// The search. Its *candidate* is the rows of a likely pivot's column, and the columns of that pivot's row.
pub struct BicliqueSearch<'a> {
    adjacency: &'a Adjacency<'a>,
    /// The rows, and the columns.
    lines: [Vec<LineSummary>; 2],
    /// Whether each line is on the worklist's stack. There row `k` has the number `2 k`, and column `k` has `2 k + 1`.
    are_stacked: Vec<bool>,
    untested: Worklist,
    /// Buffers for the rows and the columns of the last candidate, and how many they are.
    found: [Vec<u32>; 2],
    lens: [usize; 2],
    /// The entries that have been read: in all, before the last candidate's test, and at most.
    pub reads: usize,
    earlier_reads: usize,
    most_reads: usize,
    /// Until a large biclique's pivot has been refused, the matrix may need no fill, and reads that give a pivot are
    /// free.
    pub has_refused: bool,
}

impl<'a> BicliqueSearch<'a> {
    /// Among the lines that the singletons leave.
    pub fn new(adjacency: &'a Adjacency<'a>, Singletons { steps, degrees, .. }: &Singletons) -> Self {
        // Every row will be tested, so only the columns need their signatures yet.
        let row = |((k, &step), &degree)| {
            if step == NONE { LineSummary::new(k, degree, u32::MAX) } else { LineSummary::ELIMINATED }
        };
        let rows: Vec<LineSummary> = (0..).zip(&steps[Lower]).zip(&degrees[Lower]).map(row).collect();
        let mut signatures = vec![0; rows.len()];
        let [row_steps, col_steps] = steps;
        for (row, col) in adjacency.pattern.positions() {
            signatures[col] |= u32::from(row_steps[row] == NONE) * bit(row as u32);
        }
        let col = |(((k, &step), &degree), bits)| {
            if step == NONE { LineSummary::new(k, degree, bits) } else { LineSummary::ELIMINATED }
        };
        let cols: Vec<LineSummary> = (0..).zip(col_steps).zip(&degrees[Upper]).zip(signatures).map(col).collect();

        // The rows would find all edges. A column among long rows is tested too, so that its own is not found last.
        let mut untested = Worklist::new(2 * rows.len());
        let mut are_stacked = vec![false; 2 * rows.len()];
        let has_long_row = degrees[Lower].iter().fold(0, |most, &degree| degree.max(most)) as usize > LONG;
        for (k, col) in
            (0..).zip(if has_long_row { &cols[..] } else { &[] }).filter(|pair| pair.1.degree() < LONG as u32)
        {
            if adjacency.lines(Lower).line(k).iter().all(|&row| rows[row as usize].degree() as usize > LONG) {
                untested.queue(2 * k + 1, col.degree());
            }
        }
        for (k, row) in rows.iter().enumerate().rev().filter(|pair| pair.1.degree() != NONE) {
            untested.add(2 * k as u32, row.degree(), &mut are_stacked[2 * k]);
        }

        let most_reads = FREE_READS + READS_PER_ENTRY * adjacency.pattern.lines.nnz();
        Self {
            adjacency,
            lines: [rows, cols],
            are_stacked,
            untested,
            found: Default::default(),
            lens: [0; 2],
            reads: 0,
            earlier_reads: 0,
            most_reads,
            has_refused: false,
        }
    }

    /// Goes on to the next candidate. False once there is none, or the budget is spent.
    pub fn advance(&mut self) -> bool {
        while let Some(next) = self.untested.pop().filter(|_| self.reads <= self.most_reads) {
            self.are_stacked[next as usize] = false;
            self.earlier_reads = self.reads;
            if if next % 2 == 0 { self.test(Lower, next / 2) } else { self.test(Upper, next / 2) } {
                return true;
            }
        }
        false
    }

    /// Whether the line and its shortest member pass the test of signatures. If so they become the candidate.
    #[inline(always)]
    fn test(&mut self, side: Side, line: u32) -> bool {
        let degree = self.lines[side][line as usize].degree();
        if degree == 0 || degree == NONE {
            return false;
        }

        // A long partner may not be tested again for a long time, so its signature may be stale and is not relied on.
        let (common, shortest) = self.pass(side, line);
        let is_long = || self.adjacency.lines(side).degree(shortest) > LONG;
        let partner = self.lines[side.other()][shortest as usize];
        (partner.signature() == common || is_long()) && self.test_partner(side, line, shortest, common)
    }

    /// The same test from the side of the `partner`. `common` are the bits that all members of `line` have.
    #[inline(never)]
    fn test_partner(&mut self, side: Side, line: u32, partner: u32, common: u32) -> bool {
        let (partners_common, shortest) = self.pass(side.other(), partner);
        let own = self.lines[side][line as usize];
        let shortest = self.lines[side][shortest as usize];
        let missing =
            self.lines[side.other()][partner as usize].signature() & !common | own.signature() & !partners_common;
        let is_likely = missing == 0 && shortest.degree() == own.degree();
        if is_likely {
            self.list(side, line);
            self.list(side.other(), partner);
        }
        is_likely
    }

    /// Renews the signature of a row or a column. Returns the bits that all its members have, and the shortest of them.
    #[inline(always)]
    fn pass(&mut self, side: Side, line: u32) -> (u32, u32) {
        let members = self.adjacency.lines(side.other()).line(line);
        let others = &self.lines[side.other()][..];
        let all = members.iter().map(|&member| others[member as usize]);
        let all = all.fold(LineSummary::ELIMINATED, |all, other| LineSummary {
            bits: all.bits & other.bits,
            rank: all.rank.min(other.rank),
        });

        let own = &mut self.lines[side][line as usize].bits;
        *own = !all.bits << 32 | u64::from(*own as u32);
        self.reads += members.len();
        (all.signature(), all.rank as u32)
    }

    /// Lists the members of a line that are left, as one side of the candidate.
    #[inline(always)]
    fn list(&mut self, side: Side, line: u32) {
        let members = self.adjacency.lines(side.other()).line(line);
        let found = &mut self.found[side.other()];
        if found.len() < members.len() {
            found.resize(members.len(), 0);
        }

        let found = &mut found[..];
        let others = &self.lines[side.other()][..];
        let mut len = 0;
        for &member in members {
            found[len] = member;
            len += usize::from(others[member as usize].degree() != NONE);
        }
        self.lens[side.other()] = len;
    }

    /// The rows and the columns of the candidate. There are no more pairs of them than entries in the matrix.
    #[inline]
    pub fn found(&self) -> [&[u32]; 2] {
        [&self.found[Lower][..self.lens[Lower]], &self.found[Upper][..self.lens[Upper]]]
    }

    /// The places of those of the candidate's rows, or columns, that have no member outside it. Such rows have
    /// identical patterns, as do such columns, and any such row meets any such column in a bisimplicial edge.
    #[inline]
    pub fn contained(&self, side: Side, lines: &[u32]) -> impl Iterator<Item = usize> {
        let all = &self.lines[side][..];
        let degree = self.lens[side.other()] as u32;
        (0..lines.len()).filter(move |&place| all[lines[place] as usize].degree() == degree)
    }

    /// Marks a pivot's row and column as eliminated.
    #[inline]
    pub fn take_out(&mut self, [row, col]: [u32; 2]) {
        self.lines[Lower][row as usize] = LineSummary::ELIMINATED;
        self.lines[Upper][col as usize] = LineSummary::ELIMINATED;
    }

    /// Lowers the degrees of the candidate's lines after so many of its pivots were eliminated, queues those lines for
    /// a new test, and extends the budget.
    pub fn shorten(&mut self, pivots: usize) {
        for side in SIDES {
            let lines = &mut self.lines[side][..];
            let stored = self.adjacency.lines(side.other());
            for &k in &self.found[side][..self.lens[side]] {
                let line = &mut lines[k as usize];
                let number = 2 * k + side as u32;
                if line.degree() == NONE {
                    continue;
                }
                line.rank -= (pivots as u64) << 32;
                match stored.degree(k) > LONG {
                    true => self.untested.queue(number, line.degree()),
                    false => self.untested.add(number, line.degree(), &mut self.are_stacked[number as usize]),
                }
            }
        }

        let useful = if self.has_refused { 0 } else { self.reads - self.earlier_reads };
        self.most_reads += useful + READS_PER_TAKEN * pivots * (self.lens[Lower] + self.lens[Upper]);
    }
}
