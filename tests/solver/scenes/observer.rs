//! The ways of describing one flow: in other units, in a mirror, from a moving frame, and with
//! another zero of pressure.

use chimflow::{Load, Point, Rigid};

#[derive(Clone, Copy, Debug)]
pub struct Observer {
    /// What the scene's units of length, time and density measure in the observer's.
    pub length: f64,
    pub time: f64,
    pub density: f64,
    /// The factor on y, which is -1 in a mirror.
    pub hand: f64,
    /// The speed at which the scene passes along x.
    pub drift: f64,
    pub zero_pressure: f64,
}

impl Observer {
    pub const PLAIN: Self = Self {
        length: 1.0,
        time: 1.0,
        density: 1.0,
        hand: 1.0,
        drift: 0.0,
        zero_pressure: 0.0,
    };

    pub fn speed(self) -> f64 {
        self.length / self.time
    }

    pub fn point(self, [x, y]: Point, t: f64) -> Point {
        [
            self.length * (x + self.drift * t),
            self.length * self.hand * y,
        ]
    }

    /// The inverse of `point`.
    pub fn scene_point(self, [x, y]: Point, t: f64) -> Point {
        [
            x / self.length - self.drift * t,
            self.hand * y / self.length,
        ]
    }

    pub fn velocity(self, [u, v]: Point) -> Point {
        [
            self.speed() * (u + self.drift),
            self.speed() * self.hand * v,
        ]
    }

    pub fn acceleration(self, [x, y]: Point) -> Point {
        [x, self.hand * y].map(|part| part * self.speed() / self.time)
    }

    pub fn pressure(self, pressure: f64) -> f64 {
        (pressure + self.zero_pressure) * self.density * self.speed().powi(2)
    }

    pub fn pose(self, pose: Rigid, t: f64) -> Rigid {
        Rigid {
            position: self.point(pose.position, t),
            angle: self.hand * pose.angle,
            velocity: self.velocity(pose.velocity),
            spin: self.hand * pose.spin / self.time,
        }
    }

    /// The force and the moment in the scene's own terms.
    pub fn scene_load(
        self,
        Load {
            force: [x, y],
            moment,
            ..
        }: Load,
    ) -> [f64; 3] {
        let unit = self.density * self.speed().powi(2) * self.length;
        [x, self.hand * y, self.hand * moment / self.length].map(|part| part / unit)
    }
}
