//! A symmetric pattern as a graph, with one vertex for all unknowns that have the same line.

use crate::graph::{Lines, NONE, group_by_key};

pub(super) struct Graph {
    /// Sorted, and without the vertex itself.
    pub neighbours: Lines,
    /// The unknowns of each vertex. Their number is its *weight*.
    pub unknowns: Lines,
}

impl Graph {
    /// Equal lines hold each other's diagonals, so only neighbours are compared. Linear time.
    pub fn new(pattern: &Lines) -> Self {
        let checksum =
            |line: &[u32]| line.iter().fold(line.len() as u32, |sum, &member| sum.wrapping_add(member.rotate_left(8)));
        let checksums: Vec<u32> = pattern.iter().map(checksum).collect();

        let (mut vertex_of, mut firsts) = (vec![NONE; pattern.len()], Vec::new());
        // The same, but only for each vertex's first unknown.
        let mut names = vec![NONE; pattern.len()];
        for (unknown, line) in pattern.iter().enumerate() {
            if vertex_of[unknown] != NONE {
                continue;
            }
            let vertex = firsts.len() as u32;
            firsts.push(unknown as u32);
            (vertex_of[unknown], names[unknown]) = (vertex, vertex);
            for &other in line {
                if (checksums[other as usize] == checksums[unknown]) & (other as usize > unknown)
                    && pattern.line(other) == line
                {
                    vertex_of[other as usize] = vertex;
                }
            }
        }

        let mut neighbours = Lines { starts: Vec::with_capacity(firsts.len() + 1), members: vec![0; pattern.nnz()] };
        let mut len = 0;
        neighbours.starts.push(0);
        for (vertex, &first) in (0..).zip(&firsts) {
            for &other in pattern.line(first) {
                let name = names[other as usize];
                neighbours.members[len] = name;
                len += usize::from((name != NONE) & (name != vertex));
            }
            neighbours.starts.push(len as u32);
        }
        neighbours.members.truncate(len);
        Self { neighbours, unknowns: group_by_key(firsts.len(), &vertex_of) }
    }

    pub fn len(&self) -> usize {
        self.unknowns.len()
    }

    #[inline]
    pub fn weight(&self, vertex: u32) -> u32 {
        self.unknowns.degree(vertex) as u32
    }
}
