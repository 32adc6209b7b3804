//! Finds rows and columns that very likely form the biclique of a bisimplicial edge.
//!
//! A row has such an edge if its shortest column lies within all its others, and likewise a column. Each line keeps a
//! *signature*, with a bit for each member's number modulo 32, so that one pass over a line refutes nearly every one
//! that has none. A line that loses a member is tested again, which renews its signature. So no edge is missed: whichever
//! of its two lines is tested last sees the other's true signature.

use crate::graph::side::{Lower, SIDES, Side, Upper};
use crate::graph::{NONE, Singletons, Worklist};
use crate::lu::matrix::adjacency::Adjacency;

/// A pass reads the members that are gone too. So a line that had more than this waits its turn, however short it is.
const LONG: usize = 32;

/// What the search may read: in any case, for each entry, and for each entry of a pivot's lines. A dense triangle with a
/// weak diagonal or with a border would take cubic time. More would find a few more pivots there.
const FREE_READS: usize = 1 << 20;
const READS_PER_ENTRY: usize = 8;
const READS_PER_TAKEN: usize = 16;

/// Its two words fold over a line's members in one instruction each, by AND and by minimum.
#[derive(Clone, Copy)]
struct Line {
    /// Its signature, which may have bits to spare until its next test, above the complement of its own bit.
    bits: u64,
    /// Its degree above its number.
    rank: u64,
}

impl Line {
    const GONE: Self = Self { bits: u64::MAX, rank: u64::MAX };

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

pub struct Candidates<'a> {
    adjacency: &'a Adjacency<'a>,
    /// The rows, and the columns.
    lines: [Vec<Line>; 2],
    /// Those of row `k` are at `2 k`, and those of column `k` follow.
    are_stacked: Vec<bool>,
    untested: Worklist,
    /// RefactorWorkspace for the rows and the columns of the last candidate, and how many they are.
    found: [Vec<u32>; 2],
    lens: [usize; 2],
    /// The entries that have been read: in all, before the last candidate's test, and at most.
    pub reads: usize,
    earlier_reads: usize,
    most_reads: usize,
    /// Until a large biclique's pivot has been refused, the matrix may need no fill, and reads that give a pivot are free.
    pub has_refused: bool,
}

impl<'a> Candidates<'a> {
    /// Among the lines that the singletons leave.
    pub fn new(adjacency: &'a Adjacency<'a>, Singletons { steps, degrees, .. }: &Singletons) -> Self {
        // Every row will be tested, so only the columns need their signatures yet.
        let row = |((k, &step), &degree)| if step == NONE { Line::new(k, degree, u32::MAX) } else { Line::GONE };
        let rows: Vec<Line> = (0..).zip(&steps[Lower]).zip(&degrees[Lower]).map(row).collect();
        let (mut signatures, [row_steps, col_steps]) = (vec![0; rows.len()], steps);
        for (row, col) in adjacency.pattern.positions() {
            signatures[col] |= u32::from(row_steps[row] == NONE) * bit(row as u32);
        }
        let col = |(((k, &step), &degree), bits)| if step == NONE { Line::new(k, degree, bits) } else { Line::GONE };
        let cols: Vec<Line> = (0..).zip(col_steps).zip(&degrees[Upper]).zip(signatures).map(col).collect();

        // The rows would find all edges. A column among long rows is tested too, so that its own is not found last.
        let (mut untested, mut are_stacked) = (Worklist::new(2 * rows.len()), vec![false; 2 * rows.len()]);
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

        let (found, lens) = Default::default();
        let most_reads = FREE_READS + READS_PER_ENTRY * adjacency.pattern.lines.nnz();
        Self {
            adjacency,
            lines: [rows, cols],
            are_stacked,
            untested,
            found,
            lens,
            reads: 0,
            earlier_reads: 0,
            most_reads,
            has_refused: false,
        }
    }

    /// Goes on to the next candidate. False once there is none, or the budget is spent.
    pub fn advance(&mut self) -> bool {
        while let Some(next) = self.untested.pop().filter(|_| self.reads <= self.most_reads) {
            (self.are_stacked[next as usize], self.earlier_reads) = (false, self.reads);
            if if next % 2 == 0 { self.test(Lower, next / 2) } else { self.test(Upper, next / 2) } {
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn test(&mut self, side: Side, line: u32) -> bool {
        let degree = self.lines[side][line as usize].degree();
        if degree == 0 || degree == NONE {
            return false;
        }

        // A long partner's turn may be far off, so its signature is not waited for.
        let (common, shortest) = self.pass(side, line);
        let is_long = || self.adjacency.lines(side).degree(shortest) > LONG;
        let partner = self.lines[side.other()][shortest as usize];
        (partner.signature() == common || is_long()) && self.test_partner(side, [line, shortest], common)
    }

    #[inline(never)]
    fn test_partner(&mut self, side: Side, [line, partner]: [u32; 2], common: u32) -> bool {
        let (partners_common, shortest) = self.pass(side.other(), partner);
        let (own, shortest) = (self.lines[side][line as usize], self.lines[side][shortest as usize]);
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
        let (members, others) = (self.adjacency.lines(side.other()).line(line), &self.lines[side.other()][..]);
        let all = members.iter().map(|&member| others[member as usize]);
        let all =
            all.fold(Line::GONE, |all, other| Line { bits: all.bits & other.bits, rank: all.rank.min(other.rank) });

        let own = &mut self.lines[side][line as usize].bits;
        *own = !all.bits << 32 | u64::from(*own as u32);
        self.reads += members.len();
        (all.signature(), all.rank as u32)
    }

    #[inline(always)]
    fn list(&mut self, side: Side, line: u32) {
        let (members, found) = (self.adjacency.lines(side.other()).line(line), &mut self.found[side.other()]);
        if found.len() < members.len() {
            found.resize(members.len(), 0);
        }

        let (found, others, mut len) = (&mut found[..], &self.lines[side.other()][..], 0);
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

    /// The places of those of the candidate's rows, or columns, that have no member outside it. Any two such *twins* meet
    /// in a bisimplicial edge.
    #[inline]
    pub fn twins(&self, side: Side, lines: &[u32]) -> impl Iterator<Item = usize> {
        let (all, degree) = (&self.lines[side][..], self.lens[side.other()] as u32);
        (0..lines.len()).filter(move |&place| all[lines[place] as usize].degree() == degree)
    }

    #[inline]
    pub fn take_out(&mut self, [row, col]: [u32; 2]) {
        (self.lines[Lower][row as usize], self.lines[Upper][col as usize]) = (Line::GONE, Line::GONE);
    }

    /// Comes after some of the candidate's rows, and as many columns, have been taken out.
    pub fn shorten(&mut self, pivots: usize) {
        for side in SIDES {
            let (lines, stored) = (&mut self.lines[side][..], self.adjacency.lines(side.other()));
            for &k in &self.found[side][..self.lens[side]] {
                let (line, number) = (&mut lines[k as usize], 2 * k + side as u32);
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
