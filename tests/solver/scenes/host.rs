//! Runs a scene as a host would, in the terms of an observer.

use super::observer::Observer;
use super::scene::{Body, HEIGHT, Scene, Source};
use chimflow::{Boundary, Grid, MeshOptions, Point, Result, Rigid, Side, Solver, When};
use std::sync::Arc;

pub struct Host<'a> {
    pub flow: Solver,
    scene: &'a Scene,
    observer: Observer,
    /// For each body, in the scene's terms: the pivot, and the points that its targets move.
    rest: Vec<(Point, Vec<Point>)>,
}

impl<'a> Host<'a> {
    pub fn new(scene: &'a Scene, observer: Observer) -> Result<Self> {
        let mut host = Self {
            flow: Solver::new(),
            scene,
            observer,
            rest: Vec::new(),
        };
        host.add_domain()?;
        (0..scene.bodies.len()).try_for_each(|n| host.add_body(n))?;
        for block in 0..host.flow.block_count() {
            let mut values = vec![[0.0; 2]; host.flow.cells(block)?.iter().product()];
            host.flow.centres(block, &mut values)?;
            for value in &mut values {
                *value = observer.velocity(scene.first_velocity(observer.scene_point(*value, 0.0)));
            }
            host.flow.set_velocity(block, &values)?;
        }
        Ok(host)
    }

    fn add_domain(&mut self) -> Result<()> {
        let (scene, observer, flow) = (self.scene, self.observer, &mut self.flow);
        let size = [scene.width(), HEIGHT];
        let corner = size.map(|size| 0.5 * size * observer.length);
        flow.add_uniform_background(
            corner.map(|x| -x),
            corner,
            size.map(|size| (size / scene.spacing) as usize),
        )?;
        let [below, above] = if observer.hand > 0.0 {
            [Side::JMin, Side::JMax]
        } else {
            [Side::JMax, Side::JMin]
        };
        for (n, side) in [Side::IMin, Side::IMax, below, above]
            .into_iter()
            .enumerate()
        {
            let boundary = match scene.sides[n] {
                Boundary::Wall { sliding } => Boundary::Wall {
                    sliding: observer.velocity([sliding; 2])[1 - n / 2],
                },
                Boundary::Inflow { velocity } => Boundary::Inflow {
                    velocity: observer.velocity(velocity),
                },
                Boundary::Outflow { pressure } => Boundary::Outflow {
                    pressure: observer.pressure(pressure),
                },
                other => other,
            };
            flow.set_boundary(0, side, boundary)?;
        }
        flow.set_pressure_datum(scene.datum().map(|datum| observer.point(datum, 0.0)))?;
        flow.set_density(observer.density)?;
        flow.set_viscosity(
            scene.viscosity * observer.density * observer.speed() * observer.length,
        )?;
        flow.set_body_force(observer.acceleration(scene.gravity))
    }

    /// Every observer gets the image of the same grid.
    fn add_body(&mut self, n: usize) -> Result<()> {
        let (body, centre, observer) = (&self.scene.bodies[n], self.scene.centre(n), self.observer);
        let outline = body.shape.outline().transformed(1.0, body.angle, centre)?;
        let mut options = MeshOptions::default();
        (options.cells_around, options.wall_spacing) =
            (body.cells_around, body.cells_around.map(|n| 1.5 / n as f64));
        let grid = Grid::around(&outline, self.scene.spacing, &options)?;
        let ([ni, nj], seen) = (
            grid.cells(),
            grid.vertices()
                .iter()
                .map(|&vertex| observer.point(vertex, 0.0)),
        );
        let block = self.flow.add_block(&Grid::new(ni, nj, seen.collect())?)?;
        self.flow.set_pivot(block, observer.point(centre, 0.0))?;
        let wall = match body.wall {
            Boundary::Wall { sliding } => Boundary::Wall {
                sliding: sliding * observer.speed(),
            },
            other => other,
        };
        self.flow.set_boundary(block, Side::JMin, wall)?;
        let moved = if body.source == Source::WallTarget {
            ni
        } else {
            grid.vertices().len()
        };
        self.rest.push((centre, grid.vertices()[..moved].to_vec()));

        let at_rest = Body {
            sway: [0.0; 2],
            turn: 0.0,
            ..body.clone()
        };
        let rigid = |body: Body| {
            Arc::new(move |time: f64, state: &mut Rigid| {
                let t = time / observer.time;
                *state = observer.pose(body.pose(centre, t), t);
                Ok(())
            })
        };
        match body.source {
            Source::Follower if n > 0 => self.flow.follow(block, 1, false),
            Source::Still | Source::Follower if observer.drift == 0.0 => Ok(()),
            Source::Still | Source::Follower => self.flow.set_rigid_motion(block, rigid(at_rest)),
            Source::RigidCallback => self.flow.set_rigid_motion(block, rigid(body.clone())),
            Source::MeshVelocity => {
                let body = body.clone();
                let velocity = move |time: f64, points: &[Point], out: &mut [Point]| {
                    let t = time / observer.time;
                    for (out, &point) in out.iter_mut().zip(points) {
                        *out = observer.velocity(body.velocity(
                            centre,
                            observer.scene_point(point, t),
                            t,
                        ));
                    }
                    Ok(())
                };
                self.flow.set_mesh_velocity(block, Arc::new(velocity))
            }
            _ => self
                .flow
                .set_initial_rigid(block, observer.pose(at_rest.pose(centre, 0.0), 0.0)),
        }
    }

    /// Advances to the scene's time `t`.
    pub fn advance(&mut self, t: f64) -> Result<()> {
        let observer = self.observer;
        for (block, (body, (centre, rest))) in (1..).zip(self.scene.bodies.iter().zip(&self.rest)) {
            let places = || rest.iter().map(|&point| body.place(*centre, point, t));
            let positions: Vec<_> = places().map(|point| observer.point(point, t)).collect();
            let velocities: Vec<_> = places()
                .map(|point| observer.velocity(body.velocity(*centre, point, t)))
                .collect();
            match body.source {
                Source::RigidTarget => self
                    .flow
                    .set_rigid_target(block, observer.pose(body.pose(*centre, t), t))?,
                Source::WallTarget => {
                    self.flow
                        .set_wall_target(block, &positions, Some(&velocities))?
                }
                Source::VertexTarget => {
                    self.flow
                        .set_vertex_target(block, &positions, Some(&velocities))?
                }
                _ => {}
            }
        }
        self.flow.advance(t * observer.time)
    }

    /// The force on each body in turn and its moment about where it began, in the scene's terms.
    pub fn loads(&mut self) -> Result<Vec<f64>> {
        let mut all = Vec::new();
        let t = self.flow.time() / self.observer.time;
        for (block, (centre, _)) in (1..).zip(&self.rest) {
            let loads = self
                .flow
                .loads_about(block, When::End, self.observer.point(*centre, t))?;
            all.extend(self.observer.scene_load(loads.total()));
        }
        Ok(all)
    }

    /// Twice the kinetic energy per unit density.
    pub fn energy(&mut self) -> Result<f64> {
        let mut energy = 0.0;
        for block in 0..self.flow.block_count() {
            let count = self.flow.cells(block)?.iter().product();
            let (mut areas, mut weights, mut velocity) =
                (vec![0.0; count], vec![0.0; count], vec![[0.0; 2]; count]);
            self.flow.areas(block, &mut areas)?;
            self.flow.weights(block, &mut weights)?;
            self.flow.velocity(block, &mut velocity)?;
            let cells = areas.iter().zip(weights).zip(velocity);
            energy += cells
                .map(|((area, weight), [u, v])| area * weight * (u * u + v * v))
                .sum::<f64>();
        }
        Ok(energy)
    }
}
