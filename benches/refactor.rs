//! Prints the least seconds of each step in solving one pattern again and again, on one thread, as a line
//! of JSON for each Matrix Market file named. No command does those jobs, so `peers.py` runs this.

use std::time::{Duration, Instant};

use rayon::ThreadPoolBuilder;
use serde_json::{Value, json};
use zerofill::{Error, Lu, System};

/// How long each job is repeated. Longer steadies the least time.
const REPEAT_FOR: Duration = Duration::from_millis(150);
const SCENARIOS: usize = 32;

/// `job` runs at least three times.
fn least_seconds(mut job: impl FnMut() -> Result<(), Error>) -> Result<f64, Error> {
    let (began, mut times) = (Instant::now(), Vec::new());
    while times.len() < 3 || began.elapsed() < REPEAT_FOR {
        let start = Instant::now();
        job()?;
        times.push(start.elapsed().as_secs_f64());
    }
    Ok(times.into_iter().fold(f64::INFINITY, f64::min))
}

fn measure(a: &sprs::CsMat<f64>) -> Result<Value, Error> {
    let new = least_seconds(|| Lu::new(a).map(drop))?;
    let ready = least_seconds(|| Lu::new(a)?.refactor(a).map(drop))?;

    let (mut lu, mut x) = (Lu::new(a)?, vec![0.0; a.rows()]);
    let mut solve = |lu: &mut Lu<f64>| {
        x.fill(1.0);
        lu.solve_in_place(&mut x, System::Plain)
    };
    let refactor = least_seconds(|| lu.refactor(a).and_then(|_| solve(&mut lu)))?;
    let values = least_seconds(|| lu.refactor_values(a.data()).and_then(|_| solve(&mut lu)))?;

    // Each scenario moves every value by up to a thousandth.
    let mut rng = fastrand::Rng::with_seed(1);
    let scenarios: Vec<f64> = a.data().repeat(SCENARIOS).iter().map(|value| value * (1.0 + 1e-3 * rng.f64())).collect();
    let mut solutions = vec![0.0; SCENARIOS * a.rows()];
    let mut batch_on = |threads| {
        let batch = || {
            solutions.fill(1.0);
            lu.solve_batch(&scenarios, &mut solutions).map(drop)
        };
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().expect("two threads can start");
        pool.install(|| least_seconds(batch)).map(|seconds| seconds / SCENARIOS as f64)
    };
    let (batch, on_two) = (batch_on(1)?, batch_on(2)?);

    Ok(json!({"new": new, "ready": ready, "refactor": refactor, "values": values, "batch": batch, "on_two": on_two}))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let one_thread = ThreadPoolBuilder::new().num_threads(1).build()?;
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let a = zerofill::io::read_path::<sprs::CsMat<f64>>(&path)?.to_csc();
        match one_thread.install(|| measure(&a)) {
            Err(error) if error.is_singular() => println!("null"),
            seconds => println!("{}", seconds?),
        }
    }
    Ok(())
}
