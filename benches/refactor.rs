//! Prints the least time, in seconds, of `refactor` and one solve for each Matrix Market file named.
//! No command does that job, so `peers.py` runs this.

use std::time::{Duration, Instant};

use zerofill::{Lu, LuOptions, System};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let a = zerofill::io::read_path::<sprs::CsMat<f64>>(&path)?.to_csc();
        // Only our own factors are reused.
        let mut lu = match Lu::with_options(&a, &LuOptions::new().supernodal(false)) {
            Err(error) if error.is_singular() => {
                println!("nan");
                continue;
            }
            result => result?,
        };
        let (mut x, mut least, began) = (vec![0.0; a.rows()], Duration::MAX, Instant::now());
        while began.elapsed() < Duration::from_millis(100) {
            x.fill(1.0);
            let start = Instant::now();
            lu.refactor(&a)?;
            lu.solve_in_place(&mut x, System::Plain)?;
            least = least.min(start.elapsed());
        }
        println!("{}", least.as_secs_f64());
    }
    Ok(())
}
