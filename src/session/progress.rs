//! Stdout and the progress bar, which may have to share a terminal.

use crate::error::note;
use crate::eval::{Messages, Position, lock};
use crate::units;
use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const SHOW_AFTER: Duration = Duration::from_secs(1);
const REDRAW_EVERY: Duration = Duration::from_millis(200);
/// While the bar shows, a line of terms on the same terminal is broken at about this width.
const LINE_WIDTH: usize = 72;

#[derive(Clone)]
pub struct Console(Option<Arc<Mutex<Screen>>>);

struct Screen {
    /// Whether progress is to be lines of text, for a program that shows it in its own way.
    as_lines: bool,
    /// From its first drawing on.
    bar: Option<ProgressBar>,
    next_drawing: Instant,
    /// Whether stdout is a terminal too. The bar would wipe an unfinished line there, so that line
    /// is held back and shown above the bar.
    shared: bool,
    held: Vec<u8>,
    stage: String,
    /// The latest of this stage.
    position: Option<Position>,
    /// The share of the last run's work that was done after each of its layers.
    profile: Vec<f64>,
    /// When this stage was first seen, and the share of it that was done then.
    first_seen: Option<(Instant, f64)>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        let as_lines = std::env::var_os("PERMCOUNT_PROGRESS").is_some_and(|how| how == "lines");
        let screen = || Screen {
            as_lines,
            bar: None,
            next_drawing: Instant::now() + SHOW_AFTER,
            shared: !as_lines && io::stdout().is_terminal(),
            held: Vec::new(),
            stage: "choosing a method".into(),
            position: None,
            profile: Vec::new(),
            first_seen: None,
        };
        let is_shown = !quiet && (as_lines || io::stderr().is_terminal());
        Self(is_shown.then(|| Arc::new(Mutex::new(screen()))))
    }

    /// Takes the bar away.
    pub fn close(&self) {
        if let Some(bar) = self.0.as_deref().and_then(|screen| lock(screen).bar.take()) {
            bar.finish_and_clear();
        }
    }
}

impl Messages for Console {
    fn note(&self, line: &str) {
        match &self.0 {
            Some(screen) => lock(screen).without_bar(|| note!("{line}")),
            None => note!("{line}"),
        }
    }

    fn stage(&self, name: &dyn Fn() -> String, profile: &[u64]) {
        let Some((mut screen, name)) = self.0.as_deref().map(|screen| (lock(screen), name()))
        else {
            return;
        };
        if screen.stage != name {
            let total = profile.last().map_or(1, |&total| total.max(1)) as f64;
            screen.profile = profile.iter().map(|&work| work as f64 / total).collect();
            (screen.stage, screen.position, screen.first_seen) = (name, None, None);
        }
    }

    fn progress(&self, position: Option<Position>, bytes: u64) {
        self.0.iter().for_each(|screen| lock(screen).draw(position, bytes));
    }
}

/// Writes to stdout.
impl Write for &Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(mut screen) = self.0.as_deref().map(lock).filter(|screen| screen.shared) else {
            return io::stdout().write(bytes);
        };
        screen.held.extend_from_slice(bytes);
        if let Some(end) = bytes.iter().rposition(|&byte| byte == b'\n') {
            let whole = screen.held.len() - (bytes.len() - 1 - end);
            screen.print(whole)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

impl Screen {
    fn without_bar<T>(&self, act: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(act),
            None => act(),
        }
    }

    /// Prints the first `len` held bytes. A line that they leave open is ended on stderr.
    fn print(&mut self, len: usize) -> io::Result<()> {
        let text: Vec<u8> = self.held.drain(..len).collect();
        self.bar.iter().for_each(|bar| bar.set_prefix(""));
        self.without_bar(|| {
            io::stdout().write_all(&text).and_then(|()| io::stdout().flush())?;
            if text.ends_with(b"\n") { Ok(()) } else { writeln!(io::stderr()) }
        })
    }

    /// The share of the stage's work that is done.
    fn share(&self, position: Position) -> f64 {
        let even = (position.step / position.steps.max(1) as f64).clamp(0.0, 1.0);
        let at = even * self.profile.len().saturating_sub(1) as f64;
        match self.profile.get(at as usize..) {
            Some([before, after, ..]) => before + (after - before) * at.fract(),
            _ => even,
        }
    }

    fn draw(&mut self, position: Option<Position>, resident: u64) {
        self.position = position.or(self.position);
        let (now, share) = (Instant::now(), self.position.map_or(0.0, |known| self.share(known)));
        let (since, share_then) = *self.first_seen.get_or_insert((now, share));
        if now < self.next_drawing {
            return;
        }
        self.next_drawing = now + REDRAW_EVERY;
        while self.held.len() > LINE_WIDTH {
            let is_space = |byte: &u8| *byte == b' ';
            let space = self.held[..LINE_WIDTH]
                .iter()
                .rposition(is_space)
                .or_else(|| self.held.iter().position(is_space));
            if space.is_none_or(|space| self.print(space + 1).is_err()) {
                break;
            }
        }
        let left = match (now - since).as_secs_f64() * (1.0 - share) / (share - share_then) {
            seconds if seconds.is_finite() && share > share_then => {
                format!("about {} left", units::time(seconds.ceil().max(1.0)))
            }
            _ => "time left unknown".into(),
        };
        let states = match self.position {
            Some(Position { states: states @ 1.., .. }) => {
                format!("{} states, ", HumanCount(states))
            }
            _ => String::new(),
        };
        let place = match self.position {
            Some(Position { noun, step, steps, .. }) => {
                format!("{}: {noun} {} of {steps}", self.stage, step as u64 + 1)
            }
            None => self.stage.clone(),
        };
        let costs = format!("{states}{}, {left}", units::bytes(resident as f64));
        if self.as_lines {
            return note!("progress: {place}; {costs}");
        }
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{prefix}{msg}\n[{bar:30}] {percent}%")
                .map(|style| style.progress_chars("=> "));
            ProgressBar::with_draw_target(Some(1000), ProgressDrawTarget::stderr())
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        bar.set_prefix(if self.held.is_empty() {
            String::new()
        } else {
            format!("{}\n", String::from_utf8_lossy(&self.held))
        });
        bar.set_position((share * 1000.0) as u64);
        bar.set_message(format!("{place}\n{costs}"));
    }
}
