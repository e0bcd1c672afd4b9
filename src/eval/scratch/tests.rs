use super::*;
use crate::eval::ranks::threads;
use std::fs;

fn open(root: &Path, checkpoint: Option<&str>) -> ScratchDir {
    let checkpoint = checkpoint.map(|name| root.join(name));
    ScratchDir::open(root, Some(1 << 16), checkpoint.as_deref()).unwrap()
}

fn spool_of(scratch: &ScratchDir, pages: &[&[u64]]) -> Spool {
    let mut spool = scratch.new_spool().unwrap();
    pages.iter().for_each(|page| spool.append(page, &mut Vec::new()).unwrap());
    spool
}

fn pages(mut spool: Spool) -> Result<Vec<Vec<u64>>, Fault> {
    std::iter::from_fn(|| spool.read().transpose()).collect()
}

fn entries(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn every_damage_is_seen() {
    let root = tempfile::tempdir().unwrap();
    let scratch = open(root.path(), None);
    let spool = spool_of(&scratch, &[&[1, u64::MAX, 0], &[300, 2], &[300, 3]]);
    let other = spool_of(&scratch, &[&[1, u64::MAX, 0], &[300, 2], &[300, 4]]);
    assert_eq!(pages(other.clone()).unwrap()[2], [300, 4]);
    let [path, others_path] = [0, 1].map(|number| scratch.own.file_path(number));
    let good = fs::read(&path).unwrap();

    let mut swapped = good.clone();
    swapped[good.len() - 40..].rotate_left(20);
    let mut bad = vec![swapped, fs::read(others_path).unwrap()];
    bad.extend((0..good.len()).map(|len| good[..len].to_vec()));
    for bit in 0..8 * good.len() {
        bad.push(good.clone());
        bad.last_mut().unwrap()[bit / 8] ^= 1 << (bit % 8);
    }
    for bytes in bad {
        fs::write(&path, &bytes).unwrap();
        assert!(pages(spool.clone()).unwrap_err().to_string().contains("is damaged"), "{bytes:?}");
    }
}

#[test]
fn a_file_that_went_another_way_after_a_checkpoint_is_seen() {
    let root = tempfile::tempdir().unwrap();
    let scratch = open(root.path(), None);
    let earlier = spool_of(&scratch, &[&[1]]);
    let (mut one, mut another) = (earlier.clone(), earlier);
    one.append(&[2], &mut Vec::new()).unwrap();
    another.append(&[3], &mut Vec::new()).unwrap();
    assert!(pages(one).is_err());
    assert_eq!(pages(another).unwrap(), [[1], [3]]);
}

#[test]
fn the_limit_counts_the_files_that_exist() {
    let root = tempfile::tempdir().unwrap();
    let (scratch, page) = (open(root.path(), None), [u64::MAX; 5000]);
    let (first, mut second) = (spool_of(&scratch, &[&page]), spool_of(&scratch, &[&[7]]));
    assert!(matches!(second.append(&page, &mut Vec::new()), Err(Fault::Limit)));
    drop(first);
    second.append(&page, &mut Vec::new()).unwrap();
    assert_eq!(pages(second).unwrap(), [&[7][..], &page]);
}

#[test]
fn files_last_as_long_as_a_checkpoint_names_them() {
    let root = tempfile::tempdir().unwrap();
    let first = open(root.path(), Some("state"));
    let (mut spool, folder) = (spool_of(&first, &[&[1]]), first.own.path.clone());
    let saved = first.save(&spool).unwrap();
    first.end_save(Saved::New);
    spool.append(&[2], &mut Vec::new()).unwrap();
    first.save(&spool_of(&first, &[&[3]])).unwrap();
    first.end_save(Saved::Old);
    drop((spool, first));
    assert_eq!(entries(&folder), 2);

    let stranger = open(root.path(), Some("other"));
    let checkpoint = full_name(&root.path().join("state"));
    assert_eq!(
        stranger.end_load(&Ranks::default()),
        [Orphan::CheckpointGone { folder, checkpoint }]
    );
    drop(stranger);

    let second = open(root.path(), Some("state"));
    let spool = second.adopt(&saved).unwrap();
    second.end_load(&Ranks::default());
    assert!(!second.has_stale_files());
    assert_eq!(pages(spool).unwrap(), [[1]]);
    assert!(second.has_stale_files());
    second.end_save(Saved::New);
    drop(second);
    assert_eq!(entries(root.path()), 0);
}

#[test]
fn a_live_run_keeps_its_files() {
    let root = tempfile::tempdir().unwrap();
    let first = open(root.path(), None);
    let spool = spool_of(&first, &[&[1]]);
    open(root.path(), None).end_load(&Ranks::default());
    assert_eq!(pages(spool).unwrap(), [[1]]);
}

#[test]
fn a_save_that_may_have_happened_keeps_the_files_of_both_checkpoints() {
    let root = tempfile::tempdir().unwrap();
    let first = open(root.path(), Some("state"));
    let saved = [(1, Saved::New), (2, Saved::Either)].map(|(word, outcome)| {
        let saved = first.save(&spool_of(&first, &[&[word]])).unwrap();
        first.end_save(outcome);
        (word, saved)
    });
    drop(first);
    let second = open(root.path(), Some("state"));
    for (word, saved) in saved {
        assert_eq!(pages(second.adopt(&saved).unwrap()).unwrap(), [[word]]);
    }
}

/// Runs `act` on a rank for each directory, with the rank's number.
fn on_ranks<T: Send>(roots: &[&Path], act: impl Fn(usize, &Path, &Ranks) -> T + Sync) -> Vec<T> {
    let ranks = threads::connect(roots.len()).into_iter().map(Ranks::over).collect_vec();
    std::thread::scope(|scope| {
        let start = |rank: usize| {
            let (act, ranks) = (&act, &ranks[rank]);
            scope.spawn(move || act(rank, roots[rank], ranks))
        };
        let started = (0..roots.len()).map(start).collect_vec();
        started.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// Each rank unlocks what it adopts, as locks that are local to a node would look to the others.
#[test]
fn a_resuming_rank_keeps_the_folders_of_the_others() {
    let root = tempfile::tempdir().unwrap();
    let saved = [0, 1, 2].map(|word| {
        let scratch = open(root.path(), Some("state"));
        let saved = scratch.save(&spool_of(&scratch, &[&[word]])).unwrap();
        scratch.end_save(Saved::New);
        saved
    });
    let found = on_ranks(&[root.path(); 2], |rank, root, ranks| {
        let scratch = open(root, Some("state"));
        let spool = scratch.adopt(&saved[rank]).unwrap();
        spool.file.folder.unlock();
        assert_eq!(scratch.end_load(ranks), []);
        ranks.share(());
        pages(spool).unwrap()
    });
    assert_eq!(found, [[[0]], [[1]]]);
    assert!(!folder::path_of(root.path(), saved[2].folder).exists());
}

#[test]
fn ranks_divide_only_a_disk_that_they_share() {
    let (shared, own) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let limits = on_ranks(&[shared.path(), shared.path(), own.path()], |_, root, ranks| {
        let scratch = ScratchDir::open(root, None, None).unwrap();
        scratch.end_load(ranks);
        ranks.share(());
        scratch.usage.limit.load(Relaxed) as f64
    });
    assert!(limits[..2].iter().all(|limit| (limit / limits[2] - 0.5).abs() < 0.1), "{limits:?}");
}
