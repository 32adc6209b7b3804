use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use serde::{Serialize, Serializer};
use zerofill::{Client, Decimal, Effort, Error, Location, Network, Obstruction, Site};

use super::covering::{Number, Standard, Verdict, exact_or_retry};
use super::searching::Search;
use crate::failure::{Failure, Outcome};
use crate::input::network::{self, Place, Sheet};
use crate::input::parse::names::Names;
use crate::input::parse::numbers::{parse_finite, parse_weight};
use crate::output::report::{Report, count, path};
use crate::run::{Phase, Run};
use crate::text::{cell, first_few, quoted};

/// Open the cheapest facilities that serve the clients of a network
#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "A site serves a client if their distance is at most the sum of their radii.\n\
                  Exit status 1 means that a client must be served and no site reaches it, or that the plan is not proven optimal.\n\n\
                  Example:\n  zerofill locate pipes.csv --sites sensors.csv --penalty 40 -o plan.csv"
)]
pub struct Locate {
    /// A table with the columns from, to and length, or an EPANET file
    edges: PathBuf,
    /// A table with node, and perhaps name, radius, cost, toward and offset [default: every node]
    #[arg(long, value_name = "FILE")]
    sites: Option<PathBuf>,
    /// A table with node, and perhaps name, radius, penalty, toward and offset [default: every node]
    #[arg(long, value_name = "FILE")]
    clients: Option<PathBuf>,
    /// How far a site reaches, where the table does not say
    #[arg(long, value_name = "R", value_parser = parse_flag)]
    radius: Option<Decimal>,
    /// What a site costs, where the table does not say [default: 1]
    #[arg(long, value_name = "C", value_parser = parse_flag)]
    cost: Option<Decimal>,
    /// What it costs to leave a client out, where the table does not say [default: inf]
    #[arg(long, value_name = "D", value_parser = parse_penalty)]
    penalty: Option<Penalty>,
    #[command(flatten)]
    search: Search,
    /// Write who serves whom as CSV, with the columns client and site
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// `None` is infinite.
#[derive(Clone, Copy)]
struct Penalty(Option<Decimal>);

fn parse_flag(text: &str) -> Result<Decimal, String> {
    parse_finite(text).map_err(|fault| format!("it {fault}"))
}

fn parse_penalty(text: &str) -> Result<Penalty, String> {
    parse_weight(text).map(Penalty).map_err(|fault| format!("it {fault}"))
}

struct Problem<'a> {
    network: Network,
    sites: Vec<Place>,
    clients: Vec<Place>,
    site_names: &'a Names,
    client_names: &'a Names,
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
}

impl<T: Number> Json<'_, T> {
    fn explain(&self, report: &mut Report) {
        let list = |names: &[&str], noun: &str| match names {
            [] => format!("No {noun}."),
            _ => format!("{}: {}.", count(names.len(), noun), first_few(names.iter().map(|name| quoted(name)))),
        };

        self.verdict.explain(report);
        if !self.unreachable.is_empty() {
            let clients = list(&self.unreachable, "client");
            report.line("Why", format!("No site reaches {clients} --penalty lets clients go unserved."));
            report.line("", "What follows is the plan for the others.");
        }
        report.line("Open", list(&self.open, "site"));
        report.line("Left out", list(&self.unserved, "client"));
    }
}

fn as_object<S: Serializer>(pairs: &[(&str, &str)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().copied())
}

impl Locate {
    pub fn run(&self, run: &mut Run) -> Outcome {
        run.uses(&[Some(&self.edges), self.sites.as_deref(), self.clients.as_deref()], &[self.output.as_deref()])?;
        let edges = Sheet::edges(run, &self.edges)?;
        let site_table = self.sites.as_ref().map(|path| Sheet::sites(run, path)).transpose()?;
        let client_table = self.clients.as_ref().map(|path| Sheet::clients(run, path)).transpose()?;
        let tables: Vec<&Sheet> = std::iter::once(&edges).chain(&site_table).chain(&client_table).collect();
        run.check_columns()?;
        network::check_units(&tables)?;
        self.warn_of_defaults(run, site_table.as_ref(), client_table.as_ref());

        let (network, nodes) = edges.network(run)?;
        if let pieces @ 2.. = network.pieces() {
            run.warn(&format!(
                "the network is {pieces} separate pieces; if it should be one, look for a misspelt node"
            ));
        }

        let (mut sites, site_names) = network::places(site_table.as_ref(), &nodes)?;
        let (mut clients, client_names) = network::places(client_table.as_ref(), &nodes)?;
        self.fill_in(&mut sites, site_table.as_ref())?;
        clients.iter_mut().for_each(|client| client.penalty = client.penalty.or(self.penalty.map(|penalty| penalty.0)));
        if !sites.is_empty() && sites.iter().chain(&clients).all(|place| place.radius.is_none()) {
            run.warn("no radius is given, so a site serves only its own place; use --radius or a radius column");
        }
        let [site_names, client_names] = [&site_names, &client_names].map(|names| names.as_ref().unwrap_or(&nodes));
        let problem = Problem { network, sites, clients, site_names, client_names };

        run.begin(Phase::Compute);
        let refusal = |error| match error {
            Error::Overflow => {
                let least =
                    edges.shortest().map(|(line, length)| format!(". The least length is {length}, in line {line}"));
                Failure::Refused(format!(
                    "the distances or the costs need more than 37 digits; round them{}",
                    least.unwrap_or_default()
                ))
            }
            error => network::refusal(error, site_table.as_ref(), client_table.as_ref()),
        };
        let costs = problem.sites.iter().flat_map(|site| &site.cost);
        let penalties = problem.clients.iter().flat_map(|client| client.penalty.iter().flatten());
        let exact = self.search.run(run, |effort| problem.solve::<Decimal>(effort));
        if let Some(location) = exact_or_retry(exact, costs.chain(penalties)).map_err(refusal)? {
            return self.finish(run, &problem, &location);
        }
        let rounded = self.search.run(run, |effort| problem.solve::<f64>(effort)).map_err(refusal)?;
        self.finish(run, &problem, &rounded)
    }

    fn warn_of_defaults(&self, run: &Run, sites: Option<&Sheet>, clients: Option<&Sheet>) {
        let unflagged =
            |columns: [(&'static str, bool); 2]| columns.into_iter().filter(|column| !column.1).map(|column| column.0);
        sites.inspect(|sites| {
            sites.warn_of_unused(run, unflagged([("cost", self.cost.is_some()), ("radius", self.radius.is_some())]))
        });
        clients.inspect(|clients| {
            clients.warn_of_unused(run, unflagged([("penalty", self.penalty.is_some()), ("radius", false)]))
        });
    }

    /// The flags stand in for what the table lacks. An empty cell with no flag is more likely a slip.
    fn fill_in(&self, sites: &mut [Place], table: Option<&Sheet>) -> Outcome<()> {
        for (row, site) in sites.iter_mut().enumerate() {
            for (value, flag, column) in
                [(&mut site.radius, self.radius, "radius"), (&mut site.cost, self.cost, "cost")]
            {
                *value = value.or(flag);
                if let Some(table) = table.filter(|table| value.is_none() && table.has(column)) {
                    return Err(table.refusal(row, &format!("the {column} is missing; fill it in, or give --{column}")));
                }
            }
        }
        Ok(())
    }

    fn finish<T: Number>(&self, run: &mut Run, problem: &Problem<'_>, location: &Location<T>) -> Outcome {
        run.begin(Phase::Write);
        run.write(self.output.as_deref(), |out| problem.write_plan(out, location))?;

        let (sites, clients, cover) = (problem.site_names, problem.client_names, location.cover());
        let unreachable = if let Some(Obstruction::Uncovered(rows)) = cover.obstruction() { &rows[..] } else { &[] };
        let json = Json {
            verdict: Verdict::new(cover, Standard::Rounded, self.search.whole),
            open: location.open().iter().map(|&site| sites.get(site)).collect(),
            unserved: location.unserved().map(|client| clients.get(client)).collect(),
            unreachable: unreachable.iter().map(|&client| clients.get(client)).collect(),
            served_by: (0..)
                .zip(location.served_by())
                .filter_map(|(client, &site)| Some((clients.get(client), sites.get(site?))))
                .collect(),
        };

        run.report(&json, |report| {
            let sizes = [(problem.network.nodes(), "node"), (sites.len(), "site"), (clients.len(), "client")]
                .map(|(len, noun)| count(len, noun));
            report.line("Network", format!("{}: {}", path(&self.edges), sizes.join(", ")));
            json.explain(report);
        })?;
        Ok(json.verdict.is_optimal().into())
    }
}

impl Problem<'_> {
    fn solve<T: Number>(&self, effort: &Effort<'_>) -> Result<Location<T>, Error> {
        let site = |site: &Place| {
            Site::new(site.point, site.radius.unwrap_or_default(), T::from_decimal(site.cost.unwrap_or(1.into())))
        };
        let client = |place: &Place| {
            let client = Client::new(place.point).radius(place.radius.unwrap_or_default());
            place.penalty.flatten().into_iter().fold(client, |client, penalty| client.penalty(T::from_decimal(penalty)))
        };

        let sites: Vec<Site<T>> = self.sites.iter().map(site).collect();
        let clients: Vec<Client<T>> = self.clients.iter().map(client).collect();
        self.network.search(&sites, &clients, effort)
    }

    /// A row for each client, with no site if it is left out; then any open site that serves no one.
    fn write_plan<T: Number>(&self, out: &mut dyn Write, location: &Location<T>) -> io::Result<()> {
        let mut text = csv::Writer::from_writer(Vec::new());
        let mut serves = vec![false; self.sites.len()];
        text.write_record(["client", "site"])?;
        for (client, site) in location.served_by().iter().enumerate() {
            let names = [self.client_names.get(client), site.map_or("", |site| self.site_names.get(site))];
            text.write_record([&*cell(names[0]), &cell(names[1])])?;
            site.iter().for_each(|&site| serves[site] = true);
        }
        for &site in location.open().iter().filter(|&&site| !serves[site]) {
            text.write_record(["", &cell(self.site_names.get(site))])?;
        }
        out.write_all(&text.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }
}
