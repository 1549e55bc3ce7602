//! A random flow, in units in which its bodies' size, its speeds and its density are about 1.

use chimflow::{Boundary, Outline, Point, Rigid};
use proptest::prelude::*;
use std::f64::consts::TAU;

/// The bodies stand in a row, this far apart. That leaves a gap of 1 wherever they move.
const PITCH: f64 = 2.6;
pub const HEIGHT: f64 = 3.8;

#[derive(Clone, Debug)]
pub enum Shape {
    Ellipse { thickness: f64 },
    Section { camber: f64, thickness: f64 },
    Polygon { radii: Vec<f64> },
    Blob { radii: Vec<f64> },
}

/// How the host tells the solver of a body's motion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Still,
    RigidCallback,
    RigidTarget,
    WallTarget,
    VertexTarget,
    MeshVelocity,
    /// It goes along with the first body, or stands still if it is the first.
    Follower,
}

#[derive(Clone, Debug)]
pub struct Body {
    pub shape: Shape,
    /// A count makes a coarse block, which is ten times cheaper to run than the default.
    pub cells_around: Option<usize>,
    pub offset: Point,
    pub angle: f64,
    pub source: Source,
    pub wall: Boundary,
    /// The amplitudes of the motion. The stretch keeps the area; only deforming sources have it.
    pub sway: Point,
    pub turn: f64,
    pub stretch: f64,
}

#[derive(Clone, Debug)]
pub struct Scene {
    pub bodies: Vec<Body>,
    /// The conditions on the left, on the right, below and above.
    pub sides: [Boundary; 4],
    pub viscosity: f64,
    pub gravity: Point,
    pub spacing: f64,
    /// The first velocity is this stream, plus vortices of this speed.
    pub stream: Point,
    pub swirl: f64,
}

impl Shape {
    pub fn outline(&self) -> Outline {
        let star = |radii: &[f64]| -> Vec<Point> {
            let angle = |n: usize| TAU * n as f64 / radii.len() as f64;
            let corner =
                |(n, radius): (usize, &f64)| [radius * angle(n).cos(), radius * angle(n).sin()];
            radii.iter().enumerate().map(corner).collect()
        };
        match self {
            Self::Ellipse { thickness } => Outline::ellipse([0.5, 0.5 * thickness]),
            Self::Section { camber, thickness } => Outline::naca4(*camber, 0.4, *thickness)
                .and_then(|section| section.transformed(1.0, 0.0, [-0.5, 0.0])),
            Self::Polygon { radii } => Outline::polygon(&star(radii)),
            Self::Blob { radii } => Outline::new(&star(radii)),
        }
        .unwrap()
    }
}

/// How far every motion has got at time `t`, from 0 to 1, and how fast.
pub fn progress(t: f64) -> (f64, f64) {
    let (sin, cos) = (1.5 * t).sin_cos();
    (sin * sin, 3.0 * sin * cos)
}

impl Body {
    /// The rigid part of the motion, from a pivot at `start`.
    pub fn pose(&self, start: Point, t: f64) -> Rigid {
        let (part, rate) = progress(t);
        Rigid {
            position: [0, 1].map(|c| start[c] + self.sway[c] * part),
            angle: self.turn * part,
            velocity: self.sway.map(|sway| sway * rate),
            spin: self.turn * rate,
        }
    }

    /// The velocity at time `t` of the deforming block's point that is then at `point`.
    pub fn velocity(&self, centre: Point, point: Point, t: f64) -> Point {
        let (pose, strain) = (self.pose(centre, t), self.stretch * progress(t).1);
        let [x, y] = [0, 1].map(|c| point[c] - pose.position[c]);
        let (sin, cos) = (2.0 * pose.angle).sin_cos();
        [
            pose.velocity[0] - pose.spin * y + strain * (cos * x + sin * y),
            pose.velocity[1] + pose.spin * x + strain * (sin * x - cos * y),
        ]
    }

    /// Where the point of the deforming block that began at `rest` is at time `t`.
    pub fn place(&self, centre: Point, rest: Point, t: f64) -> Point {
        let (pose, factor) = (self.pose(centre, t), (self.stretch * progress(t).0).exp());
        let (x, y) = (
            (rest[0] - centre[0]) * factor,
            (rest[1] - centre[1]) / factor,
        );
        let (sin, cos) = pose.angle.sin_cos();
        [
            pose.position[0] + cos * x - sin * y,
            pose.position[1] + sin * x + cos * y,
        ]
    }
}

impl Scene {
    pub fn width(&self) -> f64 {
        HEIGHT + PITCH * (self.bodies.len() - 1) as f64
    }

    /// Where open sides meet, one datum keeps their hydrostatic pressures equal.
    pub fn datum(&self) -> Option<Point> {
        (is_open(&self.sides[..2]) && is_open(&self.sides[2..])).then_some([0.3, 0.8])
    }

    /// The domain is centred on the origin.
    pub fn centre(&self, body: usize) -> Point {
        let [x, y] = self.bodies[body].offset;
        [x + 0.5 * (HEIGHT - self.width()) + PITCH * body as f64, y]
    }

    pub fn first_velocity(&self, [x, y]: Point) -> Point {
        let (along, across) = (TAU / self.width(), TAU / HEIGHT);
        let ((sin_x, cos_x), (sin_y, cos_y)) = ((along * x).sin_cos(), (across * y).sin_cos());
        [
            self.stream[0] + self.swirl * sin_x * cos_y,
            self.stream[1] - self.swirl * cos_x * sin_y * along / across,
        ]
    }

    /// The same bodies and fluid, with nothing to drive the flow.
    pub fn unforced(mut self) -> Self {
        let passive = |side| match side {
            Boundary::Slip | Boundary::Periodic => side,
            _ => Boundary::Wall { sliding: 0.0 },
        };
        self.sides = self.sides.map(passive);
        for body in &mut self.bodies {
            (body.source, body.wall) = (Source::Still, passive(body.wall));
        }
        let is_closed = |axis: usize| self.sides[2 * axis] != Boundary::Periodic;
        self.gravity = [0, 1].map(|axis| {
            if is_closed(axis) {
                self.gravity[axis]
            } else {
                0.0
            }
        });
        self.swirl = 1.0;
        self
    }

    /// The same in a channel that is periodic along x, which an observer can then travel along.
    pub fn periodic(mut self) -> Self {
        let lengthwise = |side| match side {
            Boundary::Inflow { velocity } => Boundary::Inflow {
                velocity: [velocity[0], 0.0],
            },
            Boundary::Outflow { .. } => Boundary::Slip,
            _ => side,
        };
        let [_, _, below, above] = self.sides.map(lengthwise);
        self.sides = [Boundary::Periodic, Boundary::Periodic, below, above];
        self
    }
}

fn shape() -> impl Strategy<Value = Shape> {
    let radii = |range, count| prop::collection::vec(range, count);
    prop_oneof![
        (0.04..1.0).prop_map(|thickness| Shape::Ellipse { thickness }),
        (0.0..0.08, 0.05..0.3).prop_map(|(camber, thickness)| Shape::Section { camber, thickness }),
        radii(0.2..0.5, 3..9).prop_map(|radii| Shape::Polygon { radii }),
        radii(0.35..0.48, 12..15).prop_map(|radii| Shape::Blob { radii }),
    ]
}

fn vector(most: f64) -> impl Strategy<Value = Point> {
    [-most..most, -most..most]
}

fn wall() -> impl Strategy<Value = Boundary> {
    prop_oneof![
        3 => Just(Boundary::Wall { sliding: 0.0 }),
        1 => (-1.0..1.0).prop_map(|sliding| Boundary::Wall { sliding }),
        1 => Just(Boundary::Slip),
    ]
}

fn body() -> impl Strategy<Value = Body> {
    use Source::*;
    let sources = [
        Still,
        RigidCallback,
        RigidTarget,
        WallTarget,
        VertexTarget,
        MeshVelocity,
        Follower,
    ];
    let place = (
        shape(),
        prop::option::weighted(0.96, 44..60usize),
        vector(0.05),
        0.0..TAU,
        wall(),
    );
    let motion = (
        prop::sample::select(sources.to_vec()),
        vector(0.2),
        -0.4..0.4,
        -0.08..0.08,
    );
    (place, motion).prop_map(
        |((shape, cells_around, offset, angle, wall), (source, sway, turn, stretch))| Body {
            shape,
            cells_around,
            offset,
            angle,
            source,
            wall,
            sway,
            turn,
            stretch,
        },
    )
}

/// Two opposite sides.
fn pair() -> impl Strategy<Value = [Boundary; 2]> {
    let side = || {
        prop_oneof![
            2 => wall(),
            1 => vector(1.0).prop_map(|velocity| Boundary::Inflow { velocity }),
            1 => (-0.5..0.5).prop_map(|pressure| Boundary::Outflow { pressure }),
        ]
    };
    prop_oneof![1 => Just([Boundary::Periodic; 2]), 4 => [side(), side()]]
}

fn is_open(sides: &[Boundary]) -> bool {
    sides
        .iter()
        .any(|side| matches!(side, Boundary::Outflow { .. }))
}

/// Without an open side, nothing may flow in. Open sides that meet must agree at their corner,
/// where a jump in the pressure would accelerate the fluid without bound.
fn well_posed(sides: [Boundary; 4]) -> [Boundary; 4] {
    std::array::from_fn(|n| match sides[n] {
        Boundary::Inflow { mut velocity } if !is_open(&sides) => {
            velocity[n / 2] = 0.0;
            Boundary::Inflow { velocity }
        }
        Boundary::Outflow { .. } if is_open(&sides[..2]) && is_open(&sides[2..]) => {
            Boundary::Outflow { pressure: 0.0 }
        }
        side => side,
    })
}

pub fn scenes() -> impl Strategy<Value = Scene> {
    let gravity = prop_oneof![Just([0.0; 2]), vector(1.0)];
    let fluid = (-4.0..4.0f64, gravity, vector(1.0), 0.2..1.0);
    let parts = (
        prop::collection::vec(body(), 1..=3),
        pair(),
        pair(),
        fluid,
        0.11..0.14,
    );
    parts.prop_map(
        |(bodies, [left, right], [below, above], fluid, spacing)| Scene {
            bodies,
            sides: well_posed([left, right, below, above]),
            viscosity: 10f64.powf(fluid.0),
            gravity: fluid.1,
            spacing,
            stream: fluid.2,
            swirl: fluid.3,
        },
    )
}
