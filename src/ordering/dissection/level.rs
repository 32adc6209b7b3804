//! One level of multilevel coarsening by heavy-edge matching (Karypis and Kumar, "A fast and high quality multilevel
//! scheme for partitioning irregular graphs", 1998).

use crate::graph::{Lines, NONE};

pub(super) struct Level {
    /// The adjacency lists.
    pub lines: Lines,
    /// The unknowns of each vertex.
    pub weights: Vec<u32>,
    /// The edge weights: how many edges of the finest level each stands for. Empty at the finest level.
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

    /// Contracts a matching whose pairs have at most this weight. Also returns the coarse vertex of each vertex.
    pub fn coarser(&self, most_weight: u32) -> (Self, Vec<u32>) {
        let (pairs, coarse_of) = self.pairs(most_weight);
        let mut lines = Lines::with_capacity(pairs.len(), self.lines.nnz());
        let mut weights = Vec::with_capacity(pairs.len());
        let mut strengths = Vec::with_capacity(self.lines.nnz());

        // Where each coarse vertex was last listed, plus one.
        let mut listed_to = vec![0; pairs.len()];
        for (own, pair) in (0..).zip(&pairs) {
            let start = lines.nnz();
            let pair = &pair[..1 + usize::from(pair[0] != pair[1])];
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

    /// Heavy-edge matching: each vertex is paired with the unmatched neighbour across its heaviest edge, or else with
    /// itself.
    fn pairs(&self, most_weight: u32) -> (Vec<[u32; 2]>, Vec<u32>) {
        let mut pairs = Vec::with_capacity(self.len());
        let mut coarse_of = vec![NONE; self.len()];
        for vertex in self.lines.ids() {
            if coarse_of[vertex as usize] != NONE {
                continue;
            }

            let room = most_weight.saturating_sub(self.weights[vertex as usize]);
            let mut partner = vertex;
            let mut strongest = 0;
            for (at, &other) in self.lines.span(vertex).zip(self.lines.line(vertex)) {
                let is_free = coarse_of[other as usize] == NONE && self.weights[other as usize] <= room;
                if is_free && self.strength(at) > strongest {
                    partner = other;
                    strongest = self.strength(at);
                }
            }
            coarse_of[vertex as usize] = pairs.len() as u32;
            coarse_of[partner as usize] = pairs.len() as u32;
            pairs.push([vertex, partner]);
        }
        (pairs, coarse_of)
    }

    /// All vertices in breadth-first order from `seed`. Other components follow in the same way.
    pub fn by_distance(&self, seed: u32) -> Vec<u32> {
        let mut order = Vec::with_capacity(self.len());
        let mut is_seen = vec![false; self.len()];
        let mut next = 0;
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
