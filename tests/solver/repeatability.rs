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
