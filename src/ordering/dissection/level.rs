//! A graph at one level of coarseness (Karypis and Kumar, "A fast and high quality multilevel scheme for
//! partitioning irregular graphs", 1998).

use crate::graph::{Lines, NONE};

pub(super) struct Level {
    pub lines: Lines,
    /// The unknowns of each vertex.
    pub weights: Vec<u32>,
    /// The finest edges that each edge stands for. At the finest level it is empty.
    strengths: Vec<u32>,
}

impl Level {
    pub fn finest(lines: Lines, weights: Vec<u32>) -> Self {
        Self { lines, weights, strengths: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    fn strength(&self, at: usize) -> u32 {
        self.strengths.get(at).copied().unwrap_or(1)
    }

    /// Joins vertices in pairs of at most this weight, and tells what each has become.
    pub fn coarser(&self, most_weight: u32) -> (Self, Vec<u32>) {
        let (pairs, coarse_of) = self.pairs(most_weight);
        let mut lines = Lines::with_capacity(pairs.len(), self.lines.nnz());
        let (mut weights, mut strengths) = (Vec::with_capacity(pairs.len()), Vec::with_capacity(self.lines.nnz()));

        // Where each coarse vertex was last listed, plus one.
        let mut listed_to = vec![0; pairs.len()];
        for (own, pair) in (0..).zip(&pairs) {
            let (start, pair) = (lines.nnz(), &pair[..1 + usize::from(pair[0] != pair[1])]);
            for at in pair.iter().flat_map(|&vertex| self.lines.span(vertex)) {
                let other = coarse_of[self.lines.members[at] as usize];
                let end = &mut listed_to[other as usize];
                if *end as usize > start {
                    strengths[*end as usize - 1] += self.strength(at);
                } else if other != own {
                    lines.members.push(other);
                    strengths.push(self.strength(at));
                    *end = lines.nnz() as u32;
                }
            }
            lines.end_line();
            weights.push(pair.iter().map(|&vertex| self.weights[vertex as usize]).sum());
        }
        (Self { lines, weights, strengths }, coarse_of)
    }

    /// Each vertex takes the free neighbour that it is most strongly tied to, or else stands in a pair with itself.
    fn pairs(&self, most_weight: u32) -> (Vec<[u32; 2]>, Vec<u32>) {
        let (mut pairs, mut coarse_of) = (Vec::with_capacity(self.len()), vec![NONE; self.len()]);
        for vertex in self.lines.ids() {
            if coarse_of[vertex as usize] != NONE {
                continue;
            }

            let (room, mut partner, mut strongest) =
                (most_weight.saturating_sub(self.weights[vertex as usize]), vertex, 0);
            for (at, &other) in self.lines.span(vertex).zip(self.lines.line(vertex)) {
                let is_free = coarse_of[other as usize] == NONE && self.weights[other as usize] <= room;
                if is_free && self.strength(at) > strongest {
                    (partner, strongest) = (other, self.strength(at));
                }
            }
            (coarse_of[vertex as usize], coarse_of[partner as usize]) = (pairs.len() as u32, pairs.len() as u32);
            pairs.push([vertex, partner]);
        }
        (pairs, coarse_of)
    }

    /// All vertices, by their distance from `seed`. Those that it does not reach follow in the same way.
    pub fn by_distance(&self, seed: u32) -> Vec<u32> {
        let (mut order, mut is_seen, mut next) = (Vec::with_capacity(self.len()), vec![false; self.len()], 0);
        for seed in std::iter::once(seed).chain(self.lines.ids()) {
            order.extend((!std::mem::replace(&mut is_seen[seed as usize], true)).then_some(seed));
            while let Some(&vertex) = order.get(next) {
                let unseen = |&&other: &&u32| !std::mem::replace(&mut is_seen[other as usize], true);
                order.extend(self.lines.line(vertex).iter().filter(unseen));
                next += 1;
            }
        }
        order
    }
}
