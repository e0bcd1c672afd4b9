use super::*;
use std::fs;

fn open(root: &Path, checkpoint: Option<&str>) -> ScratchDir {
    let checkpoint = checkpoint.map(|name| root.join(name));
    ScratchDir::open(root, Allowance::Bytes(1 << 16), checkpoint.as_deref()).unwrap()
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
    first.end_save(true);
    spool.append(&[2], &mut Vec::new()).unwrap();
    first.save(&spool_of(&first, &[&[3]])).unwrap();
    first.end_save(false);
    drop((spool, first));
    assert_eq!(entries(&folder), 2);

    let stranger = open(root.path(), Some("other"));
    stranger.end_load();
    assert_eq!(stranger.orphans()[0].0, folder);
    drop(stranger);

    let second = open(root.path(), Some("state"));
    let spool = second.adopt(&saved).unwrap();
    second.end_load();
    assert!(!second.has_stale_files());
    assert_eq!(pages(spool).unwrap(), [[1]]);
    assert!(second.has_stale_files());
    second.end_save(true);
    drop(second);
    assert_eq!(entries(root.path()), 0);
}

#[test]
fn a_live_run_keeps_its_files() {
    let root = tempfile::tempdir().unwrap();
    let first = open(root.path(), None);
    let spool = spool_of(&first, &[&[1]]);
    open(root.path(), None).end_load();
    assert_eq!(pages(spool).unwrap(), [[1]]);
}
