//! Newton's method on a resistor network with a diode at each node: factor once, then refactor.

use sprs::CsMat;
use zerofill::{Lu, System, io};

const SATURATION_CURRENT: f64 = 1e-3;
const THERMAL_VOLTAGE: f64 = 0.5;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let conductances: CsMat<f64> = io::read_path("data/circuit.mtx")?;
    let sources: Vec<f64> = io::read_vector_path("data/circuit_b.mtx")?;
    let mut jacobian = conductances.clone();
    let mut lu = Lu::new(&jacobian)?;
    let (mut voltages, mut step) = (vec![0.0; lu.dim()], sources.clone());

    for iteration in 1..=50 {
        jacobian.data_mut().copy_from_slice(conductances.data());
        for (node, row) in conductances.outer_iterator().enumerate() {
            let diode = SATURATION_CURRENT * f64::exp(voltages[node] / THERMAL_VOLTAGE);
            jacobian[[node, node]] += diode / THERMAL_VOLTAGE;
            step[node] = sources[node] - row.dot_dense(&voltages) - (diode - SATURATION_CURRENT);
        }
        // Neither call allocates while the pivots stay stable.
        let pivots = lu.refactor(&jacobian)?;
        lu.solve_in_place(&mut step, System::Plain)?;

        let size = step.iter().fold(0.0, |most, change| change.abs().max(most));
        println!("iteration {iteration}: step {size:.1e}, {pivots:?}");
        voltages.iter_mut().zip(&step).for_each(|(voltage, change)| *voltage += change / size.max(1.0));
        if size < 1e-12 {
            return Ok(());
        }
    }
    Err("no convergence".into())
}
