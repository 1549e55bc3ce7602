//! Airfoil coordinate files: from their table of numbers to an outline.

use std::path::Path;

use super::table::{Row, Table, table};
use super::text::{decode, with_file};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::mesh::body::polygon::bounds;
use crate::mesh::point::{norm, sub};
use crate::{Outline, Point};

const LIMIT_MIB: u64 = 16;
/// So few points may be a polygon, any corner of which can lie far from the rest.
const FEW: usize = 12;

impl Outline {
    /// Reads an airfoil or any other closed outline, in the file's own units.
    ///
    /// The points may run around the body either way (Selig order) or list one side after the
    /// other (Lednicer order), with or without titles, comments and counts. Columns may be
    /// separated by blanks, tabs, commas or semicolons. The outline starts at the rearmost point.
    pub fn read(path: &Path) -> Result<Self> {
        with_file(path, LIMIT_MIB, parse)
    }
}

/// A point and its line.
type Located = (usize, Point);

pub(super) fn parse(bytes: &[u8]) -> Result<Outline> {
    let Some(text) = decode(bytes)? else {
        fail!(
            Format,
            "the file is not text; save the coordinates as plain text or CSV"
        );
    };
    let Table { heading, rows } = table(&text)?;
    let mut located = points(&rows)?;
    check_one_element(&located)?;
    let counts = take_counts(&mut located).or_else(|| {
        let Row { line, values } = heading?;
        Some((line, values.try_into().ok()?)).filter(|&(_, pair)| are_counts(pair))
    });
    if let Some(second) = second_side(&located) {
        counts.map_or(Ok(()), |counts| check_counts(counts, second, located.len()))?;
        located[..second].reverse();
    }
    check_ends(&located)?;
    check_closed(&located)?;
    let points: Vec<Point> = located.iter().map(|&(_, point)| point).collect();
    let place = |at: Point| {
        let distance = |entry: &&Located| norm(sub(entry.1, at));
        let nearest = located
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        format!("line {}", nearest.map_or(0, |entry| entry.0))
    };
    match Outline::through(&points, &place) {
        Ok(outline) => Ok(outline.starting_at_rear()),
        Err(error) => Err(Error::new(ErrorKind::Format, error.message())),
    }
}

/// The points of a table of x and y, or of both sides next to each other.
fn points(rows: &[Row]) -> Result<Vec<Located>> {
    let column = |c: usize| rows.iter().map(move |row| row.values[c]);
    let steps = |c: usize| column(c).zip(column(c).skip(1)).map(|(a, b)| b - a);
    let mut columns: Vec<usize> = (0..rows[0].values.len()).collect();
    if columns.len() > 2 {
        // The number of the point, and a constant z. Two constant columns are the whole parts of
        // numbers with decimal commas.
        columns.retain(|&c| c > 1 || !steps(c).all(|step| step == 1.0));
        let constant = |&c: &usize| steps(c).all(|step| step == 0.0);
        if let (3, Some(at)) = (columns.len(), columns.iter().position(constant)) {
            columns.remove(at);
        }
    }
    let pick = |x: usize, y: usize| {
        rows.iter()
            .map(move |row| (row.line, [row.values[x], row.values[y]]))
    };
    let monotone = |c: usize| steps(c).all(|step| step > 0.0) || steps(c).all(|step| step < 0.0);
    match columns[..] {
        [x, y] => Ok(pick(x, y).collect()),
        [x, upper, lower] if monotone(x) => {
            Ok(pick(x, upper).rev().chain(pick(x, lower)).collect())
        }
        [x, upper, x_lower, lower] if monotone(x) && monotone(x_lower) => {
            Ok(pick(x, upper).rev().chain(pick(x_lower, lower)).collect())
        }
        _ => fail!(
            Format,
            "line {}: it is unclear which of {} columns are x and y; keep those two alone, and with decimal commas separate them by semicolons",
            rows[0].line,
            rows[0].values.len()
        ),
    }
}

fn check_one_element(points: &[Located]) -> Result<()> {
    if let Some(&(line, _)) = points.iter().find(|(_, point)| *point == [999.0; 2]) {
        fail!(
            Format,
            "line {line}: 999 999 starts another element; give each element a file of its own"
        );
    }
    Ok(())
}

fn are_counts(pair: Point) -> bool {
    pair.iter()
        .all(|&count| count >= 2.0 && count.fract() == 0.0)
}

/// How far a point lies outside the box around the others, over the box's diagonal.
fn remoteness(point: Point, others: &[Located]) -> f64 {
    let [min, max] = bounds(&others.iter().map(|entry| entry.1).collect::<Vec<_>>());
    let outside = |c: usize| (point[c] - max[c]).max(min[c] - point[c]);
    outside(0).max(outside(1)) / norm(sub(max, min))
}

/// Takes off a first row that holds counts or a title, though its numbers are not far from the
/// coordinates, as happens with a section in millimetres.
fn take_counts(points: &mut Vec<Located>) -> Option<Located> {
    let (&(_, pair), rest) = points.split_first()?;
    if !are_counts(pair) || rest.len() <= 5 {
        return None;
    }
    let aside = remoteness(pair, rest) > 0.3;
    let adds_up = pair[0] + pair[1] == rest.len() as f64;
    let first_side_fits = second_side(rest) == Some(pair[0] as usize);
    let fractions = rest
        .iter()
        .filter(|entry| entry.1.iter().any(|x| x.fract() != 0.0));
    let stands_out = rest.len() > FEW && 2 * fractions.count() > rest.len();
    (first_side_fits || (aside && (adds_up || stands_out))).then(|| points.remove(0))
}

/// Refuses counts of which one fits its side and the other does not: rows are missing. If neither
/// fits, they are a title.
fn check_counts((line, counts): Located, second: usize, all: usize) -> Result<()> {
    if (counts[0] == second as f64) != (counts[1] == (all - second) as f64) {
        fail!(
            Format,
            "line {line}: the counts announce {} and {} points, but {second} and {} follow; correct the counts or complete the file",
            counts[0],
            counts[1],
            all - second
        );
    }
    Ok(())
}

/// Refuses a stray row at either end of the list, which may be a point or a note.
fn check_ends(points: &[Located]) -> Result<()> {
    let last = points.len() - 1;
    for ((line, point), others) in [(points[0], &points[1..]), (points[last], &points[..last])] {
        if others.len() > FEW && remoteness(point, others) > 3.0 {
            fail!(
                Format,
                "line {line}: {point:?} lies far from all other points; correct it, or start the line with # to skip it"
            );
        }
    }
    let start = points[0].1;
    let moved = points.iter().skip_while(|entry| entry.1 == start);
    let mut closed = moved.skip_while(|entry| entry.1 != start);
    if let Some((line, point)) = closed.find(|entry| entry.1 != start) {
        fail!(
            Format,
            "line {line}: {point:?} comes after the outline has closed; give each element a file of its own, or start the line with # to skip it"
        );
    }
    Ok(())
}

/// Where the list jumps back to its start, to run to the same end once more.
fn second_side(points: &[Located]) -> Option<usize> {
    let gap = |a: usize, b: usize| norm(sub(points[a].1, points[b].1));
    let last = points.len() - 1;
    let second = (1..=last).max_by(|&a, &b| gap(a - 1, a).total_cmp(&gap(b - 1, b)))?;
    let alike = gap(0, second).max(gap(second - 1, last)) < 0.25 * gap(second - 1, second);
    (alike && second < last).then_some(second)
}

/// Refuses a list that stops partway along a side. A blunt base is a gap across x, not along it.
fn check_closed(points: &[Located]) -> Result<()> {
    let ((first_line, first), (last_line, last)) = (points[0], points[points.len() - 1]);
    let steps = points
        .windows(2)
        .map(|pair| norm(sub(pair[1].1, pair[0].1)));
    let [along, across] = sub(last, first).map(f64::abs);
    if along > across && along > 2.0 * steps.fold(0.0, f64::max) {
        fail!(
            Format,
            "line {last_line}: the outline ends at {last:?}, far from its other end on line {first_line}; complete the file, or repeat the first point to close it with a straight edge"
        );
    }
    Ok(())
}
