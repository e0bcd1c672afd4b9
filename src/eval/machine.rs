//! What the machine has: cores, memory, and a cache to prefetch into.

use std::path::Path;
use std::sync::OnceLock;

/// Those that this process may run on.
pub fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// The numbers of the CPUs that this process is bound to, by its cpuset or by a launcher.
pub fn cpus() -> Vec<usize> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let list = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"));
    list.and_then(cpus_in).unwrap_or_else(|| (0..cores()).collect())
}

/// Reads a list such as `0-3,8`.
fn cpus_in(list: &str) -> Option<Vec<usize>> {
    let mut cpus = Vec::new();
    for range in list.trim().split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        cpus.extend(first.parse::<usize>().ok()?..=last.parse().ok()?);
    }
    Some(cpus)
}

/// A process's part of its `cores`, when each of its `own` CPUs is divided among `all` that are bound to it.
pub fn share_of_cores(cores: usize, own: &[usize], all: &[Vec<usize>]) -> usize {
    let sharers = |cpu| all.iter().filter(|cpus| cpus.contains(cpu)).count().max(1);
    let parts: f64 = own.iter().map(|cpu| 1.0 / sharers(cpu) as f64).sum();
    ((cores as f64 * parts / own.len() as f64 + 1e-6) as usize).max(1)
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

/// Memory that this process shares with others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pool {
    pub total: u64,
    /// What no program needs just now.
    pub available: u64,
}

/// The machine's memory, and that of every cgroup around this process that has a limit.
pub fn pools() -> Vec<Pool> {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let host = Pool { total: system.total_memory(), available: system.available_memory() };
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let mut pools = cgroup_pools(&groups, Path::new("/sys/fs/cgroup"));
    pools.extend((host.total > 0).then_some(host));
    pools
}

/// Those of the groups that `/proc/self/cgroup` lists, and of their parents.
fn cgroup_pools(groups: &str, root: &Path) -> Vec<Pool> {
    let mut pools = Vec::new();
    for line in groups.lines() {
        let (mount, limits, usage, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("", &["memory.max", "memory.high"][..], "memory.current", group),
            [_, names, group] if names.contains("memory") => {
                ("memory", &["memory.limit_in_bytes"][..], "memory.usage_in_bytes", group)
            }
            _ => continue,
        };
        let parents = Path::new(group.trim_start_matches('/')).ancestors();
        pools.extend(
            parents.filter_map(|group| cgroup_pool(&root.join(mount).join(group), limits, usage)),
        );
    }
    pools
}

fn cgroup_pool(folder: &Path, limits: &[&str], usage: &str) -> Option<Pool> {
    let read = |file: &str| std::fs::read_to_string(folder.join(file)).unwrap_or_default();
    let number = |file: &str| read(file).trim().parse::<u64>().ok();
    let total = limits.iter().filter_map(|file| number(file)).min()?;
    // Cached files count as used, but give way. Version 1 has them with the children's under other names.
    let stat = read("memory.stat");
    let field = |name: &str| {
        stat.lines().find_map(|line| line.strip_prefix(name)?.trim().parse::<u64>().ok())
    };
    let cached = ["active_file", "inactive_file"]
        .map(|name| field(&format!("total_{name}")).or(field(name)));
    let used = number(usage).unwrap_or(0).saturating_sub(cached.iter().flatten().sum());
    Some(Pool { total, available: total.saturating_sub(used) })
}

pub fn virtual_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.virtual_mem as u64)
}

/// The virtual size at which `ulimit -v` or `ulimit -d` makes an allocation fail, if either is set.
pub fn virtual_limit() -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        let soft = |resource| {
            let mut limit = libc::rlimit64 { rlim_cur: 0, rlim_max: 0 };
            // SAFETY: the call only writes to `limit`.
            let is_read = unsafe { libc::getrlimit64(resource, &mut limit) } == 0;
            (is_read && limit.rlim_cur != libc::RLIM64_INFINITY).then_some(limit.rlim_cur)
        };
        // What is mapped at the start and not resident is code, and no data.
        let code = || virtual_bytes().saturating_sub(resident_bytes());
        let data = soft(libc::RLIMIT_DATA).map(|limit| limit.saturating_add(code()));
        soft(libc::RLIMIT_AS).into_iter().chain(data).min()
    }
    #[cfg(not(target_os = "linux"))]
    None
}

/// Each further arena of the allocator reserves 64 MiB of addresses, which a limit on them may not have.
pub fn use_one_arena() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only sets a parameter of the allocator.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Hands freed memory back to the system, so that the resident size falls.
pub fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only touches memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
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
pub fn prefetch_all<T>(items: &[T]) {
    const LINE: usize = 64;
    let bytes = items.as_ptr_range();
    let mut line = bytes.start.cast::<u8>().map_addr(|address| address & !(LINE - 1));
    while line < bytes.end.cast() {
        prefetch(line);
        line = line.wrapping_add(LINE);
    }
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
    fn ranks_divide_the_cpus_that_they_are_bound_to() {
        let share = |cores, lists: &[&str]| {
            let all: Vec<_> = lists.iter().map(|list| cpus_in(list).unwrap()).collect();
            share_of_cores(cores, &all[0], &all)
        };
        assert_eq!(share(6, &["\t0-3,8,10"; 3]), 2);
        assert_eq!(share(4, &["0-3", "4-7"]), 4);
        assert_eq!(share(8, &["0-7", "0-7", "8-15", "8-15"]), 4);
        // A quota of four cores, on a machine with 64.
        assert_eq!(share(4, &["0-63"; 2]), 2);
        assert_eq!(share(1, &["0"; 4]), 1);
    }

    #[test]
    fn a_parent_cgroup_limits_its_children() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/step/memory.max", "max"),
            ("job/memory.max", "4096\n"),
            ("job/memory.high", "3000"),
            ("job/memory.current", "2500"),
            ("job/memory.stat", "anon 9\ninactive_file 300\nactive_file 100\n"),
            ("memory/old/memory.limit_in_bytes", "512"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        let pools = |groups| cgroup_pools(groups, root.path());
        assert_eq!(pools("0::/job/step\n"), [Pool { total: 3000, available: 900 }]);
        assert_eq!(pools("4:memory:/old\n3:cpu:/\n0::/\n"), [Pool { total: 512, available: 512 }]);
        assert_eq!(pools("0::/other\n"), []);
    }
}
