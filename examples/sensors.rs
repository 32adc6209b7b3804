//! Places leak sensors on a small pipeline, where 0.1 + 0.2 must be exactly 0.3.

use zerofill::{Client, Decimal, Network, Point, Site};

fn main() -> Result<(), zerofill::Error> {
    let km = Decimal::try_from;
    let (ridge, tower, school, quarry) = (0, 1, 2, 3);
    let pipes = Network::new(4, [(ridge, tower, km(0.1)?), (tower, school, km(0.2)?), (ridge, quarry, km(2.6)?)])?;
    let sensors =
        [Site::new(Point::at(ridge), km(0.3)?, 12), Site::new(Point::along(ridge, quarry, km(1.2)?), km(1.5)?, 26)];
    let places = [Client::new(Point::at(school)), Client::new(Point::at(quarry)).penalty(10)];

    let plan = pipes.locate(&sensors, &places)?;
    println!("open {:?} for {}; served by {:?}", plan.open(), plan.cover().objective(), plan.served_by());
    Ok(())
}
