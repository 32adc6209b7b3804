//! Which site reaches which client in a network with loops: shortest paths out of each site, as far as
//! its radius and the largest of any client.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::reach::{Pair, check_count, make_room};
use super::tree::Tree;
use crate::Error;

/// The most sites that are tried in advance, and how many there must be for each of those.
const SAMPLE: usize = 128;
const SITES_PER_SAMPLE: usize = 8;
/// By how many standard errors their estimate must pass the limit.
const DOUBT: f64 = 5.0;

/// A site's node, its number and its radius.
type Site = (u32, u32, i128);

struct Paths<'a> {
    tree: &'a Tree,
    furthest_client: i128,
    /// `i128::MAX` between searches.
    distances: Vec<i128>,
    touched: Vec<u32>,
    heap: BinaryHeap<Reverse<(i128, u32)>>,
    found: Vec<Pair>,
}

pub(super) fn pairs_in_reach(tree: &Tree) -> Result<Vec<Pair>, Error> {
    let Tree { neighbours, balls: [sites, clients], .. } = tree;
    let (furthest_client, distances) =
        (clients.values.iter().copied().max().unwrap_or(0), vec![i128::MAX; neighbours.lines.len()]);
    let mut paths =
        Paths { tree, furthest_client, distances, touched: Vec::new(), heap: BinaryHeap::new(), found: Vec::new() };
    let (shape, mut pairs) = ((clients.values.len(), sites.values.len()), Vec::new());
    if check_count(shape.0 as u64 * shape.1 as u64).is_err() {
        check_count(paths.least_estimate(&sites.entries().collect::<Vec<_>>()))?;
    }

    for site in sites.entries() {
        paths.search(site);
        make_room(&mut pairs, paths.found.len(), shape)?;
        pairs.append(&mut paths.found);
        check_count(pairs.len() as u64)?;
    }
    Ok(pairs)
}

impl Paths<'_> {
    /// A count that the pairs reach beyond reasonable doubt, from a sample of the sites.
    fn least_estimate(&mut self, sites: &[Site]) -> u64 {
        const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
        let len = SAMPLE.min(sites.len() / SITES_PER_SAMPLE);
        let count = |k: usize| {
            self.search(sites[((k as f64 * GOLDEN_RATIO).fract() * sites.len() as f64) as usize]);
            self.found.drain(..).len() as f64
        };
        let counts: Vec<f64> = (0..len).map(count).collect();

        // With under two of them this is NaN, and so 0.
        let mean = counts.iter().sum::<f64>() / len as f64;
        let variance = counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / (len as f64 - 1.0);
        ((mean - DOUBT * (variance / len as f64).sqrt()) * sites.len() as f64) as u64
    }

    /// Adds a site's pairs to those that are found.
    fn search(&mut self, (start, site, radius): Site) {
        let Self {
            tree: Tree { neighbours, balls: [_, clients], .. },
            furthest_client,
            distances,
            touched,
            heap,
            found,
        } = self;
        distances[start as usize] = 0;
        touched.push(start);
        heap.push(Reverse((0, start)));

        while let Some(Reverse((distance, node))) = heap.pop() {
            if distance > distances[node as usize] {
                continue;
            }
            let in_reach = clients.line(node).filter(|&(_, travel)| distance <= radius + travel);
            found.extend(in_reach.map(|(client, _)| Pair { client, site, distance: distance as f32 }));

            for (next, through) in neighbours.line(node).map(|(next, length)| (next, distance + length)) {
                if through < distances[next as usize] && through <= radius + *furthest_client {
                    distances[next as usize] = through;
                    touched.push(next);
                    heap.push(Reverse((through, next)));
                }
            }
        }
        touched.drain(..).for_each(|node| distances[node as usize] = i128::MAX);
    }
}
