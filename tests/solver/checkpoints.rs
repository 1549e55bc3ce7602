//! Checkpoints resume bit for bit, and damaged ones are refused by name.

use super::*;
use chimflow::ErrorKind;
use std::path::{Path, PathBuf};

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

#[test]
fn a_deforming_run_with_a_pending_target_resumes() {
    let (mut flow, path) = (cylinder(1, 0.02), scratch("deforming.chk"));
    let (rest, mut moved) = (wall(&mut flow), wall(&mut flow));
    (0..20).for_each(|_| squeeze(&mut flow, &rest, &mut moved, 0.04));
    flow.set_wall_target(BODY, &moved, None).unwrap();
    flow.write_checkpoint(&path).unwrap();
    let mut resumed = Solver::new();
    resumed.read_checkpoint(&path).unwrap();
    assert!(bits(&mut flow) == bits(&mut resumed));
    for solver in [&mut flow, &mut resumed] {
        solver.step(0.01).unwrap();
        (0..10).for_each(|_| squeeze(solver, &rest, &mut moved, 0.04));
    }
    assert!(bits(&mut flow) == bits(&mut resumed));
}

#[test]
fn a_lost_callback_is_asked_for() {
    let (mut flow, path) = (cylinder(1, 0.02), scratch("swaying.chk"));
    sway(&mut flow);
    flow.advance(1.0).unwrap();
    flow.write_checkpoint(&path).unwrap();
    let mut resumed = Solver::new();
    resumed.read_checkpoint(&path).unwrap();
    assert_eq!(
        resumed.advance(2.0).unwrap_err().kind(),
        ErrorKind::WrongOrder
    );
    sway(&mut resumed);
    flow.advance(2.0).unwrap();
    resumed.advance(2.0).unwrap();
    assert!(bits(&mut flow) == bits(&mut resumed));
}

#[test]
fn damage_is_named_and_changes_nothing() {
    let (mut flow, path) = (cylinder(1, 0.02), scratch("damaged.chk"));
    flow.write_checkpoint(&path).unwrap();
    let whole = std::fs::read(&path).unwrap();
    assert_eq!(
        cylinder(2, 0.02).read_checkpoint(&path).unwrap_err().kind(),
        ErrorKind::Mismatch
    );
    flow.advance(0.2).unwrap();
    let before = bits(&mut flow);
    let mut refusal = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        let error = flow.read_checkpoint(&path).unwrap_err();
        assert!(error.message().contains("damaged.chk"), "{error}");
        error.kind()
    };
    for length in [0, 5, 23, 24, whole.len() / 2, whole.len() - 1] {
        assert_eq!(refusal(&whole[..length]), ErrorKind::CheckpointTruncated);
    }
    for place in [0, 12, 19, 21, 30, whole.len() / 2, whole.len() - 1] {
        let mut flipped = whole.clone();
        flipped[place] ^= 0x10;
        assert_eq!(refusal(&flipped), ErrorKind::CheckpointCorrupt);
    }
    let mut newer = whole.clone();
    newer[8] += 1;
    assert_eq!(refusal(&newer), ErrorKind::CheckpointNewer);
    assert!(bits(&mut flow) == before);
}

#[test]
fn nonsense_behind_a_valid_checksum_never_panics() {
    let (mut flow, path) = (cylinder(1, 0.02), scratch("nonsense.chk"));
    flow.advance(0.1).unwrap();
    flow.write_checkpoint(&path).unwrap();
    let whole = std::fs::read(&path).unwrap();
    let (end, mut refused) = (whole.len() - 4, 0);
    // The options, the first block's header, and the last donors.
    for place in (24..130).chain(end - 200..end) {
        let mut bytes = whole.clone();
        bytes[place] ^= 0x41;
        let checksum = crc32fast::hash(&bytes[24..end]);
        bytes[end..].copy_from_slice(&checksum.to_le_bytes());
        std::fs::write(&path, bytes).unwrap();
        let mut other = Solver::new();
        refused += usize::from(
            other
                .read_checkpoint(&path)
                .and_then(|()| other.step(0.01))
                .is_err(),
        );
    }
    assert!(refused > 50, "{refused}");
}
