//! What the machine has: threads, memory, and a cache to prefetch into.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// As much as a main thread has. Passages recurse up to twice for each entry.
const STACK_BYTES: usize = 8 << 20;

static THREADS: OnceLock<usize> = OnceLock::new();

/// Sets the number of threads, before any work.
pub fn use_threads(threads: usize) -> anyhow::Result<()> {
    THREADS.get_or_init(|| threads);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
    Ok(if threads == 1 { pool.use_current_thread() } else { pool }.build_global()?)
}

pub fn threads() -> usize {
    *THREADS.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

pub fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// The greatest resident size so far, where the system keeps it.
pub fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<u64>().ok()? * 1024)
}

/// The machine's memory, and how much of it no program needs just now.
pub fn total_and_available_bytes() -> Option<(u64, u64)> {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    (system.total_memory() > 0).then(|| (system.total_memory(), system.available_memory()))
}

/// The memory that the machine, and every cgroup around this process, allows.
pub fn allowed_bytes() -> u64 {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let total = total_and_available_bytes().map(|(total, _)| total);
    cgroup_limit(&groups, Path::new("/sys/fs/cgroup"))
        .into_iter()
        .chain(total)
        .min()
        .unwrap_or(u64::MAX / 128)
}

/// The least memory limit of the groups that `/proc/self/cgroup` lists and of their parents.
fn cgroup_limit(groups: &str, root: &Path) -> Option<u64> {
    let mut files: Vec<PathBuf> = Vec::new();
    for line in groups.lines() {
        let (mount, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("", "memory.max", group),
            [_, names, group] if names.contains("memory") => {
                ("memory", "memory.limit_in_bytes", group)
            }
            _ => continue,
        };
        let parents = Path::new(group.trim_start_matches('/')).ancestors();
        files.extend(parents.map(|group| root.join(mount).join(group).join(file)));
    }
    files.iter().filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok()).min()
}

/// A table for random access, on huge pages where the system offers them.
pub fn defaults<T: Clone + Default>(len: usize) -> Vec<T> {
    let mut table: Vec<T> = Vec::with_capacity(len);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = table.as_mut_ptr().cast::<u8>();
        let skip = start.align_offset(HUGE_PAGE);
        let bytes = (size_of::<T>() * len).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range lies within `table`'s capacity, and this advice changes no contents.
            unsafe { libc::madvise(start.add(skip).cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
    table.resize(len, T::default());
    table
}

#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint; it reads nothing and faults on no address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as above.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parent_cgroup_limits_its_children() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/step/memory.max", "max"),
            ("job/memory.max", "4096\n"),
            ("memory/old/memory.limit_in_bytes", "512"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit("0::/job/step\n", root.path()), Some(4096));
        assert_eq!(cgroup_limit("4:memory:/old\n3:cpu:/\n0::/\n", root.path()), Some(512));
        assert_eq!(cgroup_limit("0::/other\n", root.path()), None);
    }
}
