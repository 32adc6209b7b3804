//! Staffs a day with unbroken shifts, and reuses the order when the wages change.

use zerofill::{BipartiteGraph, CoverProblem};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let shifts = [0..4, 0..8, 2..6, 4..8, 4..12, 8..12];
    let staff = [5, 5, 4, 3, 2, 2, 2, 2, 3, 4, 4, 6];
    let hours = shifts.iter().enumerate().flat_map(|(shift, hours)| hours.clone().map(move |hour| (hour, shift)));
    let graph = BipartiteGraph::from_pairs(staff.len(), shifts.len(), hours)?;

    let order = CoverProblem::new(&graph).demand(&staff).order()?;
    for wages in [[66, 118, 62, 60, 124, 72], [66, 140, 62, 60, 110, 72]] {
        let problem = CoverProblem::new(&graph).demand(&staff).cost(&wages);
        let cover = problem.solve_in(&order)?;
        cover.verify(&problem)?;
        println!("{:?} people on the shifts cost {}: {:?}", cover.x(), cover.objective(), cover.status());
    }
    Ok(())
}
