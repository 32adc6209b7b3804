//! A symmetric pattern as a compressed graph (Ashcraft, "Compressed graphs and the minimum degree algorithm", 1995).
//!
//! Two unknowns are *indistinguishable* if they are adjacent and have the same other neighbours. Each set of such
//! unknowns is a *supervariable*, and becomes one weighted vertex.

use crate::graph::{Lines, NONE};

/// The checksum of a line up to this length is made of three members. A longer one is read whole, as telling it from
/// another with the same checksum would cost as much.
const SAMPLED: usize = 16;
/// From this many entries on, a sample decides whether to compress: so many lines, each compared with so many of its
/// neighbours. If there are few supervariables, minimum fill finds them by itself.
const SAMPLED_FROM: usize = 10_000;
const SAMPLES: usize = 48;
const SAMPLED_NEIGHBOURS: usize = 200;

pub struct Graph {
    /// Sorted, and without the vertex itself.
    pub(super) neighbours: Lines,
    /// How many unknowns each vertex stands for.
    pub(super) weights: Vec<u32>,
    /// Each unknown's vertex.
    pub(super) vertex_of: Vec<u32>,
}

/// A partition of the lines into supervariables.
struct Supervariables {
    /// For each line, its supervariable.
    vertex_of: Vec<u32>,
    /// The same for the first line of each supervariable, and [`NONE`] for the others.
    names: Vec<u32>,
    /// For each supervariable, its first line and its number of lines.
    firsts: Vec<u32>,
    weights: Vec<u32>,
}

impl Supervariables {
    /// Indistinguishable lines must have equal checksums, and be either both `chosen` or both not.
    #[inline]
    fn new(
        lines: &Lines,
        chosen: impl Iterator<Item = u32>,
        checksums: &[u32],
        are_indistinguishable: impl Fn(u32, u32) -> bool,
    ) -> Self {
        let mut vertex_of = vec![NONE; lines.len()];
        let mut names = vec![NONE; lines.len()];
        let mut firsts = Vec::with_capacity(lines.len());
        let mut weights = Vec::with_capacity(lines.len());
        let mut alike = vec![0; lines.len()];
        for first in chosen {
            if vertex_of[first as usize] != NONE {
                continue;
            }

            let checksum = checksums[first as usize];
            let mut count = 0;
            for &other in lines.line(first) {
                alike[count] = other;
                count += usize::from((checksums[other as usize] == checksum) & (other > first));
            }
            let vertex = firsts.len() as u32;
            let mut weight = 1;
            for &member in alike[..count].iter().filter(|&&other| are_indistinguishable(first, other)) {
                vertex_of[member as usize] = vertex;
                weight += 1;
            }
            vertex_of[first as usize] = vertex;
            names[first as usize] = vertex;
            firsts.push(first);
            weights.push(weight);
        }
        Self { vertex_of, names, firsts, weights }
    }

    /// The adjacency lists of the compressed graph.
    fn merged(&self, lines: &Lines) -> Lines {
        let most = self.firsts.iter().map(|&first| lines.degree(first)).sum();
        let mut starts = vec![0; self.firsts.len() + 1];
        let mut members = vec![0; most];
        let mut len = 0;
        for ((own, &first), end) in (0..).zip(&self.firsts).zip(&mut starts[1..]) {
            for &other in lines.line(first) {
                let name = self.names[other as usize];
                members[len] = name;
                len += usize::from((name != NONE) & (name != own));
            }
            *end = len as u32;
        }
        members.truncate(len);
        Lines { starts, members }
    }
}

impl Graph {
    /// From sorted lines without the diagonal. Linear time.
    pub fn new(neighbours: Lines) -> Self {
        if !has_many_supervariables(&neighbours) {
            return Self::unmerged(neighbours);
        }

        let mut sums = Vec::with_capacity(neighbours.nnz() + 1);
        let mut total = 0u32;
        sums.push(total);
        sums.extend(neighbours.members.iter().map(move |&other| {
            total = total.wrapping_add(hash(other));
            total
        }));
        let checksum = |(unknown, ends): (u32, &[u32])| {
            sums[ends[1] as usize].wrapping_sub(sums[ends[0] as usize]).wrapping_add(hash(unknown))
        };
        let checksums: Vec<u32> = (0..).zip(neighbours.starts.windows(2)).map(checksum).collect();
        drop(sums);

        let supervariables = Supervariables::new(&neighbours, neighbours.ids(), &checksums, |a, b| {
            are_indistinguishable(&neighbours, a, b)
        });
        let neighbours = if supervariables.firsts.len() < neighbours.len() {
            supervariables.merged(&neighbours)
        } else {
            neighbours
        };
        Self { neighbours, weights: supervariables.weights, vertex_of: supervariables.vertex_of }
    }

    /// One vertex for each unknown.
    pub fn unmerged(neighbours: Lines) -> Self {
        Self { weights: vec![1; neighbours.len()], vertex_of: neighbours.ids().collect(), neighbours }
    }

    /// As [`new`](Self::new), from sorted lines with the diagonal, where indistinguishable lines are equal. The
    /// `unknowns` ascend, and the other lines are left out.
    pub fn with_diagonal(lines: &Lines, unknowns: &[u32]) -> Self {
        let checksum = |line: &[u32]| match line.len() {
            len @ 1..=SAMPLED => (line[0] << 20) ^ (line[len / 2] << 10) ^ line[len - 1] ^ (len as u32) << 16,
            _ => line.iter().fold(0u32, |sum, &member| sum.wrapping_add(hash(member))),
        };
        let checksums: Vec<u32> = lines.iter().map(checksum).collect();

        let supervariables =
            Supervariables::new(lines, unknowns.iter().copied(), &checksums, |a, b| lines.line(a) == lines.line(b));
        let vertex_of = unknowns.iter().map(|&line| supervariables.vertex_of[line as usize]).collect();
        Self { neighbours: supervariables.merged(lines), weights: supervariables.weights, vertex_of }
    }

    /// One vertex for each unknown and its partner, if it has one.
    pub fn of_pairs(unknowns: &Lines, partners: &[u32]) -> Self {
        let mut vertex_of = Vec::with_capacity(partners.len());
        let mut weights = Vec::new();
        for &partner in partners {
            let earlier = vertex_of.get(partner as usize).copied();
            vertex_of.push(earlier.unwrap_or(weights.len() as u32));
            weights.extend(earlier.is_none().then_some(1 + u32::from(partner != NONE)));
        }

        let mut neighbours = Lines::with_capacity(weights.len(), unknowns.nnz());
        let mut line = Vec::new();
        for (unknown, &partner) in (0..).zip(partners).filter(|&(unknown, &partner)| unknown < partner) {
            let both = [unknown, partner].into_iter().filter(|&own| own != NONE).flat_map(|own| unknowns.line(own));
            line.extend(
                both.map(|&other| vertex_of[other as usize]).filter(|&other| other != vertex_of[unknown as usize]),
            );
            line.sort_unstable();
            line.dedup();
            neighbours.push_line(line.drain(..));
        }
        Self { neighbours, weights, vertex_of }
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    pub fn weight(&self, vertex: u32) -> u32 {
        self.weights[vertex as usize]
    }
}

/// Whether compression will repay its passes. Lines are sampled by their entries, and a long one counts for more.
fn has_many_supervariables(neighbours: &Lines) -> bool {
    let lines = (0..neighbours.nnz()).step_by((neighbours.nnz() / SAMPLES) | 1).map(|at| neighbours.line_at(at) as u32);
    let has_indistinguishable = |&line: &u32| {
        neighbours
            .line(line)
            .iter()
            .take(SAMPLED_NEIGHBOURS)
            .any(|&other| are_indistinguishable(neighbours, line, other))
    };
    neighbours.nnz() < SAMPLED_FROM
        || lines.filter(has_indistinguishable).map(|line| neighbours.degree(line)).sum::<usize>() >= 2 * SAMPLES
}

#[inline]
fn hash(unknown: u32) -> u32 {
    unknown.wrapping_mul(unknown | 1)
}

/// Whether the two lines are equal, except that each has the other as a member.
fn are_indistinguishable(neighbours: &Lines, first: u32, second: u32) -> bool {
    let line = neighbours.line(first);
    let other = neighbours.line(second);
    let mut i = 0;
    let mut j = 0;
    line.len() == other.len()
        && (1..line.len()).all(|_| {
            i = i + 1 + usize::from(line[i] == second);
            j = j + 1 + usize::from(other[j] == first);
            line[i - 1] == other[j - 1]
        })
        && !line.is_empty()
        && line.get(i).is_none_or(|&last| last == second)
        && other.get(j).is_none_or(|&last| last == first)
}
