//! A symmetric pattern as a graph, with one vertex for all unknowns that have the same line.

use crate::graph::{Lines, NONE};

/// The checksum of a line up to this length is made of three members. A longer one is read whole, as telling it from
/// another with the same checksum would cost as much.
const SAMPLED: usize = 16;
/// From this many entries on, so many lines are looked at first, each beside so many of its neighbours. A few twins are
/// found by the order itself.
const SAMPLED_FROM: usize = 10_000;
const SAMPLES: usize = 48;
const RIVALS: usize = 200;

pub struct Graph {
    /// Sorted, and without the vertex itself.
    pub(super) neighbours: Lines,
    /// How many unknowns each vertex stands for.
    pub(super) weights: Vec<u32>,
    /// Each unknown's vertex.
    pub(super) vertex_of: Vec<u32>,
}

/// Sets of *twins*: neighbours that have the same others.
struct Twins {
    /// For each line its set, and the same for the first of each set alone.
    vertex_of: Vec<u32>,
    names: Vec<u32>,
    firsts: Vec<u32>,
    weights: Vec<u32>,
}

impl Twins {
    /// Twins have one checksum. A line that is not chosen is the twin of none that is.
    #[inline]
    fn new(
        lines: &Lines,
        chosen: impl Iterator<Item = u32>,
        checksums: &[u32],
        are_twins: impl Fn(u32, u32) -> bool,
    ) -> Self {
        let (mut vertex_of, mut names) = (vec![NONE; lines.len()], vec![NONE; lines.len()]);
        let (mut firsts, mut weights) = (Vec::with_capacity(lines.len()), Vec::with_capacity(lines.len()));
        let mut alike = vec![0; lines.len()];
        for first in chosen {
            if vertex_of[first as usize] != NONE {
                continue;
            }

            let (checksum, mut count) = (checksums[first as usize], 0);
            for &other in lines.line(first) {
                alike[count] = other;
                count += usize::from((checksums[other as usize] == checksum) & (other > first));
            }
            let (vertex, mut weight) = (firsts.len() as u32, 1);
            for &twin in alike[..count].iter().filter(|&&other| are_twins(first, other)) {
                (vertex_of[twin as usize], weight) = (vertex, weight + 1);
            }
            (vertex_of[first as usize], names[first as usize]) = (vertex, vertex);
            firsts.push(first);
            weights.push(weight);
        }
        Self { vertex_of, names, firsts, weights }
    }

    /// The lines of the first of each set, with only the other such for members.
    fn merged(&self, lines: &Lines) -> Lines {
        let most = self.firsts.iter().map(|&first| lines.degree(first)).sum();
        let (mut starts, mut members, mut len) = (vec![0; self.firsts.len() + 1], vec![0; most], 0);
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
        if !has_many_twins(&neighbours) {
            return Self::unmerged(neighbours);
        }

        let (mut sums, mut total) = (Vec::with_capacity(neighbours.nnz() + 1), 0u32);
        sums.push(total);
        sums.extend(neighbours.members.iter().map(move |&other| {
            total = total.wrapping_add(spread(other));
            total
        }));
        let checksum = |(unknown, ends): (u32, &[u32])| {
            sums[ends[1] as usize].wrapping_sub(sums[ends[0] as usize]).wrapping_add(spread(unknown))
        };
        let checksums: Vec<u32> = (0..).zip(neighbours.starts.windows(2)).map(checksum).collect();
        drop(sums);

        let twins = Twins::new(&neighbours, neighbours.ids(), &checksums, |a, b| are_twins(&neighbours, a, b));
        let neighbours = if twins.firsts.len() < neighbours.len() { twins.merged(&neighbours) } else { neighbours };
        Self { neighbours, weights: twins.weights, vertex_of: twins.vertex_of }
    }

    /// One vertex for each unknown.
    pub fn unmerged(neighbours: Lines) -> Self {
        Self { weights: vec![1; neighbours.len()], vertex_of: neighbours.ids().collect(), neighbours }
    }

    /// The same from sorted lines that have the diagonal, where twins are equal. The `unknowns` ascend, and the
    /// other lines are left out.
    pub fn with_diagonal(lines: &Lines, unknowns: &[u32]) -> Self {
        let checksum = |line: &[u32]| match line.len() {
            len @ 1..=SAMPLED => (line[0] << 20) ^ (line[len / 2] << 10) ^ line[len - 1] ^ (len as u32) << 16,
            _ => line.iter().fold(0u32, |sum, &member| sum.wrapping_add(spread(member))),
        };
        let checksums: Vec<u32> = lines.iter().map(checksum).collect();

        let twins = Twins::new(lines, unknowns.iter().copied(), &checksums, |a, b| lines.line(a) == lines.line(b));
        let vertex_of = unknowns.iter().map(|&line| twins.vertex_of[line as usize]).collect();
        Self { neighbours: twins.merged(lines), weights: twins.weights, vertex_of }
    }

    /// One vertex for each unknown and its partner, if it has one.
    pub fn of_pairs(unknowns: &Lines, partners: &[u32]) -> Self {
        let (mut vertex_of, mut weights) = (Vec::with_capacity(partners.len()), Vec::new());
        for &partner in partners {
            let earlier = vertex_of.get(partner as usize).copied();
            vertex_of.push(earlier.unwrap_or(weights.len() as u32));
            weights.extend(earlier.is_none().then_some(1 + u32::from(partner != NONE)));
        }

        let (mut neighbours, mut line) = (Lines::with_capacity(weights.len(), unknowns.nnz()), Vec::new());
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

/// Whether merging will repay its passes. Lines are sampled by their entries, and one long twin counts for several.
fn has_many_twins(neighbours: &Lines) -> bool {
    let lines = (0..neighbours.nnz()).step_by((neighbours.nnz() / SAMPLES) | 1).map(|at| neighbours.line_at(at) as u32);
    let has_twin =
        |&line: &u32| neighbours.line(line).iter().take(RIVALS).any(|&other| are_twins(neighbours, line, other));
    neighbours.nnz() < SAMPLED_FROM
        || lines.filter(has_twin).map(|line| neighbours.degree(line)).sum::<usize>() >= 2 * SAMPLES
}

#[inline]
fn spread(unknown: u32) -> u32 {
    unknown.wrapping_mul(unknown | 1)
}

/// Whether the two lines are the same but for having each other.
fn are_twins(neighbours: &Lines, first: u32, second: u32) -> bool {
    let (line, other) = (neighbours.line(first), neighbours.line(second));
    let (mut i, mut j) = (0, 0);
    line.len() == other.len()
        && (1..line.len()).all(|_| {
            (i, j) = (i + 1 + usize::from(line[i] == second), j + 1 + usize::from(other[j] == first));
            line[i - 1] == other[j - 1]
        })
        && !line.is_empty()
        && line.get(i).is_none_or(|&last| last == second)
        && other.get(j).is_none_or(|&last| last == first)
}
