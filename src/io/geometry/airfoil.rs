//! Airfoil coordinate files: from lines to a table of numbers, and from the table to an outline.

use std::path::Path;

use super::text::{decode, excerpt, lines, number, unglued, with_file};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::mesh::body::outline::MAX_POINTS;
use crate::mesh::body::polygon::bounds;
use crate::mesh::point::{norm, sub};
use crate::{Outline, Point};

const LIMIT_MIB: u64 = 16;
const LONGEST_LINE: usize = 4096;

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

/// A line of numbers.
struct Row {
    line: usize,
    values: Vec<f64>,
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
    let located = in_order(points(&table(&text)?)?)?;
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

/// The words of a line, with decimal commas turned into points.
fn words(line: &str) -> Vec<String> {
    let separator = |c: char| " \t;|\"'()[]{}".contains(c);
    let pieces: Vec<&str> = line
        .split(separator)
        .filter(|piece| !piece.is_empty())
        .collect();
    // Commas are decimal where something else separates the columns, and none is next to a gap.
    let fields = || {
        pieces
            .iter()
            .filter(|&&piece| piece != "," || !line.contains('"'))
    };
    let decimal = fields().count() > 1
        && !line.contains('.')
        && fields().all(|piece| !piece.ends_with(',') && piece.matches(',').count() < 2);
    let split = |piece: &&str| -> Vec<String> {
        let piece = piece.replace(',', if decimal { "." } else { " " });
        piece
            .split(' ')
            .flat_map(unglued)
            .map(String::from)
            .collect()
    };
    fields().flat_map(split).collect()
}

/// The rows of coordinates. Words may stand before and after them, and on lines of their own
/// between them; anything that might be a damaged row is refused.
fn table(text: &str) -> Result<Vec<Row>> {
    let mut rows: Vec<Row> = Vec::new();
    // The first line since the last row that mixes words and numbers.
    let mut mixed = None;
    let mut heading = None;
    let mut bracketed = 0;
    // A spreadsheet's error is a damaged cell, not a comment.
    let errors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];
    let text = errors
        .iter()
        .fold(text.to_owned(), |text, error| text.replace(error, "NaN"));
    for (line, content) in lines(&text) {
        if content.len() > LONGEST_LINE {
            fail!(
                Format,
                "line {line}: longer than {LONGEST_LINE} characters; give one point a line"
            );
        }
        let mut words = words(content);
        match heading {
            None if rows.is_empty() => heading = named_columns(&words),
            Some((count, xy)) if words.len() == count => {
                words = xy.map(|c| words[c].clone()).into()
            }
            _ => {}
        }
        let values: Vec<f64> = words.iter().filter_map(|word| number(word)).collect();
        let refuse = |(line, content): (usize, &str)| {
            fail!(
                Format,
                "line {line}: \"{}\" is not a row of finite numbers; correct it, or start it with # to skip it",
                excerpt(content)
            )
        };
        if values.len() == words.len() && !values.is_empty() {
            if let Some(place) = mixed.take()
                && rows.len() > 2
            {
                return refuse(place);
            }
            // NACA tables bracket the ordinates at the trailing edge; accountants mean a minus.
            bracketed += usize::from(has_lone_bracket(content));
            if bracketed > 2 {
                fail!(
                    Format,
                    "line {line}: a number in brackets may be negative or not; write it without them"
                );
            }
            rows.push(Row { line, values });
        } else if words.len() == 2 && words[1].starts_with("...") {
            // NACA tables leave the ordinate of the trailing edge open like this.
        } else if words.iter().all(|word| resembles_number(word))
            && words.len() > 1
            && (line > 1 || content.contains('.'))
        {
            return refuse((line, content));
        } else if words.iter().any(|word| resembles_number(word)) {
            mixed = mixed.or(Some((line, content)));
        }
        if rows.len() > MAX_POINTS {
            fail!(
                Format,
                "line {line}: more than {MAX_POINTS} points; thin them out"
            );
        }
    }
    // Counts, a section's number or a plotting window may come first.
    let columns = rows.get(rows.len() / 2).map_or(0, |row| row.values.len());
    let is_header = |row: &&Row| match row.values[..] {
        [alone] => alone >= 1.0 && alone.fract() == 0.0 && columns > 1,
        _ => row.values.len() != columns,
    };
    let header = rows.iter().take_while(is_header).count();
    rows.drain(..header.min(3));
    if rows.len() < 3 {
        fail!(
            Format,
            "the file holds no outline; give at least 3 lines of x and y"
        );
    }
    if let Some(row) = rows.iter().find(|row| row.values.len() != columns) {
        fail!(
            Format,
            "line {}: {} numbers where other lines have {columns}; complete the line, and with decimal commas separate the columns by semicolons",
            row.line,
            row.values.len()
        );
    }
    Ok(rows)
}

/// The number of columns and those of x and y, if the words are a heading that names them.
fn named_columns(words: &[String]) -> Option<(usize, [usize; 2])> {
    let named = |name: &str| -> Vec<usize> {
        let matches = |&c: &usize| words[c].to_lowercase().trim_end_matches("/c") == name;
        (0..words.len()).filter(matches).collect()
    };
    match (&named("x")[..], &named("y")[..], &named("z")[..]) {
        (&[x], &[y], []) => Some((words.len(), [x, y])),
        _ => None,
    }
}

fn has_lone_bracket(line: &str) -> bool {
    let inside = line
        .split('(')
        .skip(1)
        .filter_map(|rest| rest.split_once(')'));
    { inside }.any(|(word, _)| number(word).is_some())
}

/// Whether a word is a number, a damaged one, or a mark for a missing one.
fn resembles_number(word: &str) -> bool {
    let digits = word.trim_start_matches(['+', '-', '.']);
    digits.starts_with(|c: char| c.is_ascii_digit())
        || word.parse::<f64>().is_ok()
        || ["n/a", "na", "null"].contains(&word.to_lowercase().as_str())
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

/// Drops a line of counts, and joins two sides that are listed in the same direction.
fn in_order(mut points: Vec<Located>) -> Result<Vec<Located>> {
    if let Some(&(line, _)) = points.iter().find(|(_, point)| *point == [999.0; 2]) {
        fail!(
            Format,
            "line {line}: 999 999 starts another element; give each element a file of its own"
        );
    }
    let (line, counts) = points[0];
    let rest: Vec<Point> = points[1..].iter().map(|&(_, point)| point).collect();
    if counts
        .iter()
        .all(|&count| count >= 2.0 && count.fract() == 0.0)
        && rest.len() > 5
    {
        let [min, max] = bounds(&rest);
        let outside = |c: usize| (counts[c] - max[c]).max(min[c] - counts[c]);
        let far = outside(0).max(outside(1)) > 0.3 * norm(sub(max, min));
        let adds_up = counts[0] + counts[1] == rest.len() as f64;
        if adds_up && (far || second_side(&points[1..]) == Some(counts[0] as usize)) {
            points.remove(0);
        } else if far && rest.len() > 12 {
            fail!(
                Format,
                "line {line}: the counts announce {} and {} points, but {} follow; correct the counts or complete the file",
                counts[0],
                counts[1],
                rest.len()
            );
        }
    }
    if let Some(second) = second_side(&points) {
        points[..second].reverse();
    }
    Ok(points)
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
