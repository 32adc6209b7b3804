//! The cheapest facilities on a network.
//!
//! A site serves a client if their distance is at most the sum of their radii. On a tree that matrix
//! is totally balanced (Giles; Tamir), so the greedy cover is optimal, but only with exact distances.
//! If a client asks for several sites, each site has an upper limit of 1, and the cover is searched for.

mod network;
mod paths;
mod reach;
mod tree;

pub use network::{Network, Point};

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
    demand: usize,
    penalty: Option<T>,
}

impl<T> Client<T> {
    /// A client that does not travel, and must be served.
    pub fn new(point: Point) -> Self {
        Self { point, radius: Decimal::default(), demand: 1, penalty: None }
    }

    /// How far the client will travel.
    pub fn radius(self, radius: impl Into<Decimal>) -> Self {
        Self { radius: radius.into(), ..self }
    }

    /// How many different open sites must reach the client: 2 gives it a backup. Without it, 1.
    ///
    /// Above 1 the greedy pass may be far from the optimum even on a tree, so use [`Network::search`].
    ///
    /// ```
    /// use zerofill::{Client, Effort, Network, Point, Site};
    ///
    /// let road = Network::new(3, [(0, 1, 1), (1, 2, 1)])?;
    /// let sites = [Site::new(Point::at(0), 2, 1), Site::new(Point::at(1), 2, 5), Site::new(Point::at(2), 2, 9)];
    /// let location = road.search(&sites, &[Client::new(Point::at(2)).demand(2)], &Effort::default())?;
    /// assert_eq!((location.sites_of(0), *location.cover().objective()), (&[1, 0][..], 6));
    /// # Ok::<(), zerofill::Error>(())
    /// ```
    pub fn demand(self, demand: usize) -> Self {
        Self { demand, ..self }
    }

    /// The cost of leaving the client out. With a [`demand`](Self::demand), the cost of each site that it lacks.
    pub fn penalty(self, penalty: T) -> Self {
        Self { penalty: Some(penalty), ..self }
    }
}

/// The sites to open, and who serves whom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location<T> {
    open: Vec<usize>,
    served_by: Vec<Option<usize>>,
    /// Client k has the sites `assigned[starts[k]..starts[k + 1]]`.
    assigned: Vec<usize>,
    starts: Vec<usize>,
    underserved: Vec<usize>,
    cover: Cover<T>,
}

impl Network {
    /// Opens sites so that their costs, plus the penalties of the clients left out, are least.
    ///
    /// That is proven on a tree. With loops, or a [`demand`](Client::demand) above 1, this is the greedy pass
    /// alone: see [`search`](Self::search).
    ///
    /// It takes O(n log² n) for the tree, and about as long as a [`CoverProblem::solve`] on the
    /// pairs that are in reach, of which there may be 200 million.
    ///
    /// # Errors
    /// If a point is not on the network, a number is negative, there are too many pairs, the
    /// distances need more than 37 digits, or a demand or a cost overflows `T`.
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
        let mut pairs = self.pairs(sites, clients)?;
        let (graph, weights) = (graph_of(&pairs, sites, clients)?, Weights::new(sites, clients)?);
        let cover = weights.problem(&graph).search(effort)?;

        let is_open: Vec<bool> =
            cover.x().iter().zip(sites).map(|(x, site)| x.is_something() || !site.cost.is_something()).collect();
        pairs.retain(|pair| is_open[pair.site as usize]);
        pairs.sort_unstable_by(|a, b| {
            a.client.cmp(&b.client).then(a.distance.total_cmp(&b.distance)).then(a.site.cmp(&b.site))
        });

        let open = (0..sites.len()).filter(|&site| is_open[site]).collect();
        let mut location = Location {
            open,
            served_by: Vec::new(),
            assigned: Vec::new(),
            starts: vec![0],
            underserved: Vec::new(),
            cover,
        };
        let mut later = &pairs[..];
        for (index, client) in clients.iter().enumerate() {
            let (own, rest) = later.split_at(later.iter().take_while(|pair| pair.client as usize == index).count());
            later = rest;
            location.served_by.push(own.first().map(|pair| pair.site as usize));
            location.assigned.extend(own.iter().take(client.demand).map(|pair| pair.site as usize));
            location.starts.push(location.assigned.len());
            if own.len() < client.demand {
                location.underserved.push(index);
            }
        }
        Ok(location)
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

/// The vectors of the covering problem, whose rows are the clients and whose columns are the sites.
struct Weights<T> {
    cost: Vec<T>,
    demand: Vec<T>,
    penalty: Vec<Option<T>>,
    /// A site is opened at most once.
    once: Vec<T>,
}

impl<T: Weight> Weights<T> {
    fn new(sites: &[Site<T>], clients: &[Client<T>]) -> Result<Self, Error> {
        let demand = |client: &Client<T>| T::at_most_fraction((client.demand as i128).into()).ok_or(Error::Overflow);
        Ok(Self {
            cost: sites.iter().map(|site| site.cost.clone()).collect(),
            demand: clients.iter().map(demand).collect::<Result<_, _>>()?,
            penalty: clients.iter().map(|client| client.penalty.clone()).collect(),
            once: vec![T::unit(); sites.len()],
        })
    }

    fn problem<'a>(&'a self, graph: &'a BipartiteGraph) -> CoverProblem<'a, T> {
        CoverProblem::new(graph)
            .cost(&self.cost)
            .demand(&self.demand)
            .optional_penalty(&self.penalty)
            .at_most(&self.once)
    }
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

    /// The nearest open sites that reach a client, nearest first: as many as its [`demand`](Client::demand), or all
    /// if they are fewer. Empty if there is no such client.
    pub fn sites_of(&self, client: usize) -> &[usize] {
        match self.starts.get(client..) {
            Some(&[start, end, ..]) => &self.assigned[start..end],
            _ => &[],
        }
    }

    /// The clients that fewer open sites reach than their demand, ascending. Where every demand is 1, these are the
    /// [`unserved`](Self::unserved).
    pub fn underserved(&self) -> &[usize] {
        &self.underserved
    }

    /// The status, the total cost and its proof, with clients as rows and sites as columns. If it is
    /// infeasible, the obstruction names the clients that must be served and have fewer sites in reach than
    /// their demand. The plan then opens all of those sites.
    pub fn cover(&self) -> &Cover<T> {
        &self.cover
    }

    /// Builds [`Network::reach`] anew, and checks the cover and every assignment against it.
    ///
    /// # Errors
    /// If one of them fails.
    pub fn verify(&self, network: &Network, sites: &[Site<T>], clients: &[Client<T>]) -> Result<(), VerifyError> {
        let (graph, weights) = (network.reach(sites, clients)?, Weights::new(sites, clients)?);
        self.cover.verify(&weights.problem(&graph))?;
        let is_open = |site: usize| self.open.binary_search(&site).is_ok();
        for (client, &site) in self.served_by.iter().enumerate() {
            let is_right = match site {
                Some(site) => is_open(site) && graph.contains(client, site),
                None => !graph.row(client).any(is_open),
            };
            require!(is_right, "client {client} is not with an open site in its reach");

            let (reaching, demand) = (graph.row(client).filter(|&site| is_open(site)).count(), clients[client].demand);
            let mut own = self.sites_of(client).to_vec();
            own.sort_unstable();
            own.dedup();
            own.retain(|&site| is_open(site) && graph.contains(client, site));
            require!(own.len() == reaching.min(demand), "client {client} does not have the sites that it asks for");
            let is_listed = self.underserved.binary_search(&client).is_ok();
            require!(is_listed == (reaching < demand), "client {client} has {reaching} of {demand} sites");
        }
        Ok(())
    }
}
