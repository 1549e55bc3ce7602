//! The same bits, whatever the threads and whatever was tried in between.

use super::*;

#[test]
fn threads_change_no_bit() {
    let [one, three] = [1, 3].map(|threads| {
        let mut flow = cylinder(7, 0.05);
        flow.set_threads(threads).unwrap();
        sway(&mut flow);
        flow.advance(0.1).unwrap();
        bits(&mut flow)
    });
    assert!(one == three);
}

/// Each has an enclosure of its own, and together they have receptors enough to be shared out.
#[test]
fn threads_change_no_bit_among_several_bodies() {
    let [one, three] = [1, 3].map(|threads| {
        let mut flow = Solver::new();
        flow.add_uniform_background([-3.0, -3.0], [21.0, 3.0], [240, 60])
            .unwrap();
        for n in 0..5 {
            let ring = Grid::polar([4.0 * f64::from(n), 0.0], [0.5, 1.3], [80, 14], 3.0);
            flow.add_block(&ring.unwrap()).unwrap();
        }
        set_stream(&mut flow, 0.0);
        flow.set_viscosity(0.05).unwrap();
        flow.set_threads(threads).unwrap();
        sway(&mut flow);
        flow.advance(0.1).unwrap();
        bits(&mut flow)
    });
    assert!(one == three);
}

#[test]
fn a_detour_through_another_shape_leaves_no_trace() {
    let mut flow = cylinder(1, 0.02);
    let (rest, mut moved) = (wall(&mut flow), wall(&mut flow));
    (0..5).for_each(|_| squeeze(&mut flow, &rest, &mut moved, 0.04));
    let (saved, mut twin) = (flow.save().unwrap(), flow.try_clone().unwrap());
    flow.replace_block(
        BODY,
        &Grid::polar([0.1, 0.0], [0.4, 2.0], [33, 13], 3.0).unwrap(),
    )
    .unwrap();
    flow.advance(0.5).unwrap();
    flow.restore(&saved).unwrap();
    for solver in [&mut flow, &mut twin] {
        (0..5).for_each(|_| squeeze(solver, &rest, &mut moved, 0.04));
    }
    assert!(bits(&mut flow) == bits(&mut twin));
}
