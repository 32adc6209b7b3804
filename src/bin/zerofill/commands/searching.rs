//! The search that `cover`, `locate` and `dominate` share: its flags, its progress line, and Ctrl-C.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use clap::Args;
use zerofill::Effort;

use crate::process::signals::Deferral;
use crate::run::Run;

#[derive(Args)]
pub struct Search {
    /// How hard to search where the greedy pass proves nothing; 0 is that pass alone. Ctrl-C keeps the best so far
    #[arg(long, value_name = "E", default_value = "1", value_parser = parse_effort)]
    effort: f64,
    /// Only whole answers count: call one optimal once the search has ruled out every cheaper one
    #[arg(long)]
    pub whole: bool,
}

fn parse_effort(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|effort: &f64| *effort >= 0.0 && effort.is_finite())
        .ok_or("it must be a finite number, and not negative")
}

impl Search {
    pub fn run<R>(&self, run: &Run, solve: impl FnOnce(&Effort<'_>) -> R) -> R {
        // Until the search first reports there is nothing to keep, and Ctrl-C ends the program.
        let deferral = OnceCell::new();
        let watch = |cost: f64, bound: f64| {
            let cost = if cost.is_finite() { format!("cost {}, ", cost as f32) } else { String::new() };
            run.doing(format!("searching: {cost}lower bound {}", bound as f32));
            if deferral.get_or_init(Deferral::begin).is_signalled() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let result = solve(&Effort::new(self.effort).watch(&watch));

        if deferral.into_inner().is_some_and(Deferral::absorb) {
            run.warn("the search was interrupted; this is the best so far");
        }
        result
    }
}
