//! Finds the rows of coordinates among the lines of an airfoil file.
//!
//! Titles and notes may start with anything, numbers too, so spelling alone cannot tell them from
//! rows. What does is place: a row continues the list. A line that might be one is read or refused,
//! and never skipped.

use super::text::{excerpt, lines, number, unglued};
use crate::error::{Result, fail};
use crate::mesh::body::outline::MAX_POINTS;

const LONGEST_LINE: usize = 4096;
/// Room for a comment on every row, and as many lines of notes again.
const MAX_LINES: usize = 3 * MAX_POINTS;
/// A row continues the list if it is within this many of the list's last steps. At a tail spaced by
/// cosines the steps shrink, and on a coarse table they at most double.
const STEPS_AWAY: f64 = 3.0;

/// A line of numbers.
#[derive(Clone)]
pub(super) struct Row {
    pub line: usize,
    pub values: Vec<f64>,
}

pub(super) struct Table {
    /// The last line of numbers before the rows, which may be a pair of counts.
    pub heading: Option<Row>,
    pub rows: Vec<Row>,
}

/// A line that is not blank.
struct Line<'a> {
    number: usize,
    content: &'a str,
    /// How many words it has.
    words: usize,
    /// Its first run of numbers, which words may precede or follow.
    values: Vec<f64>,
    /// How many words are numbers, damaged ones, or marks for missing ones.
    numeric: usize,
    /// What can be made of the first words, as far as they have digits or are such marks.
    guesses: Vec<Guess>,
    /// Whether the words beside the run of numbers could be a label, and not a damaged number.
    labelled: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Guess {
    About(f64),
    /// NaN, or the like.
    Missing,
    Unreadable,
}

impl Line<'_> {
    fn is_bare(&self, columns: usize) -> bool {
        self.values.len() == columns && self.words == columns
    }

    fn is_labelled(&self, columns: usize) -> bool {
        self.values.len() == columns && self.labelled
    }

    fn row(&self) -> Row {
        Row {
            line: self.number,
            values: self.values.clone(),
        }
    }

    fn refuse<T>(&self, columns: usize) -> Result<T> {
        let (line, content) = (self.number, excerpt(self.content));
        if self.is_labelled(columns) {
            fail!(
                Format,
                "line {line}: \"{content}\" may be a point or a note; remove the words, or start it with # to skip it"
            );
        }
        if self.is_bare(self.words) {
            fail!(
                Format,
                "line {line}: {} numbers where other lines have {columns}; complete the line, and with decimal commas separate the columns by semicolons",
                self.words
            );
        }
        fail!(
            Format,
            "line {line}: \"{content}\" is not a row of finite numbers; correct it, or start it with # to skip it"
        )
    }
}

pub(super) fn table(text: &str) -> Result<Table> {
    // A spreadsheet's error is a damaged cell, not a comment.
    let errors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];
    let text = errors
        .iter()
        .fold(text.to_owned(), |text, error| text.replace(error, "NaN"));
    let lines = read_lines(&text)?;
    let (columns, mut places) = sure_rows(&lines)?;
    trim_far_rows(&lines, &mut places);
    let (first, last) = (places[0], places[places.len() - 1]);

    let mut extent = Extent::of(places.iter().map(|&k| &lines[k].values[..]));
    let mut rows = Vec::new();
    // Any other line with a number is refused, but for a title after the counts.
    for line in &lines[first..=last] {
        if line.is_bare(columns) || (line.is_labelled(columns) && !extent.is_far(&line.values)) {
            extent.include(&line.values);
            rows.push(line.row());
        } else if line.numeric > 0 && (rows.len() > 2 || !line.guesses.is_empty()) {
            return line.refuse(columns);
        }
    }
    extend(&mut rows, lines[last + 1..].iter(), &extent)?;
    rows.reverse();
    // A count of elements or of points may stand alone before the list.
    let is_count =
        |line: &Line| line.is_bare(1) && line.values[0] >= 1.0 && line.values[0].fract() == 0.0;
    let before = lines[..first].iter().rev();
    extend(&mut rows, before.filter(|line| !is_count(line)), &extent)?;
    rows.reverse();

    if let Some(row) = rows.get(MAX_POINTS) {
        fail!(
            Format,
            "line {}: more than {MAX_POINTS} points; thin them out",
            row.line
        );
    }
    // NACA tables bracket the ordinates at the trailing edge; accountants mean a minus.
    let listed = rows[0].line..=rows[rows.len() - 1].line;
    let bracketed = |line: &&Line| listed.contains(&line.number) && has_lone_bracket(line.content);
    if let Some(line) = lines.iter().filter(bracketed).nth(2) {
        fail!(
            Format,
            "line {}: a number in brackets may be negative or not; write it without them",
            line.number
        );
    }
    let is_heading = |line: &&Line| line.number < rows[0].line && line.is_bare(columns);
    let heading = lines.iter().rfind(is_heading).map(Line::row);
    Ok(Table { heading, rows })
}

fn read_lines(text: &str) -> Result<Vec<Line<'_>>> {
    let mut read = Vec::new();
    let (mut heading, mut any_row) = (None, false);
    for ((line, content), whole) in lines(text).zip(text.lines()) {
        if content.len() > LONGEST_LINE {
            fail!(
                Format,
                "line {line}: longer than {LONGEST_LINE} characters; give one point a line"
            );
        }
        if read.len() == MAX_LINES {
            fail!(
                Format,
                "line {line}: more than {MAX_POINTS} points; thin them out"
            );
        }
        let mut words = words(content);
        match heading {
            None if !any_row => heading = named_columns(&words),
            Some((count, xy)) if words.len() == count => {
                words = xy.map(|c| words[c].clone()).into()
            }
            _ => {}
        }
        match &words[..] {
            [] => continue,
            // NACA tables leave the ordinate of the trailing edge open like this.
            [_, ordinate] if ordinate.starts_with("...") => continue,
            // The sign is that of a percentage here, and starts no comment.
            [_] if whole.contains('%') => words = vec![content.into(), "percent".into()],
            _ => {}
        }
        let start = words.iter().position(|word| number(word).is_some());
        let (before, rest) = words.split_at(start.unwrap_or(words.len()));
        let values: Vec<f64> = rest.iter().map_while(|word| number(word)).collect();
        let beside = before.last().into_iter().chain(rest.get(values.len()));
        any_row |= values.len() == words.len() && values.iter().any(|v| v.fract() != 0.0);
        read.push(Line {
            number: line,
            content,
            words: words.len(),
            numeric: words.iter().filter(|word| resembles_number(word)).count(),
            guesses: words.iter().map_while(|word| guess(word)).collect(),
            labelled: values.len() < words.len() && !{ beside }.any(|word| resembles_number(word)),
            values,
        });
    }
    Ok(read)
}

/// The commonest number of columns, and the places of the lines that have just those. Labelled
/// lines count only if there are no others to go by.
fn sure_rows(lines: &[Line]) -> Result<(usize, Vec<usize>)> {
    for with_labels in [false, true] {
        let is_row = |line: &Line, columns| {
            line.is_bare(columns) || (with_labels && line.is_labelled(columns))
        };
        let rows = lines.iter().filter(|line| is_row(line, line.values.len()));
        let mut counts: Vec<usize> = rows.map(|line| line.values.len()).collect();
        counts.retain(|&count| count > 1);
        counts.sort_unstable();
        let commonest = counts.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
        if let Some(&[columns, _, _, ..]) = commonest {
            let places = (0..lines.len()).filter(|&k| is_row(&lines[k], columns));
            return Ok((columns, places.collect()));
        }
    }
    fail!(
        Format,
        "the file holds no outline; give at least 3 lines of x and y"
    )
}

/// Drops from both ends the rows that are far from the others: counts, dates, a section's number.
/// The others are gathered from the middle outwards, so that one such row cannot hide another.
fn trim_far_rows(lines: &[Line], places: &mut Vec<usize>) {
    let values = |k: usize| &lines[places[k]].values[..];
    let doubtful = places.len().saturating_sub(3) / 4;
    let mut kept = doubtful..places.len() - doubtful;
    let mut extent = Extent::of(kept.clone().map(values));
    for step in 1..=doubtful {
        for k in [doubtful - step, places.len() - 1 - doubtful + step] {
            if !extent.is_far(values(k)) {
                extent.include(values(k));
                kept = kept.start.min(k)..kept.end.max(k + 1);
            }
        }
    }
    *places = places[kept].to_vec();
}

/// Goes through the lines beyond the end of `rows`, takes the labelled rows that continue the list,
/// and refuses what might be a damaged one.
fn extend<'a>(
    rows: &mut Vec<Row>,
    lines: impl Iterator<Item = &'a Line<'a>>,
    extent: &Extent,
) -> Result<()> {
    let columns = rows[0].values.len();
    let mut after_text = false;
    for line in lines {
        let ends = [&rows[0].values, &rows[rows.len() - 1].values];
        if ends[0] == ends[1] {
            // The outline is closed, so no row is missing.
            break;
        }
        let steps = rows.windows(2).rev().take(2);
        let steps = steps.map(|pair| distance(&pair[0].values, &pair[1].values));
        let reach = STEPS_AWAY * steps.fold(0.0, f64::max);
        if line.is_labelled(columns) && !extent.is_far(&line.values) {
            let continues = ends.iter().any(|end| distance(&line.values, end) <= reach);
            let adjoins = line.number.abs_diff(rows[rows.len() - 1].line) == 1;
            let starts_as_row = line.content.starts_with(|c: char| !c.is_ascii_alphabetic());
            if continues && !after_text {
                // A label may hold a number of its own, but not a second point.
                if line.numeric > columns + 1 {
                    return line.refuse(columns);
                }
                rows.push(line.row());
                continue;
            }
            let is_new = line.numeric == columns && !ends.contains(&&line.values);
            if (continues && is_new) || (adjoins && starts_as_row) {
                return line.refuse(columns);
            }
        } else if !after_text && line.guesses.len() >= columns.min(line.words) {
            let fits = |(guess, end): (&Guess, &f64)| match guess {
                Guess::About(value) => Some((value - end).abs() <= reach),
                Guess::Missing => Some(true),
                Guess::Unreadable => None,
            };
            let verdicts = line.guesses.iter().zip(ends[1]).filter_map(fits);
            if verdicts.reduce(|a, b| a && b) == Some(true) {
                return line.refuse(columns);
            }
        }
        after_text = true;
    }
    Ok(())
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum.hypot(a - b))
}

/// The box around some rows.
struct Extent {
    low: Vec<f64>,
    high: Vec<f64>,
    rows: usize,
}

impl Extent {
    fn of<'a>(mut rows: impl Iterator<Item = &'a [f64]>) -> Self {
        let first = rows.next().unwrap_or_default();
        let mut extent = Self {
            low: first.to_vec(),
            high: first.to_vec(),
            rows: 1,
        };
        rows.for_each(|row| extent.include(row));
        extent
    }

    fn include(&mut self, row: &[f64]) {
        for (c, &value) in row.iter().enumerate() {
            (self.low[c], self.high[c]) = (self.low[c].min(value), self.high[c].max(value));
        }
        self.rows += 1;
    }

    /// Whether two numbers lie well outside the box, one of them by more than its diagonal. One
    /// alone may be a slip in a real row. A few corners of a polygon say less of where the next is.
    fn is_far(&self, row: &[f64]) -> bool {
        let size = distance(&self.low, &self.high) * if self.rows < 8 { 3.0 } else { 1.0 };
        let outside = |(c, value): (usize, &f64)| (value - self.high[c]).max(self.low[c] - value);
        let beyond = |share: f64| {
            let margins = row.iter().enumerate().map(outside);
            margins.filter(|&margin| margin > share * size).count()
        };
        beyond(0.3) >= 2 && beyond(1.0) >= 1
    }
}

/// What a word that has a digit, or marks a missing number, may have stood for.
fn guess(word: &str) -> Option<Guess> {
    let start = word.split(|c: char| !"0123456789+-.".contains(c)).next();
    let start = start.filter(|start| start.contains('.')).and_then(number);
    match number(word).or(start) {
        Some(value) => Some(Guess::About(value)),
        None if word.contains(|c: char| c.is_ascii_digit()) => Some(Guess::Unreadable),
        None => resembles_number(word).then_some(Guess::Missing),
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
