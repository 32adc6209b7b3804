//! Which column a header stands for, and in what unit.

/// A column, the headers that mean it, and those that as often mean something else.
const SYNONYMS: [(&str, &[&str], &[&str]); 13] = [
    (
        "from",
        &[
            "source", "src", "start", "origin", "tail", "upstream", "site", "facility", "u", "node1", "bus1", "fnode",
            "fbus",
        ],
        &["a", "f", "1"],
    ),
    (
        "to",
        &[
            "target",
            "dst",
            "end",
            "destination",
            "dest",
            "head",
            "downstream",
            "client",
            "customer",
            "v",
            "node2",
            "bus2",
            "tnode",
            "tbus",
        ],
        &["b", "t", "2"],
    ),
    (
        "length",
        &["len", "distance", "dist", "shape length", "shape leng", "shape len"],
        &["weight", "time", "travel time", "duration", "minutes", "km", "miles", "metres", "meters"],
    ),
    ("node", &["node id", "nodeid", "bus", "junction", "vertex"], &["id"]),
    ("item", &["element", "item id", "item name"], &[]),
    ("set", &["subset", "set id", "set name"], &[]),
    ("cost", &["costs"], &[]),
    ("demand", &["demands"], &[]),
    ("min", &["minimum", "at least"], &[]),
    ("max", &["maximum", "at most"], &[]),
    // A closed road is out of service, and a closed switch is in service.
    (
        "active",
        &["is active", "in service", "enabled", "available"],
        &["status", "open", "usable", "eligible", "allowed", "include", "included", "covered", "covers", "connected"],
    ),
    ("inactive", &["out of service", "disabled", "unavailable", "blocked"], &["closed", "excluded"]),
    ("oneway", &["one way", "is oneway", "is one way", "directed", "is directed", "direction", "dir"], &[]),
];
/// Words that say nothing beside those of an edge's end, as in `from_bus` and `Source Node ID`.
const FILLERS: [&str; 7] = ["node", "bus", "junction", "vertex", "id", "name", "no"];

/// Words that suggest a column wherever they stand in a header, as in `Staff needed`. That is too little to take the
/// column, and too much to pass it over.
const HINTS: [(&str, &[&str]); 6] = [
    ("cost", &["cost", "costs", "price", "prices", "wage", "wages", "salary", "fee"]),
    (
        "demand",
        &[
            "demand",
            "demands",
            "need",
            "needs",
            "needed",
            "required",
            "requirement",
            "staff",
            "headcount",
            "bedarf",
            "besoin",
            "demanda",
        ],
    ),
    ("penalty", &["penalty", "penalties"]),
    ("radius", &["radius", "range", "reach"]),
    ("min", &["min", "minimum", "required", "mandatory", "forced"]),
    ("max", &["max", "maximum", "capacity", "cap", "limit", "stock", "supply", "kapazität", "capacité", "capacidad"]),
];
/// The last words of a header over names or text, whatever comes before, as in `Staff ID` and `cost note`.
const IDENTIFIERS: [&str; 10] = ["id", "no", "nr", "key", "name", "code", "note", "notes", "comment", "comments"];

/// The last words of a header over keys.
const KEYS: [&str; 14] =
    ["id", "index", "idx", "no", "nr", "key", "name", "row", "col", "column", "vertex", "node", "set", "item"];
/// The last words of a header over the labels of periods, which may be numbers.
const PERIODS: [&str; 7] = ["period", "slot", "hour", "day", "week", "date", "time"];
/// The last words of a header over what never changes an answer, be it numbers.
const NOTES: [&str; 34] = [
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "description",
    "address",
    "label",
    "code",
    "zip",
    "postcode",
    "phone",
    "year",
    "fid",
    "osmid",
    "objectid",
    "population",
    "geometry",
    "x",
    "y",
    "z",
    "lat",
    "lon",
    "lng",
    "latitude",
    "longitude",
    "easting",
    "northing",
    "elevation",
    "altitude",
    "long",
    "coord",
    "coordinate",
];

/// Words in the headers of what describes a road or a line, and may be 0 or 1 by chance. A column that says which
/// edges serve both ways is read with the edges.
const ATTRIBUTES: [&str; 22] = [
    "weight",
    "w",
    "value",
    "count",
    "strength",
    "lanes",
    "parallel",
    "circuit",
    "circuits",
    "df",
    "ratio",
    "tap",
    "diameter",
    "bridge",
    "tunnel",
    "paved",
    "lit",
    "reversed",
    "two",
    "twoway",
    "bidirectional",
    "undirected",
];

/// Each unit with its other spellings.
const UNITS: [(&str, &[&str]); 14] = [
    ("km", &["kilometres", "kilometers"]),
    ("m", &["metres", "meters", "metre", "meter"]),
    ("cm", &[]),
    ("mm", &[]),
    ("mi", &["miles", "mile"]),
    ("ft", &["feet"]),
    ("min", &["minutes"]),
    ("$", &["usd", "us$", "dollars"]),
    ("€", &["eur", "euro", "euros"]),
    ("£", &["gbp"]),
    ("¥", &["jpy", "cny", "yen"]),
    ("₹", &["inr"]),
    ("chf", &[]),
    ("k€", &["keur"]),
];

/// The usual spelling of a known unit.
pub fn known_unit(word: &str) -> Option<&'static str> {
    let is_word = |spelling: &&str| word.eq_ignore_ascii_case(spelling);
    UNITS.iter().find(|(unit, others)| is_word(unit) || others.iter().any(is_word)).map(|unit| unit.0)
}

/// Why a heading fits a column, from the best reason to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// The user has named it.
    Named,
    Exact,
    /// The column's name, but for its spelling or a unit.
    Spelt,
    Synonym,
    Weak,
}

pub struct Heading {
    /// As it is written.
    pub text: String,
    words: Vec<String>,
    pub unit: Option<String>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let (name, bracketed) = text.split_once(['(', '[']).map_or((text, None), |(name, rest)| (name, Some(rest)));
        let bracketed =
            bracketed.map(|rest| rest.trim_end_matches([')', ']']).trim().trim_start_matches("in ").to_lowercase());

        // FromNodeId is three words.
        let starts_word = |&(before, letter): &(char, char)| before.is_lowercase() && letter.is_uppercase();
        let pairs = std::iter::once(' ').chain(name.chars()).zip(name.chars());
        let spaced: String =
            pairs.flat_map(|pair| [starts_word(&pair).then_some(' '), Some(pair.1)]).flatten().collect();
        let words = spaced.split(|mark: char| mark.is_whitespace() || "_-.,:/#*?\"".contains(mark));
        let words = words.filter(|word| !word.is_empty());
        let mut words: Vec<String> = words.map(str::to_lowercase).collect();

        // A unit may also be the last word, as in length_km and cost in EUR.
        let trailing =
            words.last().and_then(|last| known_unit(last)).filter(|_| words.len() > 1 && bracketed.is_none());
        if trailing.is_some() {
            words.pop();
            words.pop_if(|word| word == "in");
        }
        let alone = known_unit(name.trim()).filter(|&unit| unit != "min");
        let unit = bracketed.map(|unit| known_unit(&unit).map_or(unit, String::from));
        Self { text: text.into(), words, unit: unit.or(trailing.or(alone).map(String::from)) }
    }

    pub fn is_one_word(&self) -> bool {
        self.words.len() == 1
    }

    /// Whether it is this header, in any case and with any spacing.
    pub fn is_named(&self, name: &str) -> bool {
        self.text.to_lowercase().split_whitespace().eq(name.to_lowercase().split_whitespace())
    }

    /// pandas and R give their index no header, and pandas reads that as `Unnamed: 0`.
    pub fn is_blank(&self) -> bool {
        self.text.is_empty() || self.text.starts_with("Unnamed: ")
    }

    pub fn is_one_of(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| phrase.split(' ').eq(&self.words))
    }

    pub fn has_any_of(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&&word[..]))
    }

    fn ends_in(&self, words: &[&str]) -> bool {
        self.words.last().is_some_and(|last| words.contains(&&last[..]))
    }

    /// Whether one of its words points to this column.
    pub fn suggests(&self, column: &str) -> bool {
        !self.ends_in(&IDENTIFIERS) && HINTS.iter().any(|(own, words)| *own == column && self.has_any_of(words))
    }

    /// Whether it heads an amount, whatever its last word, as `cost_per_year` does.
    fn is_amount(&self) -> bool {
        self.has_any_of(&["per"]) || HINTS.iter().any(|(column, _)| self.suggests(column))
    }

    pub fn is_key(&self) -> bool {
        self.is_blank() || self.text == "#" || (self.ends_in(&KEYS) && !self.is_amount())
    }

    pub fn is_label(&self) -> bool {
        self.is_key() || self.is_one_of(&PERIODS)
    }

    /// Whether it heads keys, notes or coordinates.
    pub fn is_harmless(&self) -> bool {
        self.is_key() || (self.ends_in(&NOTES) && !self.is_amount())
    }

    /// Whether it heads a measure or a feature of an edge that leaves the network as it is.
    pub fn is_attribute(&self) -> bool {
        self.unit.is_some() || self.has_any_of(&ATTRIBUTES) || self.fit("length", &[]).is_some()
    }

    /// Whether it is a word, and no code such as `B` or `S12`.
    pub fn is_word(&self) -> bool {
        self.text.chars().count() > 3 && !self.text.contains(|letter: char| letter.is_ascii_digit())
    }

    /// `renamed` has the user's (column, header). A header that is in it fits no other column.
    pub fn fit(&self, column: &str, renamed: &[(String, String)]) -> Option<Fit> {
        let mut claims = renamed.iter().filter(|(_, header)| self.is_named(header)).peekable();
        if claims.peek().is_some() {
            return claims.any(|(own, _)| own == column).then_some(Fit::Named);
        } else if self.text.eq_ignore_ascii_case(column) {
            return Some(Fit::Exact);
        } else if self.unit.is_some() && column == "name" {
            // A name has no unit, so brackets there say something else.
            return None;
        }

        let is_end = column == "from" || column == "to";
        let words = self.words.iter().filter(|word| !is_end || !FILLERS.contains(&&word[..]));
        let has_fillers = words.clone().count() < self.words.len();
        let is_in = |phrases: &[&str]| phrases.iter().any(|phrase| phrase.split(' ').eq(words.clone()));
        match SYNONYMS.iter().find(|entry| entry.0 == column) {
            _ if is_in(&[column]) => Some(Fit::Spelt),
            Some((_, sure, _)) if is_in(sure) => Some(Fit::Synonym),
            Some((.., weak)) if is_in(weak) => Some(if has_fillers { Fit::Synonym } else { Fit::Weak }),
            // As in `one-way street`.
            _ if column == "oneway" && self.words.concat().contains("oneway") => Some(Fit::Synonym),
            // As in `road_closed` and `Pipe status`.
            Some((_, sure, weak)) if column.ends_with("active") => {
                (self.ends_in(&[column]) || self.ends_in(sure) || self.ends_in(weak)).then_some(Fit::Weak)
            }
            _ => None,
        }
    }
}
