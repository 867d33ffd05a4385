//! What the tests of the formats ask of a text.

use super::{Choice, Drawing, Purpose, Request, read};
use crate::geometry::{Curve, Domain};
use crate::numeric::Failure;

pub fn drawing(text: &str) -> Result<Drawing, Failure> {
    read(text.as_bytes(), &Request::default())
}

pub fn domain(text: &str, choice: Choice) -> Result<Domain, Failure> {
    drawing(text)?.take(choice, Purpose::Domain)?.into_domain()
}

pub fn curve(text: &str) -> Curve {
    drawing(text).unwrap().take(Choice::Only, Purpose::Curve).unwrap().into_curve().unwrap()
}

pub fn assert_areas(cases: impl IntoIterator<Item = (String, f64)>) {
    for (text, expected) in cases {
        let area = domain(&text, Choice::Only).map(|domain| domain.area());
        assert!(
            area.as_ref().is_ok_and(|area| (area / expected - 1.0).abs() < 1e-12),
            "{area:?}, not {expected}: {text}"
        );
    }
}

pub fn assert_refusals(cases: impl IntoIterator<Item = (String, &'static str)>) {
    for (text, expected) in cases {
        let message = domain(&text, Choice::Only).err().map(|failure| failure.message);
        assert!(message.as_ref().is_some_and(|message| message.contains(expected)), "{message:?} lacks {expected}");
    }
}
