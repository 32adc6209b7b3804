//! A contingency study: the DC power flow of a generated grid after the outage of each line in turn.

use zerofill::{Lu, System};

const SIDE: usize = 20;
/// Buses on spurs, which an outage cuts off.
const SPURS: usize = 3;

fn main() -> Result<(), zerofill::Error> {
    let (meshed, buses) = (SIDE * SIDE, SIDE * SIDE + SPURS);
    let across = (0..meshed).filter(|bus| bus % SIDE > 0).map(|bus| (bus - 1, bus));
    let down = (SIDE..meshed).map(|bus| (bus - SIDE, bus));
    let lines: Vec<_> = across.chain(down).chain((meshed..buses).map(|bus| (bus % SIDE * 7, bus))).collect();
    let susceptance = |line: usize| 5.0 + (line % 7) as f64;

    // Bus 0 is the slack. Each line stamps four triplets, so an outage zeroes four values and keeps the pattern.
    let mut matrix = sprs::TriMat::new((buses, buses));
    for (line, &(a, b)) in lines.iter().enumerate() {
        for (row, col, sign) in [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)] {
            matrix.add_triplet(row, col, sign * susceptance(line));
        }
    }
    matrix.add_triplet(0, 0, 100.0);
    let injections: Vec<f64> = (0..buses).map(|bus| if bus % 10 == 5 { 0.9 } else { -0.1 }).collect();

    let mut lu = Lu::new(&matrix)?;
    let mut values = matrix.data().repeat(lines.len());
    values.chunks_mut(matrix.nnz()).enumerate().for_each(|(line, values)| values[4 * line..][..4].fill(0.0));
    let mut angles = injections.repeat(lines.len());
    let report = lu.solve_batch(&values, &mut angles)?;

    let largest_flow = |angles: &[f64], out: Option<usize>| {
        let working = lines.iter().enumerate().filter(|&(line, _)| Some(line) != out);
        working.map(|(line, &(a, b))| susceptance(line) * (angles[a] - angles[b]).abs()).fold(0.0, f64::max)
    };
    let mut intact = injections;
    lu.solve_in_place(&mut intact, System::Plain)?;
    let worst =
        angles.chunks(buses).enumerate().map(|(out, angles)| largest_flow(angles, Some(out))).fold(0.0, f64::max);
    println!(
        "largest flow: {:.2} intact, {worst:.2} after the worst of {} outages",
        largest_flow(&intact, None),
        lines.len()
    );
    for (line, _) in report.failures() {
        println!("the outage of line {:?} splits the grid", lines[*line]);
    }
    assert_eq!(report.failures().len(), SPURS);
    Ok(())
}
