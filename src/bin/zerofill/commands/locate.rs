use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use serde::{Serialize, Serializer};
use zerofill::table::{Amount, Defaults, Siting};
use zerofill::{Decimal, Error, Location, Obstruction};

use super::covering::{Number, Standard, Verdict, exact_or_retry};
use super::searching::Search;
use crate::failure::{Failure, Outcome};
use crate::input::source::Source;
use crate::output::report::{Report, count, path};
use crate::run::{Phase, Run};
use crate::text::{cell, first_few, quoted};

/// Open the cheapest facilities that serve the clients of a network
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "A site serves a client if their distance is at most the sum of their radii.\n\
                  Exit status 1 means that too few sites reach a client that must be served, or that the plan is not proven optimal.\n\n\
                  Example:\n  zerofill locate pipes.csv --sites sensors.csv --penalty 40 -o plan.csv"
)]
pub struct Locate {
    /// A table with the columns from, to and length, or an EPANET file
    edges: PathBuf,
    /// A table with node, and perhaps name, radius, cost, toward and offset [default: every node]
    #[arg(long, value_name = "FILE")]
    sites: Option<PathBuf>,
    /// A table with node, and perhaps name, radius, penalty, demand, toward and offset [default: every node]
    #[arg(long, value_name = "FILE")]
    clients: Option<PathBuf>,
    /// How far a site reaches, where the table does not say
    #[arg(long, value_name = "R", value_parser = parse_finite)]
    radius: Option<Decimal>,
    /// What a site costs, where the table does not say [default: 1]
    #[arg(long, value_name = "C", value_parser = parse_finite)]
    cost: Option<Decimal>,
    /// What it costs to leave a client out, or for each site that it lacks, where the table does not say [default: inf]
    #[arg(long, value_name = "D", value_parser = parse_amount)]
    penalty: Option<Amount>,
    /// How many different open sites must reach a client, where the table does not say [default: 1]
    #[arg(long, value_name = "K")]
    demand: Option<usize>,
    /// Let every edge serve both ways, at the shorter length if the two differ
    #[arg(long)]
    undirected: bool,
    /// EDGES has distances or travel times from sites to clients: do not chain its rows into routes
    #[arg(long)]
    distances: bool,
    /// EDGES is a network, though it looks like such a table: chain its rows into routes
    #[arg(long, conflicts_with = "distances")]
    network: bool,
    #[command(flatten)]
    search: Search,
    /// Write who serves whom as CSV, with the columns client and site
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn parse_amount(text: &str) -> Result<Amount, String> {
    text.parse().map_err(|fault| format!("it {fault}"))
}

fn parse_finite(text: &str) -> Result<Decimal, String> {
    parse_amount(text)?.finite().ok_or("it is not finite".into())
}

#[derive(Serialize)]
#[serde(bound = "T: Number")]
struct Json<'a, T> {
    #[serde(flatten)]
    verdict: Verdict<T>,
    open: Vec<&'a str>,
    unserved: Vec<&'a str>,
    /// The clients that make the problem infeasible.
    unreachable: Vec<&'a str>,
    #[serde(serialize_with = "as_object")]
    served_by: Vec<(&'a str, &'a str)>,
    #[serde(flatten)]
    backup: Option<Backup<'a>>,
}

/// Only where a client's demand is not 1.
#[derive(Serialize)]
struct Backup<'a> {
    #[serde(serialize_with = "as_object")]
    sites_of: Vec<(&'a str, Vec<&'a str>)>,
    underserved: Vec<&'a str>,
}

impl<T: Number> Json<'_, T> {
    fn explain(&self, report: &mut Report) {
        let list = |names: &[&str], noun: &str| match names {
            [] => format!("No {noun}."),
            _ => format!("{}: {}.", count(names.len(), noun), first_few(names.iter().map(|name| quoted(name)))),
        };

        self.verdict.explain(report);
        if !self.unreachable.is_empty() {
            let cause = if self.backup.is_some() { "Too few sites reach" } else { "No site reaches" };
            report.line(
                "Why",
                format!("{cause} {} --penalty lets clients go unserved.", list(&self.unreachable, "client")),
            );
            report.line("", "What follows is the plan for the others.");
        }
        report.line("Open", list(&self.open, "site"));
        report.line("Left out", list(&self.unserved, "client"));
        if let Some(Backup { underserved, .. }) = self.backup.as_ref().filter(|backup| !backup.underserved.is_empty()) {
            report.line("Short", format!("Fewer open sites than the demand reach {}", list(underserved, "client")));
        }
    }
}

fn as_object<S: Serializer>(pairs: &[(&str, impl Serialize)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

impl Locate {
    pub fn run(&self, run: &mut Run) -> Outcome {
        run.uses(&[Some(&self.edges), self.sites.as_deref(), self.clients.as_deref()], &[self.output.as_deref()])?;
        run.tables.options.undirected = self.undirected;
        run.tables.options.distances = self.distances;
        run.tables.options.network = self.network;
        let sheet = |path: &PathBuf| Source::open(run, path)?.sheet(run);
        let (edges, sites, clients) =
            (sheet(&self.edges)?, self.sites.as_ref().map(sheet), self.clients.as_ref().map(sheet));
        let defaults = Defaults { radius: self.radius, cost: self.cost, penalty: self.penalty, demand: self.demand };
        let siting = run.tables.siting(edges, sites.transpose()?, clients.transpose()?, defaults)?;
        run.check_columns()?;

        run.begin(Phase::Compute);
        let refusal = |error: Error| {
            if error == Error::Overflow { Failure::Refused(siting.overflow.clone()) } else { error.into() }
        };
        let amounts = siting.sites.iter().chain(&siting.clients).flat_map(|place| &place.amount);
        match exact_or_retry(self.solve::<Decimal>(run, &siting), amounts).map_err(refusal)? {
            Some(location) => self.finish(run, &siting, &location),
            None => self.finish(run, &siting, &self.solve::<f64>(run, &siting).map_err(refusal)?),
        }
    }

    fn solve<T: Number>(&self, run: &Run, siting: &Siting) -> Result<Location<T>, Error> {
        let (sites, clients) = siting.places(T::from_decimal);
        self.search.run(run, |effort| siting.network.search(&sites, &clients, effort))
    }

    fn finish<T: Number>(&self, run: &mut Run, siting: &Siting, location: &Location<T>) -> Outcome {
        run.begin(Phase::Write);
        run.write(self.output.as_deref(), |out| write_plan(out, siting, location))?;

        let site = |site: usize| siting.site_names.get(site);
        let client = |client: usize| siting.client_names.get(client);
        let unreachable =
            if let Some(Obstruction::Uncovered(rows)) = location.cover().obstruction() { &rows[..] } else { &[] };
        let sites_of = |index: usize| (client(index), location.sites_of(index).iter().copied().map(site).collect());
        let json = Json {
            verdict: Verdict::new(location.cover(), Standard::Rounded, self.search.whole),
            open: location.open().iter().copied().map(site).collect(),
            unserved: location.unserved().map(client).collect(),
            unreachable: unreachable.iter().copied().map(client).collect(),
            served_by: (0..)
                .zip(location.served_by())
                .filter_map(|(index, &own)| Some((client(index), site(own?))))
                .collect(),
            backup: siting.clients.iter().any(|client| client.demand != 1).then(|| Backup {
                sites_of: (0..siting.clients.len()).map(sites_of).collect(),
                underserved: location.underserved().iter().copied().map(client).collect(),
            }),
        };

        run.report(&json, |report| {
            let places = format!("{}, {}", count(siting.sites.len(), "site"), count(siting.clients.len(), "client"));
            if self.distances {
                report.line("Distances", format!("{}: {places}", path(&self.edges)));
            } else {
                let pieces = siting.network.pieces();
                let pieces =
                    if pieces > 1 { format!(" in {}", count(pieces, "separate piece")) } else { String::new() };
                report.line(
                    "Network",
                    format!("{}: {}{pieces}, {places}", path(&self.edges), count(siting.network.nodes(), "node")),
                );
            }
            if !siting.has_radius {
                report.line("", "No radius is above 0, so a site serves only its own place. --radius gives one.");
            }
            json.explain(report);
        })?;
        Ok(json.verdict.is_optimal().into())
    }
}

/// A row for each client and each of its sites, with no site if it is left out; then any open site that serves no one.
fn write_plan<T: Number>(out: &mut dyn Write, siting: &Siting, location: &Location<T>) -> io::Result<()> {
    let mut text = csv::Writer::from_writer(Vec::new());
    let mut serves = vec![false; siting.sites.len()];
    text.write_record(["client", "site"])?;
    for (client, name) in siting.client_names.iter().enumerate() {
        if location.sites_of(client).is_empty() {
            text.write_record([&*cell(name), ""])?;
        }
        for &site in location.sites_of(client) {
            text.write_record([&*cell(name), &cell(siting.site_names.get(site))])?;
            serves[site] = true;
        }
    }
    for &site in location.open().iter().filter(|&&site| !serves[site]) {
        text.write_record(["", &cell(siting.site_names.get(site))])?;
    }
    out.write_all(&text.into_inner().map_err(csv::IntoInnerError::into_error)?)
}
