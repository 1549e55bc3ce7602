//! Plane vectors as plain pairs, which is also how hosts store them.

use crate::tracing::{Arithmetic, Real};

/// A position or a vector: `[x, y]`.
pub type Point = [f64; 2];

#[inline(always)]
pub(crate) fn add<T: Arithmetic>(a: [T; 2], b: [T; 2]) -> [T; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

#[inline(always)]
pub(crate) fn sub<T: Arithmetic>(a: [T; 2], b: [T; 2]) -> [T; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

#[inline(always)]
pub(crate) fn scale<T: Arithmetic>(s: impl Into<T>, a: [T; 2]) -> [T; 2] {
    let s = s.into();
    [s * a[0], s * a[1]]
}

/// The point a fraction `s` of the way from `a` to `b`.
#[inline(always)]
pub(crate) fn lerp<T: Arithmetic>(a: [T; 2], b: [T; 2], s: impl Into<T>) -> [T; 2] {
    add(a, scale(s, sub(b, a)))
}

/// The mean of a cell's corners.
#[inline(always)]
pub(crate) fn middle<T: Arithmetic>([a, b, c, d]: [[T; 2]; 4]) -> [T; 2] {
    scale(0.25, add(add(a, c), add(b, d)))
}

/// The centroid of the polygon with these corners.
#[inline(always)]
pub(crate) fn centroid<T: Arithmetic>([a, b, c, d]: [[T; 2]; 4]) -> [T; 2] {
    let (b, c, d) = (sub(b, a), sub(c, a), sub(d, a));
    let (abc, acd) = (cross(b, c), cross(c, d));
    let moment = add(scale(abc, add(b, c)), scale(acd, add(c, d)));
    add(a, scale(T::from(1.0 / 3.0) / (abc + acd), moment))
}

#[inline(always)]
pub(crate) fn dot<T: Arithmetic>(a: [T; 2], b: [T; 2]) -> T {
    a[0] * b[0] + a[1] * b[1]
}

#[inline(always)]
pub(crate) fn cross<T: Arithmetic>(a: [T; 2], b: [T; 2]) -> T {
    a[0] * b[1] - a[1] * b[0]
}

#[inline(always)]
pub(crate) fn norm<T: Real>(a: [T; 2]) -> T {
    (a[0].squared() + a[1].squared()).sqrt()
}

/// `a` turned a quarter turn anticlockwise.
#[inline(always)]
pub(crate) fn perp<T: Arithmetic>(a: [T; 2]) -> [T; 2] {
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
pub(crate) fn unit<T: Real>(a: [T; 2]) -> [T; 2] {
    scale(norm(a).max(f64::MIN_POSITIVE.into()).recip(), a)
}

/// The values of a vector that may be traced.
#[inline(always)]
pub(crate) fn plain<T: Real>(a: [T; 2]) -> Point {
    [a[0].value(), a[1].value()]
}

/// A plain vector among traced ones.
#[inline(always)]
pub(crate) fn fixed<T: Real>(a: Point) -> [T; 2] {
    [a[0].into(), a[1].into()]
}
