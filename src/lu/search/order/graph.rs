//! A symmetric pattern as a graph, with one vertex for all unknowns that have the same line.

use crate::graph::{Lines, NONE};

pub(super) struct Graph {
    /// Sorted, and without the vertex itself.
    pub neighbours: Lines,
    /// How many unknowns each vertex stands for.
    pub weights: Vec<u32>,
    /// Each unknown's vertex.
    pub vertex_of: Vec<u32>,
}

impl Graph {
    /// *Twins* are neighbours that have the same others. Linear time.
    pub fn new(mut neighbours: Lines) -> Self {
        let (len, mut weights) = (neighbours.len(), Vec::with_capacity(neighbours.len()));
        let mut total = 0u32;
        let running_sum = |&other: &u32| {
            let before = total;
            total = total.wrapping_add(spread(other));
            before
        };
        let sums: Vec<u32> = neighbours.members.iter().chain([&0]).map(running_sum).collect();
        let checksum = |(unknown, ends): (u32, &[u32])| {
            sums[ends[1] as usize].wrapping_sub(sums[ends[0] as usize]).wrapping_add(spread(unknown))
        };
        let checksums: Vec<u32> = (0..).zip(neighbours.starts.windows(2)).map(checksum).collect();
        drop(sums);

        // The first of each set of twins alone has its vertex in `names`.
        let (mut vertex_of, mut names) = (vec![NONE; len], vec![NONE; len]);
        for ((unknown, line), &checksum) in (0..).zip(neighbours.iter()).zip(&checksums) {
            if vertex_of[unknown as usize] != NONE {
                continue;
            }
            let (vertex, mut weight) = (weights.len() as u32, 1);
            (vertex_of[unknown as usize], names[unknown as usize]) = (vertex, vertex);
            for &other in line {
                if checksums[other as usize] == checksum && are_twins(&neighbours, unknown, other) {
                    (vertex_of[other as usize], weight) = (vertex, weight + 1);
                }
            }
            weights.push(weight);
        }

        if weights.len() < neighbours.len() {
            keep_named(&mut neighbours, &names);
        }
        Self { neighbours, weights, vertex_of }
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

#[inline]
fn spread(unknown: u32) -> u32 {
    let mixed = unknown.wrapping_add(1).wrapping_mul(0x9e37_79b9);
    mixed ^ mixed >> 15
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

/// Keeps the lines and the members that have a name, under that name. Names ascend.
fn keep_named(lines: &mut Lines, names: &[u32]) {
    let (mut len, mut start, mut kept) = (0, 0, 0);
    for (line, &name) in names.iter().enumerate() {
        let end = lines.starts[line + 1] as usize;
        if name != NONE {
            for at in start..end {
                let member = names[lines.members[at] as usize];
                lines.members[len] = member;
                len += usize::from(member != NONE);
            }
            kept += 1;
            lines.starts[kept] = len as u32;
        }
        start = end;
    }
    lines.starts.truncate(kept + 1);
    lines.members.truncate(len);
}
