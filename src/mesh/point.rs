//! Plane vectors as plain pairs, which is also how hosts store them.

/// A position or a vector: `[x, y]`.
pub type Point = [f64; 2];

#[inline(always)]
pub(crate) fn add(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1]]
}

#[inline(always)]
pub(crate) fn sub(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

#[inline(always)]
pub(crate) fn scale(s: f64, a: Point) -> Point {
    [s * a[0], s * a[1]]
}

/// The point a fraction `s` of the way from `a` to `b`.
#[inline(always)]
pub(crate) fn lerp(a: Point, b: Point, s: f64) -> Point {
    add(a, scale(s, sub(b, a)))
}

#[inline(always)]
pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[inline(always)]
pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

#[inline(always)]
pub(crate) fn norm(a: Point) -> f64 {
    dot(a, a).sqrt()
}

/// `a` turned a quarter turn anticlockwise.
#[inline(always)]
pub(crate) fn perp(a: Point) -> Point {
    [-a[1], a[0]]
}

/// The area inside a closed polygon, positive when it runs anticlockwise.
pub(crate) fn polygon_area(points: &[Point]) -> f64 {
    let fan = points
        .windows(2)
        .map(|e| cross(sub(e[0], points[0]), sub(e[1], points[0])));
    0.5 * fan.sum::<f64>()
}

/// `a` scaled to length 1; zero stays zero.
#[inline(always)]
pub(crate) fn unit(a: Point) -> Point {
    scale(1.0 / norm(a).max(f64::MIN_POSITIVE), a)
}
