//! The pairs of lines, a group code and a value, of which a DXF file is made.

use crate::formats::drawing::on_line;
use crate::numeric::{Complex, Failure};

const COMMENT: i32 = 999;

/// An entity, a table entry or a section mark: all that follows one group code 0. It is parsed as it is asked.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub kind: &'a str,
    /// The line that names its kind.
    pub line: u32,
    body: &'a str,
}

#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub code: i32,
    pub text: &'a str,
    line: u32,
}

/// The records up to the end mark.
pub(super) fn split(text: &str) -> Result<Vec<Record<'_>>, Failure> {
    let (mut records, mut cursor) = (Vec::<Record>::new(), Cursor { rest: text, line: 0 });
    let mut body = text;
    loop {
        let before = cursor.rest;
        let group = cursor.next().transpose()?;
        if group.is_some_and(|group| group.code != 0) {
            continue;
        }
        if let Some(last) = records.last_mut() {
            last.body = &body[..body.len() - before.len()];
        }
        match group {
            Some(Group { text: kind, line, .. }) if !kind.eq_ignore_ascii_case("eof") => {
                records.push(Record { kind, line, body: "" })
            }
            _ => return Ok(records),
        }
        body = cursor.rest;
    }
}

struct Cursor<'a> {
    rest: &'a str,
    /// How many lines have been taken.
    line: u32,
}

impl<'a> Cursor<'a> {
    fn take_line(&mut self) -> Option<&'a str> {
        let end = self.rest.bytes().position(|letter| letter == b'\n').map_or(self.rest.len(), |at| at + 1);
        let line;
        (line, self.rest) = self.rest.split_at(end);
        self.line += 1;
        (end > 0).then(|| line.trim())
    }
}

impl<'a> Iterator for Cursor<'a> {
    type Item = Result<Group<'a>, Failure>;

    /// A value may be empty, but a code may not, so empty lines before a code are passed over.
    fn next(&mut self) -> Option<Self::Item> {
        let code = std::iter::from_fn(|| self.take_line()).find(|line| !line.is_empty())?;
        let Ok(code) = code.parse() else {
            let found: String = code.chars().take(24).collect();
            let failure =
                Failure::invalid(format!("expected a group code, which is a whole number, but found `{found}`"));
            return Some(Err(on_line(self.line, failure.hint("in DXF, lines of codes and of values take turns"))));
        };
        let text = self.take_line()?;
        Some(Ok(Group { code, text, line: self.line }))
    }
}

impl Group<'_> {
    /// Programs that follow the user's locale write decimal commas.
    pub fn number(&self) -> Result<f64, Failure> {
        let number = self.text.parse().or_else(|_| self.text.replacen(',', ".", 1).parse());
        number.ok().filter(|x: &f64| x.is_finite()).ok_or_else(|| {
            let found: String = self.text.chars().take(24).collect();
            on_line(self.line, Failure::invalid(format!("group {} needs a number, but has `{found}`", self.code)))
        })
    }

    pub fn line(&self) -> u32 {
        self.line
    }
}

impl<'a> Record<'a> {
    pub fn is(&self, kind: &str) -> bool {
        self.kind.eq_ignore_ascii_case(kind)
    }

    pub fn error(&self, complaint: impl AsRef<str>) -> Failure {
        on_line(self.line, Failure::invalid(format!("the {} {}", self.kind, complaint.as_ref())))
    }

    pub fn groups(&self) -> impl Iterator<Item = Group<'a>> + use<'a> {
        Cursor { rest: self.body, line: self.line }.flatten().filter(|group| group.code != COMMENT)
    }

    pub fn text(&self, code: i32) -> Option<&'a str> {
        self.groups().find(|group| group.code == code).map(|group| group.text)
    }

    pub fn numbers(&self, code: i32) -> Result<Vec<f64>, Failure> {
        self.groups().filter(|group| group.code == code).map(|group| group.number()).collect()
    }

    pub fn number_or(&self, code: i32, default: f64) -> Result<f64, Failure> {
        self.groups().find(|group| group.code == code).map_or(Ok(default), |group| group.number())
    }

    pub fn number(&self, code: i32) -> Result<f64, Failure> {
        let group = self.groups().find(|group| group.code == code);
        group.ok_or_else(|| self.error(format!("lacks its group {code}")))?.number()
    }

    /// Whether any of these bits is set in group 70.
    pub fn has_flag(&self, bits: u32) -> Result<bool, Failure> {
        Ok(self.number_or(70, 0.0)? as u32 & bits != 0)
    }

    /// The point whose x has this code. That of y is 10 more.
    pub fn point(&self, code: i32) -> Result<Complex, Failure> {
        Ok(Complex::new(self.number(code)?, self.number(code + 10)?))
    }

    pub fn points(&self, code: i32) -> Result<Vec<Complex>, Failure> {
        let (xs, ys) = (self.numbers(code)?, self.numbers(code + 10)?);
        if xs.len() != ys.len() {
            return Err(self.error(format!("has {} values of x, but {} of y", xs.len(), ys.len())));
        }
        Ok(xs.into_iter().zip(ys).map(|(x, y)| Complex::new(x, y)).collect())
    }

    /// Refuses a list that is not as long as the group with this code says.
    pub fn check_count(&self, code: i32, found: usize, things: &str) -> Result<(), Failure> {
        match self.number_or(code, found as f64)? {
            stated if stated == found as f64 => Ok(()),
            stated => Err(self.error(format!("should have {stated} {things}, but has {found}"))),
        }
    }
}
