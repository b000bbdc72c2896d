//! Messages, the progress bar and Ctrl-C.

use std::io::{IsTerminal, Write};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::run::Watch;

/// Writes a line to standard error. If that fails, there is nobody left to tell.
pub(super) fn say(message: &str) {
    // Messages quote the input, which must not steer the terminal.
    let message = message.replace(|c: char| c.is_control() && !"\n\t".contains(c), "\u{fffd}");
    let _ = writeln!(std::io::stderr(), "{}", message.trim_end());
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(&format!("warning: {warning}")));
}

/// A watch that Ctrl-C stops. A second Ctrl-C ends the program at once.
pub(super) fn interruptible() -> Watch {
    let watch = Watch::default();
    // Where a handler cannot be set, the signal keeps its usual effect.
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_conditional_shutdown(signal, 1, watch.monitor.stop_flag());
        let _ = flag::register(signal, watch.monitor.stop_flag());
    }
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
        // Batch systems send these, some again and again, so a second one must not cut the cleaning up short.
        for signal in
            [SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU].into_iter().filter(|&signal| signal != SIGHUP || !ignores_hangup())
        {
            let _ = flag::register(signal, watch.monitor.stop_flag());
        }
        // A limit on file size then shows as a failed write.
        let _ = flag::register(SIGXFSZ, std::sync::Arc::default());
    }
    watch
}

/// Whether the program runs under `nohup`. Where the system does not tell, output that is not a terminal suggests so.
#[cfg(unix)]
fn ignores_hangup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.map_or(!std::io::stdout().is_terminal(), |signals| signals & 1 == 1)
}

/// Shows a bar on a terminal while `work` lasts: of `items` rows or events if there are several, else of points.
pub(super) fn with_progress<T>(watch: &Watch, items: u64, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    watch.items.store(items as usize, Ordering::Relaxed);
    let (working, finished) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{wide_bar} {percent}%  {elapsed}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let mut bar = None;
            while finished.recv_timeout(Duration::from_millis(if bar.is_some() { 100 } else { 500 }))
                == Err(RecvTimeoutError::Timeout)
            {
                let bar = bar.get_or_insert_with(|| ProgressBar::new(1000).with_style(style.clone()));
                bar.set_position((1e3 * watch.progress()) as u64);
            }
            bar.inspect(ProgressBar::finish_and_clear);
        });
        let result = work();
        drop(working);
        result
    })
}
