//! Which site reaches which client in a network with loops: shortest paths out of each site, as far as
//! its radius and the largest of any client.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::reach::{Pair, check_count, make_room};
use super::tree::Tree;
use crate::Error;

pub(super) fn pairs_in_reach(tree: &Tree) -> Result<Vec<Pair>, Error> {
    let Tree { neighbours, balls: [sites, clients], .. } = tree;
    let furthest_client = clients.values.iter().copied().max().unwrap_or(0);
    let (mut distances, mut touched) = (vec![i128::MAX; neighbours.lines.len()], Vec::new());
    let (mut heap, mut pairs, mut own) = (BinaryHeap::new(), Vec::new(), Vec::new());

    for (start, site, radius) in sites.entries() {
        distances[start as usize] = 0;
        touched.push(start);
        heap.push(Reverse((0, start)));
        while let Some(Reverse((distance, node))) = heap.pop() {
            if distance > distances[node as usize] {
                continue;
            }
            let in_reach = clients.line(node).filter(|&(_, travel)| distance <= radius + travel);
            own.extend(in_reach.map(|(client, _)| Pair { client, site, distance: distance as f32 }));

            for (next, through) in neighbours.line(node).map(|(next, length)| (next, distance + length)) {
                if through < distances[next as usize] && through <= radius + furthest_client {
                    distances[next as usize] = through;
                    touched.push(next);
                    heap.push(Reverse((through, next)));
                }
            }
        }
        touched.drain(..).for_each(|node| distances[node as usize] = i128::MAX);

        make_room(&mut pairs, own.len(), (clients.values.len(), sites.values.len()))?;
        pairs.append(&mut own);
        check_count(pairs.len() as u64)?;
    }
    Ok(pairs)
}
