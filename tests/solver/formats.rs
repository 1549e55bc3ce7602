//! Checkpoints of every released format open, and run on.

use super::*;
use chimflow::{MeshOptions, Outline};
use std::path::{Path, PathBuf};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/data")
        .join(name)
}

/// These files hold plane Couette flow, u = y between walls at y = 0 and 1 with a viscosity of
/// 0.3 and a density of 2, at t = 0.5. A block of 8 by 8 cells drifts along x at 0.25.
fn couette_flow_runs_on(name: &str) {
    let mut flow = Solver::new();
    flow.read_checkpoint(&stored(name)).unwrap();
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

#[test]
fn an_empty_solver_reads_every_version() {
    couette_flow_runs_on("version1.chk");
    couette_flow_runs_on("version2.chk");
}

/// The set-up calls of the host that wrote the files with a body: an ellipse that heaves in a
/// stream under gravity. Its block was another, of 40 cells round the wall.
fn heaving_ellipse() -> Solver {
    let mut flow = Solver::new();
    flow.add_uniform_background([-3.0, -3.0], [4.0, 3.0], [28, 24])
        .unwrap();
    let outline = Outline::ellipse([0.5, 0.35]).unwrap();
    flow.add_block(&Grid::around(&outline, 0.25, &MeshOptions::default()).unwrap())
        .unwrap();
    crate::set_stream(&mut flow, 10.0);
    flow.set_density(2.0).unwrap();
    flow.set_viscosity(0.2).unwrap();
    flow.set_body_force([0.0, -1.0]).unwrap();
    let heave = |t: f64, state: &mut Rigid| {
        (state.position[1], state.velocity[1]) = (0.1 * (1.0 - t.cos()), 0.1 * t.sin());
        Ok(())
    };
    flow.set_rigid_motion(BODY, Arc::new(heave)).unwrap();
    flow
}

/// The figures are the drag, the lift and a pressure that the writing program printed at the time
/// of the file, t = 2. Running on to t = 2.5 must give the loads of a mesh eight times as fine to
/// within the error of the file's mesh, and the pressure that the writing program went on to.
#[test]
fn a_host_repeats_its_set_up_and_resumes_on_the_grids_of_the_file() {
    let files = [
        (
            "version1_body.chk",
            [4.27392326191, 0.712079010696, 13.2949054486],
            [4.286, 0.909, 13.311],
        ),
        (
            "version2_body.chk",
            [4.27271755982, 0.716904488039, 13.2964097458],
            [4.286, 0.909, 13.306],
        ),
    ];
    for (name, written, later) in files {
        let mut flow = heaving_ellipse();
        assert_ne!(flow.cells(BODY).unwrap()[0], 40);
        flow.read_checkpoint(&stored(name)).unwrap();
        assert_eq!(flow.cells(BODY).unwrap()[0], 40);
        // The cells keep their values. Their centres were the centroids, which are up to 0.003 away
        // on this coarse block, and the probed pressure has a gradient of 2.
        for (time, expected, bounds) in [
            (2.0, written, [1e-10, 1e-10, 6e-3]),
            (2.5, later, [0.02; 3]),
        ] {
            flow.advance(time).unwrap();
            let [drag, lift] = flow.loads(BODY, When::End).unwrap().total().force;
            let found = [drag, lift, flow.probe([-1.0, -1.0]).unwrap().pressure];
            let is_near = |n: usize| (found[n] - expected[n]).abs() < bounds[n];
            assert!((0..3).all(is_near), "{name} at t = {time}: {found:?}");
        }
    }
}
