//! A spinner on standard error, for a terminal only, and only once the work has taken a second.

use std::io::{IsTerminal, Write, stderr};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::text::shown;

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
            // Without a thread for it, the work goes on unseen.
            let _ = std::thread::Builder::new().spawn(move || {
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
        self.0.set_message(shown(&activity).into_owned());
    }

    /// Prints a line on standard error. If that fails there is nowhere left to say so.
    pub fn say(&self, line: &str) {
        self.0.suspend(|| drop(writeln!(stderr(), "{}", shown(line))));
    }

    pub fn stop(&self) {
        self.0.finish_and_clear();
    }
}
