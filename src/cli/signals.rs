//! Signals. One that was inherited as ignored stays ignored, so that `nohup` works.

use anyhow::Result;
use signal_hook::consts::signal;
use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

static CTRL_C_WAS_TYPED: AtomicBool = AtomicBool::new(false);

/// Sets `stop` at any signal that asks the program to end.
pub fn stop_gently(stop: &Arc<AtomicBool>) -> Result<()> {
    #[cfg(unix)]
    let signals = [signal::SIGINT, signal::SIGTERM, signal::SIGHUP, signal::SIGXCPU];
    #[cfg(not(unix))]
    let signals = [signal::SIGINT, signal::SIGTERM];
    for signal in signals {
        let stop = Arc::clone(stop);
        catch(signal, move || stop.store(true, SeqCst))?;
    }
    Ok(())
}

/// A file past its size limit should fail to be written, like a full disk, and not kill the run.
pub fn survive_size_limit() -> Result<()> {
    #[cfg(unix)]
    catch(signal::SIGXFSZ, || {})?;
    Ok(())
}

/// For a command that has nothing to keep.
pub fn stop_at_once() -> Result<()> {
    catch(signal::SIGINT, || {
        pass_on_ctrl_c();
        signal_hook::low_level::exit(130)
    })
}

/// A shell stops its loop at Ctrl-C only if the program dies of the signal.
pub fn pass_on_ctrl_c() {
    if CTRL_C_WAS_TYPED.load(SeqCst) {
        let _ = signal_hook::low_level::emulate_default_handler(signal::SIGINT);
    }
}

/// `action` runs in a signal handler, so it may only set flags or end the process.
#[cfg(unix)]
fn catch(signal: c_int, action: impl Fn() + Send + Sync + 'static) -> Result<()> {
    // SAFETY: `sigaction` is plain data, and with no new action the call only reads the old one.
    let inherited = unsafe {
        let mut inherited: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut inherited);
        inherited.sa_sigaction
    };
    if inherited == libc::SIG_IGN {
        return Ok(());
    }
    let handler = move |info: &libc::siginfo_t| {
        // The terminal's signal comes from the kernel, and `kill`'s from a process.
        #[cfg(target_os = "linux")]
        let is_typed = info.si_code == libc::SI_KERNEL;
        #[cfg(not(target_os = "linux"))]
        // SAFETY: these signals' information has a sender.
        let is_typed = unsafe { info.si_pid() } == 0;
        CTRL_C_WAS_TYPED.fetch_or(signal == signal::SIGINT && is_typed, SeqCst);
        action();
    };
    // SAFETY: the handler only stores to atomics, raises a signal or exits.
    unsafe { signal_hook_registry::register_sigaction(signal, handler) }?;
    Ok(())
}

#[cfg(not(unix))]
fn catch(signal: c_int, action: impl Fn() + Send + Sync + 'static) -> Result<()> {
    // SAFETY: the action only stores to atomics or exits.
    unsafe { signal_hook_registry::register(signal, action) }?;
    Ok(())
}
