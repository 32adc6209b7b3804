//! Which site reaches which client, by centroid decomposition: O(n log² n + pairs), for any radii.
//!
//! The path between two points passes through exactly one centroid first. There they are in reach
//! if their *slacks*, radius less distance to the centroid, sum to zero or more. With the clients
//! sorted by slack, each site reads off its own and nothing else.

use super::tree::Tree;
use crate::Error;
use crate::graph::NONE;
use crate::memory::can_allocate;

/// The most pairs of a site and a client in its reach that are built: 200 million, or about 8 GB.
const MAX_REACH_ENTRIES: usize = 200_000_000;

/// What a pair needs from here to the solution.
const BYTES_PER_PAIR: usize = 40;

pub(super) struct Pair {
    pub client: u32,
    pub site: u32,
    /// Only for choosing the nearest of several sites.
    pub distance: f32,
}

/// A node as seen from where a walk began.
#[derive(Clone, Copy)]
struct Visit {
    node: u32,
    /// The visit that led here.
    from: u32,
    /// The first visit on the way here, which tells the branches apart.
    branch: u32,
    /// The nodes from here on out.
    size: u32,
    distance: i128,
}

/// A site or a client as seen from a centroid.
struct Seen {
    slack: i128,
    id: u32,
    branch: u32,
    distance: f32,
    /// For a client: the next in the list that is on another branch.
    next_branch: u32,
}

pub(super) fn pairs_in_reach(tree: &Tree) -> Result<Vec<Pair>, Error> {
    let mut is_done = vec![false; tree.neighbours.lines.len()];
    let (mut visits, mut centroids, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
    let (mut sites, mut clients) = (Vec::new(), Vec::new());
    for &root in &tree.roots {
        walk(tree, root, &is_done, &mut visits);
        centroids.extend(visits.iter().rfind(|visit| 2 * visit.size > visits[0].size).map(|visit| visit.node));
    }

    while let Some(centroid) = centroids.pop() {
        walk(tree, centroid, &is_done, &mut visits);
        is_done[centroid as usize] = true;

        // In each branch, the farthest node that has more than half of it beyond.
        let first = centroids.len();
        for (k, visit) in (0..).zip(&visits).skip(1) {
            if visit.branch == k {
                centroids.push(visit.node);
            } else if 2 * visit.size > visits[visit.branch as usize].size {
                centroids[first + visit.branch as usize - 1] = visit.node;
            }
        }

        let most_slack = [0, 1].map(|kind| seen(tree, kind, &visits).map(|seen| seen.slack).max());
        if let [Some(of_sites), Some(of_clients)] = most_slack {
            sites.extend(seen(tree, 0, &visits).filter(|site| site.slack + of_clients >= 0));
            clients.extend(seen(tree, 1, &visits).filter(|client| client.slack + of_sites >= 0));
            join(&sites, &mut clients, &mut pairs)?;
            sites.clear();
            clients.clear();
        }
    }
    Ok(pairs)
}

/// Breadth first from `start`, up to the centroids that are done.
fn walk(tree: &Tree, start: u32, is_done: &[bool], visits: &mut Vec<Visit>) {
    visits.clear();
    visits.push(Visit { node: start, from: NONE, branch: 0, size: 1, distance: 0 });
    let mut from = 0;
    while let Some(&visit) = visits.get(from as usize) {
        let back = visits.get(visit.from as usize).map_or(NONE, |back| back.node);
        for (node, length) in
            tree.neighbours.line(visit.node).filter(|&(node, _)| node != back && !is_done[node as usize])
        {
            let branch = if from == 0 { visits.len() as u32 } else { visit.branch };
            visits.push(Visit { node, from, branch, size: 1, distance: visit.distance + length });
        }
        from += 1;
    }
    for k in (1..visits.len()).rev() {
        let Visit { from, size, .. } = visits[k];
        visits[from as usize].size += size;
    }
}

/// The sites (kind 0) or the clients (kind 1) at the visited nodes.
fn seen<'a>(tree: &'a Tree, kind: usize, visits: &'a [Visit]) -> impl Iterator<Item = Seen> + 'a {
    visits.iter().flat_map(move |&Visit { node, branch, distance, .. }| {
        let see = move |(id, radius): (u32, i128)| Seen {
            slack: radius - distance,
            id,
            branch,
            distance: distance as f32,
            next_branch: 0,
        };
        tree.balls[kind].line(node).map(see)
    })
}

/// Adds the pairs whose path passes through the centroid.
fn join(sites: &[Seen], clients: &mut [Seen], pairs: &mut Vec<Pair>) -> Result<(), Error> {
    clients.sort_unstable_by_key(|client| std::cmp::Reverse(client.slack));
    for k in (0..clients.len()).rev() {
        let same_branch = clients.get(k + 1).filter(|next| next.branch == clients[k].branch);
        clients[k].next_branch = same_branch.map_or(k as u32 + 1, |next| next.next_branch);
    }
    let in_reach = |site: &Seen| clients.partition_point(|client| client.slack + site.slack >= 0);
    // Pairs on one branch are in reach too, and are added at a later centroid. So this many exist.
    let certain: u64 = sites.iter().map(|site| in_reach(site) as u64).sum();
    check_count(certain)?;
    make_room(pairs, certain as usize, (clients.len(), sites.len()))?;

    for site in sites {
        let (mut k, end) = (0, in_reach(site));
        while let Some(client) = clients[..end].get(k) {
            if client.branch == site.branch && site.branch != 0 {
                k = client.next_branch as usize;
            } else {
                pairs.push(Pair { client: client.id, site: site.id, distance: client.distance + site.distance });
                k += 1;
            }
        }
    }
    check_count(pairs.len() as u64)
}

/// For `more` pairs, and for all that they will need later.
pub(super) fn make_room(pairs: &mut Vec<Pair>, more: usize, (nrows, ncols): (usize, usize)) -> Result<(), Error> {
    let most = pairs.len() + more;
    let has_room = most <= pairs.capacity() || (can_allocate(most * BYTES_PER_PAIR) && pairs.try_reserve(more).is_ok());
    if has_room { Ok(()) } else { Err(Error::OutOfMemory { nrows, ncols, bytes: most * BYTES_PER_PAIR }) }
}

pub(super) fn check_count(count: u64) -> Result<(), Error> {
    let limit = MAX_REACH_ENTRIES as u64;
    if count > limit {
        Err(Error::TooLarge { what: "pairs of a site and a client in its reach", count, limit })
    } else {
        Ok(())
    }
}
