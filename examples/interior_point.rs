//! A primal-dual interior-point method for min ½ xᵀH x + cᵀx with A x = b and x ≥ 0, where H need not be convex.
//!
//! Each step solves the system below. It leads downhill if its inertia is (variables, constraints, 0), and δ is raised
//! until it is, as Ipopt does.
//!
//! Here y and z are the multipliers of the constraints and of the bounds, X and Z are diagonal, and μ is the barrier parameter.
//!
//! ```text
//!  ⎡ H + Z/X + δ I   Aᵀ ⎤ ⎡ Δx ⎤   ⎡ μ/x − H x − c − Aᵀy ⎤
//!  ⎣ A               0  ⎦ ⎣ Δy ⎦ = ⎣ b − A x             ⎦
//! ```

use nalgebra::DVector;
use nalgebra_sparse::{CooMatrix, CsrMatrix};
use zerofill::Ldl;

/// Each period shares one unit among its variables.
const PERIODS: usize = 200;
const SHARES: usize = 5;
const VARIABLES: usize = PERIODS * SHARES;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Changes from one period to the next cost their square, and the first share has a concave cost.
    let (mut h, mut a) = (CooMatrix::new(VARIABLES, VARIABLES), CooMatrix::new(PERIODS, VARIABLES));
    for k in 0..VARIABLES {
        a.push(k / SHARES, k, 1.0);
        h.push(k, k, if k % SHARES == 0 { -2.0 } else { 0.1 });
        if let Some(before) = k.checked_sub(SHARES) {
            [(k, k, 0.2), (before, before, 0.2), (k, before, -0.2), (before, k, -0.2)]
                .into_iter()
                .for_each(|(row, col, value)| h.push(row, col, value));
        }
    }
    let (h, a) = (CsrMatrix::from(&h), CsrMatrix::from(&a));
    let c = DVector::from_fn(VARIABLES, |k, _| (0.37 * k as f64).sin() + if k % SHARES == 0 { 1.0 } else { 0.0 });

    // The lower triangle of the system. Repeated entries are summed.
    let system = |diagonal: &DVector<f64>| {
        let mut lower = CooMatrix::new(VARIABLES + PERIODS, VARIABLES + PERIODS);
        h.triplet_iter().filter(|(row, col, _)| row >= col).for_each(|(row, col, &value)| lower.push(row, col, value));
        a.triplet_iter().for_each(|(row, col, &value)| lower.push(VARIABLES + row, col, value));
        diagonal.iter().enumerate().for_each(|(k, &value)| lower.push(k, k, value));
        lower
    };

    let mut x = DVector::from_element(VARIABLES, 1.0 / SHARES as f64);
    let (mut y, mut z) = (DVector::zeros(PERIODS), DVector::from_element(VARIABLES, 1.0));
    let (mut barrier, mut shifted) = (0.1, 0);
    let mut ldl = Ldl::new(&system(&z))?;
    for step in 0..300 {
        let gradient = &h * &x + &c + a.transpose() * &y;
        let infeasibility = DVector::from_element(PERIODS, 1.0) - &a * &x;
        let error = |barrier: f64| {
            (&gradient - &z).amax().max(infeasibility.amax()).max(x.component_mul(&z).add_scalar(-barrier).amax())
        };
        if error(0.0) < 1e-9 {
            let cost = 0.5 * x.dot(&(&h * &x)) + c.dot(&x);
            println!("a local minimum of {cost:.6} after {step} steps, with {shifted} shifts for the inertia");
            return Ok(());
        }
        if error(barrier) < 10.0 * barrier {
            barrier *= 0.2;
        }

        let (ratios, mut shift) = (z.component_div(&x), 0.0);
        loop {
            ldl.refactor_values(system(&ratios.add_scalar(shift)).values())?;
            match ldl.inertia()?.into() {
                (VARIABLES, PERIODS, 0) => break,
                (VARIABLES, _, _) => return Err("the constraints depend on each other".into()),
                _ => shift = f64::max(4.0 * shift, 1e-2),
            }
            shifted += 1;
        }

        let pull = x.map(|x| barrier / x);
        let rhs: Vec<f64> = (&pull - gradient).iter().chain(&infeasibility).copied().collect();
        let solution = DVector::from_vec(ldl.solve(&rhs)?);
        let dx = solution.rows(0, VARIABLES).into_owned();
        let dz = pull - &z - ratios.component_mul(&dx);

        let primal = step_length(&x, &dx);
        x += primal * dx;
        y += primal * solution.rows(VARIABLES, PERIODS);
        z += step_length(&z, &dz) * dz;
    }
    Err("the method has not converged".into())
}

/// The longest step up to 1 that leaves each value a hundredth of itself.
fn step_length(values: &DVector<f64>, changes: &DVector<f64>) -> f64 {
    values
        .iter()
        .zip(changes)
        .filter(|pair| *pair.1 < 0.0)
        .fold(1.0, |most, (value, change)| most.min(-0.99 * value / change))
}
