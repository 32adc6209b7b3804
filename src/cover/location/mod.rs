//! The cheapest facilities on a network.
//!
//! A site serves a client if their distance is at most the sum of their radii. On a tree that matrix
//! is totally balanced (Giles; Tamir), so the greedy cover is optimal, but only with exact distances.

mod network;
mod paths;
mod reach;
mod tree;

pub use network::{Network, Point};
pub use reach::MAX_REACH_ENTRIES;

use self::reach::Pair;
use self::tree::Tree;
use super::{Cover, CoverProblem, Decimal, Effort, Weight};
use crate::error::require;
use crate::graph::BipartiteGraph;
use crate::{Error, VerifyError};

/// A place where a facility can be opened.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site<T> {
    point: Point,
    radius: Decimal,
    cost: T,
}

impl<T> Site<T> {
    /// It reaches `radius` along the network. A facility that already exists has cost 0.
    pub fn new(point: Point, radius: impl Into<Decimal>, cost: T) -> Self {
        Self { point, radius: radius.into(), cost }
    }
}

/// Someone to be served.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Client<T> {
    point: Point,
    radius: Decimal,
    penalty: Option<T>,
}

impl<T> Client<T> {
    /// A client that does not travel, and must be served.
    pub fn new(point: Point) -> Self {
        Self { point, radius: Decimal::default(), penalty: None }
    }

    /// How far the client will travel.
    pub fn radius(self, radius: impl Into<Decimal>) -> Self {
        Self { radius: radius.into(), ..self }
    }

    /// The cost of leaving the client out.
    pub fn penalty(self, penalty: T) -> Self {
        Self { penalty: Some(penalty), ..self }
    }
}

/// The sites to open, and who serves whom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location<T> {
    open: Vec<usize>,
    served_by: Vec<Option<usize>>,
    cover: Cover<T>,
}

impl Network {
    /// Opens sites so that their costs, plus the penalties of the clients left out, are least.
    ///
    /// That is proven on a tree. With loops this is the greedy pass alone: see [`search`](Self::search).
    ///
    /// It takes O(n log² n) for the tree, and about as long as a [`CoverProblem::solve`] on the
    /// pairs that are in reach, of which there may be [`MAX_REACH_ENTRIES`].
    ///
    /// # Errors
    /// If a point is not on the network, a number is negative, there are too many pairs, or the
    /// distances need more than 37 digits.
    ///
    /// ```
    /// use zerofill::{Client, Network, Point, Site};
    ///
    /// let road = Network::new(3, [(0, 1, 4), (1, 2, 6)])?;
    /// let sites = [Site::new(Point::at(0), 4, 2), Site::new(Point::along(1, 2, 1), 5, 7)];
    /// let clients = [Client::new(Point::at(0)), Client::new(Point::at(2)).penalty(3)];
    /// let location = road.locate(&sites, &clients)?;
    /// assert_eq!((location.open(), location.served_by()), (&[0][..], &[Some(0), None][..]));
    /// assert_eq!(*location.cover().objective(), 5);
    /// # Ok::<(), zerofill::Error>(())
    /// ```
    pub fn locate<T: Weight>(&self, sites: &[Site<T>], clients: &[Client<T>]) -> Result<Location<T>, Error> {
        self.search(sites, clients, &Effort::new(0.0))
    }

    /// As [`locate`](Self::locate), and then searches for a cheaper plan and a better bound if the greedy
    /// pass proves nothing. With loops, finding the pairs takes a shortest-path search from each site.
    ///
    /// # Errors
    /// As [`locate`](Self::locate), or if the effort is negative.
    pub fn search<T: Weight>(
        &self,
        sites: &[Site<T>],
        clients: &[Client<T>],
        effort: &Effort<'_>,
    ) -> Result<Location<T>, Error> {
        let pairs = self.pairs(sites, clients)?;
        let (graph, (cost, penalty)) = (graph_of(&pairs, sites, clients)?, weights(sites, clients));
        let cover = CoverProblem::new(&graph).cost(&cost).optional_penalty(&penalty).search(effort)?;

        let is_open: Vec<bool> =
            cover.x().iter().zip(&cost).map(|(x, cost)| x.is_something() || !cost.is_something()).collect();
        let mut nearest = vec![None; clients.len()];
        for Pair { client, site, distance } in pairs.into_iter().filter(|pair| is_open[pair.site as usize]) {
            let best = &mut nearest[client as usize];
            if best.is_none_or(|best| (distance, site) < best) {
                *best = Some((distance, site));
            }
        }
        let served_by = nearest.into_iter().map(|best| best.map(|(_, site)| site as usize)).collect();
        Ok(Location { open: (0..sites.len()).filter(|&site| is_open[site]).collect(), served_by, cover })
    }

    /// Who is in reach of whom, with a row for each client and a column for each site. Use it to
    /// solve for many costs in one [`CoverOrder`](super::CoverOrder).
    ///
    /// # Errors
    /// As [`locate`](Self::locate).
    pub fn reach<T>(&self, sites: &[Site<T>], clients: &[Client<T>]) -> Result<BipartiteGraph, Error> {
        graph_of(&self.pairs(sites, clients)?, sites, clients)
    }

    fn pairs<T>(&self, sites: &[Site<T>], clients: &[Client<T>]) -> Result<Vec<Pair>, Error> {
        let site_balls: Vec<_> = sites.iter().map(|site| (site.point, site.radius)).collect();
        let client_balls: Vec<_> = clients.iter().map(|client| (client.point, client.radius)).collect();
        let tree = Tree::new(self, &site_balls, &client_balls)?;
        drop((site_balls, client_balls));
        if self.loops.is_empty() { reach::pairs_in_reach(&tree) } else { paths::pairs_in_reach(&tree) }
    }
}

fn graph_of<T>(pairs: &[Pair], sites: &[Site<T>], clients: &[Client<T>]) -> Result<BipartiteGraph, Error> {
    BipartiteGraph::from_pairs(
        clients.len(),
        sites.len(),
        pairs.iter().map(|pair| (pair.client as usize, pair.site as usize)),
    )
}

fn weights<T: Weight>(sites: &[Site<T>], clients: &[Client<T>]) -> (Vec<T>, Vec<Option<T>>) {
    (
        sites.iter().map(|site| site.cost.clone()).collect(),
        clients.iter().map(|client| client.penalty.clone()).collect(),
    )
}

impl<T: Weight> Location<T> {
    /// The open sites, ascending. Those of cost 0 are always among them.
    pub fn open(&self) -> &[usize] {
        &self.open
    }

    /// For each client, the nearest open site that reaches it, to seven digits.
    pub fn served_by(&self) -> &[Option<usize>] {
        &self.served_by
    }

    /// The clients that no open site reaches, ascending.
    pub fn unserved(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.served_by.len()).filter(|&client| self.served_by[client].is_none())
    }

    /// The status, the total cost and its proof, with clients as rows and sites as columns. If it is
    /// infeasible, the obstruction names the clients that must be served and cannot be.
    pub fn cover(&self) -> &Cover<T> {
        &self.cover
    }

    /// Builds [`Network::reach`] anew, and checks the cover and every assignment against it.
    ///
    /// # Errors
    /// If one of them fails.
    pub fn verify(&self, network: &Network, sites: &[Site<T>], clients: &[Client<T>]) -> Result<(), VerifyError> {
        let (graph, (cost, penalty)) = (network.reach(sites, clients)?, weights(sites, clients));
        self.cover.verify(&CoverProblem::new(&graph).cost(&cost).optional_penalty(&penalty))?;
        let is_open = |site: usize| self.open.binary_search(&site).is_ok();
        for (client, &site) in self.served_by.iter().enumerate() {
            let is_right = match site {
                Some(site) => is_open(site) && graph.contains(client, site),
                None => !graph.row(client).any(is_open),
            };
            require!(is_right, "client {client} is not with an open site in its reach");
        }
        Ok(())
    }
}
