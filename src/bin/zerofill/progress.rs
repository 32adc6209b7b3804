//! A spinner on standard error, for a terminal only, and only once the work has taken a second.

use std::io::{IsTerminal, Write, stderr};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(120);

pub struct Progress(ProgressBar);

impl Progress {
    pub fn start() -> Self {
        let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden()).with_style(style);
        if stderr().is_terminal() {
            let bar = bar.clone();
            std::thread::spawn(move || {
                std::thread::sleep(PATIENCE);
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while !bar.is_finished() {
                    bar.tick();
                    std::thread::sleep(TICK);
                }
            });
        }
        Self(bar)
    }

    pub fn doing(&self, activity: String) {
        self.0.set_message(activity);
    }

    /// Prints a line on standard error. If that fails there is nowhere left to say so.
    pub fn say(&self, line: &str) {
        self.0.suspend(|| drop(writeln!(stderr(), "{line}")));
    }

    pub fn stop(&self) {
        self.0.finish_and_clear();
    }
}
