//! Scenes in which the rectangle that conserves volume round the bodies changes its kind.

use super::scene::{Body, Scene, Shape, Source};
use super::{frame_change, spike};
use chimflow::Boundary;

fn still(shape: Shape, cells_around: usize, angle: f64) -> Body {
    Body {
        shape,
        cells_around: Some(cells_around),
        offset: [0.0; 2],
        angle,
        source: Source::Still,
        wall: Boundary::Wall { sliding: 0.0 },
        sway: [0.0; 2],
        turn: 0.0,
        stretch: 0.0,
    }
}

/// The flow is viscous and well resolved, so only the tolerance parts the two frames.
#[test]
fn an_enclosure_may_go_all_the_way_round_a_periodic_channel() {
    let section = Shape::Section {
        camber: 0.055,
        thickness: 0.2341,
    };
    let scene = Scene {
        bodies: vec![
            Body {
                offset: [0.0, 0.006],
                ..still(Shape::Ellipse { thickness: 0.4741 }, 53, 3.0178)
            },
            Body {
                offset: [0.0191, -0.0124],
                ..still(section, 57, 0.1275)
            },
        ],
        sides: [Boundary::Periodic; 4],
        viscosity: 22.0,
        gravity: [-0.14, -0.06],
        spacing: 0.1327,
        stream: [0.35, -0.29],
        swirl: 0.37,
    };
    let change = frame_change(scene).unwrap();
    assert!(change < 5e-4, "{change:e}");
}

/// The cells along an open side start with a net outflow, and this body's enclosure leaves them.
#[test]
fn an_enclosure_leaves_an_open_side_without_a_spike() {
    let radii = vec![
        0.3717, 0.3928, 0.4792, 0.4203, 0.3864, 0.3889, 0.3976, 0.3837, 0.4124, 0.3897, 0.4753,
        0.4226, 0.3704,
    ];
    let scene = Scene {
        bodies: vec![Body {
            offset: [-0.0467, 0.0276],
            source: Source::VertexTarget,
            sway: [-0.0533, -0.125],
            turn: 0.2158,
            stretch: 0.0422,
            ..still(Shape::Blob { radii }, 55, 4.8828)
        }],
        sides: [
            Boundary::Wall { sliding: 0.0 },
            Boundary::Outflow { pressure: 0.49 },
            Boundary::Wall { sliding: -0.73 },
            Boundary::Slip,
        ],
        viscosity: 0.0019,
        gravity: [-0.98, -0.98],
        spacing: 0.1295,
        stream: [-0.169, -0.236],
        swirl: 0.669,
    };
    let kink = spike(scene).unwrap();
    assert!(kink < 5e-4, "{kink:e}");
}
