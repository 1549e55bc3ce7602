//! A running step on one thread allocates nothing.

use super::*;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local!(static COUNT: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNT.set(COUNT.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn assert_none_once_running(steps: usize, mut step: impl FnMut()) {
    let at_first = COUNT.get();
    (0..8).for_each(|_| step());
    let running = COUNT.get();
    assert!(running > at_first, "the counter does not count");
    (0..steps).for_each(|_| step());
    assert_eq!(COUNT.get() - running, 0);
}

#[test]
fn rigid_motion_with_changing_holes() {
    for (fine, steps) in [(1, 100), (6, 10)] {
        let mut flow = cylinder(fine, 0.02);
        sway(&mut flow);
        assert_none_once_running(steps, || {
            let dt = flow.stable_dt().unwrap();
            flow.advance(flow.time() + 1.5 * dt).unwrap();
            flow.loads(BODY, When::End).unwrap();
        });
    }
}

#[test]
fn implicit_convection() {
    let mut flow = cylinder(2, 0.02);
    let dt = 2.5 * flow.stable_dt().unwrap();
    assert_none_once_running(20, || flow.step(dt).unwrap());
}

#[test]
fn a_deforming_wall_with_rollback() {
    let mut flow = cylinder(1, 0.02);
    let (rest, mut moved) = (wall(&mut flow), wall(&mut flow));
    assert_none_once_running(60, || {
        let saved = flow.save().unwrap();
        squeeze(&mut flow, &rest, &mut moved, 0.04);
        flow.restore(&saved).unwrap();
        squeeze(&mut flow, &rest, &mut moved, 0.04);
    });
}

#[test]
fn a_mesh_velocity() {
    let mut flow = cylinder(1, 0.02);
    let w = |t: f64, points: &[[f64; 2]], out: &mut [[f64; 2]]| {
        out.iter_mut()
            .zip(points)
            .for_each(|(w, [x, y])| *w = [0.1 * y * t.sin(), 0.1 * x * t.sin()]);
        Ok(())
    };
    flow.set_mesh_velocity(BODY, Arc::new(w)).unwrap();
    assert_none_once_running(60, || flow.advance(flow.time() + 0.04).unwrap());
}
