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

/// `version1.chk` holds plane Couette flow, u = y between walls at y = 0 and 1 with a viscosity of
/// 0.3 and a density of 2, at t = 0.5. A block of 8 by 8 cells drifts along x at 0.25.
#[test]
fn version_1_opens_and_runs_on() {
    let mut flow = Solver::new();
    flow.read_checkpoint(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/version1.chk"))
        .unwrap();
    let block = flow.rigid(1).unwrap();
    assert_eq!(
        (
            flow.time(),
            flow.cells(1).unwrap(),
            block.position,
            block.velocity
        ),
        (0.5, [8, 8], [0.625, 0.5], [0.25, 0.0])
    );
    flow.set_rigid_target(
        1,
        Rigid {
            position: [0.75, 0.5],
            ..block
        },
    )
    .unwrap();
    for time in [0.5, 1.0] {
        flow.advance(time).unwrap();
        assert!((flow.probe([0.6, 0.45]).unwrap().velocity[0] - 0.45).abs() < 1e-12);
        assert!(
            (flow
                .side_loads(0, Side::JMin, When::Mean)
                .unwrap()
                .viscous
                .force[0]
                - 0.3)
                .abs()
                < 1e-12
        );
    }
}
