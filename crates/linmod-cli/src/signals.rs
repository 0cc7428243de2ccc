//! Leaving no temporary file when a signal ends the run.

/// Call it before any other thread is started. The process still dies of the signal, which is how a shell knows to end its loop.
#[cfg(unix)]
pub(crate) fn watch() {
    use nix::sys::signal::{SigSet, Signal, raise};

    let ignored = ignored();
    let is_fatal = |signal: &Signal| ignored & (1 << (*signal as u32 - 1)) == 0;
    let signals: SigSet = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP].into_iter().filter(is_fatal).collect();
    // Without a watcher, a file is still replaced whole or not at all.
    if signals.thread_block().is_ok() {
        std::thread::spawn(move || {
            let Ok(signal) = signals.wait() else { return };
            linmod::files::abandon_and(|| {
                let _ = signals.thread_unblock().and_then(|()| raise(signal));
                // The first process of a container does not die of its own signals.
                std::process::exit(128 + signal as i32);
            });
        });
    }
}

/// The signals that the run was told to ignore, as by `nohup`, with a bit for each. Only Linux would hand those to a watcher.
#[cfg(unix)]
fn ignored() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
}

#[cfg(not(unix))]
pub(crate) fn watch() {
    const INTERRUPTED: i32 = 130;
    let _ = ctrlc::set_handler(|| linmod::files::abandon_and(|| std::process::exit(INTERRUPTED)));
}
