//! The values of the language. None of them changes once another name can see it.

use std::any::Any;
use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use super::closure::Closure;
use super::number::{Scalar, Tracked};
use super::release::release;
use super::suggest::{counted, suggest_or_list};
use super::text::Text;
use super::{Builtin, Object, Result, guard, limits};
use crate::numeric::dense::Matrix;
use crate::numeric::{Complex, complex_text};
use crate::syntax::Diagnostic;

/// A record with more fields than this finds them by a table.
const MOST_FIELDS_SCANNED: usize = 32;

#[derive(Clone)]
pub enum Value {
    Nothing,
    Bool(bool),
    Number(Complex),
    /// A number that carries an offset, a derivative or a trace. Read numbers with `as_scalar` or `as_number`.
    Tracked(Rc<Tracked>),
    Text(Text),
    List(Rc<List>),
    Record(Rc<Record>),
    Matrix(Rc<Matrix>),
    Closure(Rc<Closure>),
    Builtin(&'static Builtin),
    Object(Rc<dyn Object>),
}

#[derive(Clone)]
pub struct List(Vec<Value>);

/// Fields keep the order in which they were written.
#[derive(Clone, Default)]
pub struct Record {
    fields: Vec<(Rc<str>, Value)>,
    positions: OnceCell<Rc<HashMap<Rc<str>, usize>>>,
}

impl Value {
    pub fn list<T: Into<Value>>(entries: impl IntoIterator<Item = T>) -> Self {
        Value::List(Rc::new(List(entries.into_iter().map(Into::into).collect())))
    }

    /// A list that may be long: Ctrl-C or a want of memory stops its making.
    pub fn long_list<T: Into<Value>>(entries: impl IntoIterator<Item = T>) -> Result<Self> {
        guard::collect(entries.into_iter().map(Into::into)).map(Value::from)
    }

    pub fn record<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>) -> Self {
        let fields = fields.into_iter().map(|(name, value)| (name.into(), value)).collect();
        Record { fields, positions: OnceCell::new() }.into()
    }

    pub fn object(object: impl Object) -> Self {
        Value::Object(Rc::new(object))
    }

    /// A number with whatever it carries.
    pub fn as_scalar(&self) -> Option<Scalar> {
        match self {
            Value::Number(z) => Some(Scalar::Plain(*z)),
            Value::Tracked(tracked) => Some(Scalar::Tracked(tracked.clone())),
            _ => None,
        }
    }

    /// A plain number. A formula whose argument ends up here is not compiled, and cannot be differentiated.
    #[inline]
    pub fn as_number(&self) -> Option<Complex> {
        self.as_plain().or_else(|| self.as_scalar().map(|scalar| scalar.settle()))
    }

    /// A number that carries nothing, for shortcuts that leave every other value to the general way.
    #[inline(always)]
    pub fn as_plain(&self) -> Option<Complex> {
        if let Value::Number(z) = self { Some(*z) } else { None }
    }

    pub fn as_list(&self) -> Option<&[Value]> {
        match self {
            Value::List(list) => Some(list),
            _ => None,
        }
    }

    /// The entries of a list. Anything else is a list of one.
    pub fn as_entries(&self) -> &[Value] {
        self.as_list().unwrap_or(std::slice::from_ref(self))
    }

    /// The object, if it is a `T`.
    pub fn downcast<T: Object>(&self) -> Option<Rc<T>> {
        match self {
            Value::Object(object) => (object.clone() as Rc<dyn Any>).downcast().ok(),
            _ => None,
        }
    }

    pub fn is_callable(&self) -> bool {
        match self {
            Value::Closure(_) | Value::Builtin(_) => true,
            Value::Object(object) => object.is_callable(),
            _ => false,
        }
    }

    /// How many arguments a function that is written in the language must be given.
    pub fn parameter_count(&self) -> Option<usize> {
        let Value::Closure(closure) = self else { return None };
        Some(closure.code.parameters.iter().filter(|parameter| parameter.default.is_none()).count())
    }

    /// What `typeof` gives.
    pub fn type_name(&self) -> &'static str {
        match self {
            Value::Nothing => "nothing",
            Value::Bool(_) => "boolean",
            Value::Number(_) | Value::Tracked(_) => "number",
            Value::Text(_) => "text",
            Value::List(_) => "list",
            Value::Record(_) => "record",
            Value::Matrix(_) => "matrix",
            Value::Closure(_) | Value::Builtin(_) => "function",
            Value::Object(object) => object.type_name(),
        }
    }

    /// A phrase for messages: "the number 3", "a list of 2 entries".
    pub fn describe(&self) -> String {
        match self {
            Value::Nothing => "nothing".to_owned(),
            Value::Bool(truth) => format!("`{truth}`"),
            _ if let Some(scalar) = self.as_scalar() => format!("the number {}", complex_text(scalar.peek())),
            Value::Text(text) if text.len() <= 30 => format!("the text {:?}", &**text),
            Value::List(list) if list.is_empty() => "an empty list".to_owned(),
            Value::List(list) => format!("a list of {}", counted(list.len(), "entry", "entries")),
            Value::Matrix(matrix) => format!("a {} by {} matrix", matrix.nrows(), matrix.ncols()),
            Value::Builtin(builtin) => format!("the function `{}`", builtin.name),
            _ if self.type_name().starts_with(['a', 'e', 'i', 'o', 'u']) => format!("an {}", self.type_name()),
            _ => format!("a {}", self.type_name()),
        }
    }
}

impl List {
    /// The entries, to be changed, with room for `more`. They are copied only if something shares them.
    #[inline]
    pub fn with_room(list: &mut Rc<Self>, more: usize) -> Result<&mut Vec<Value>> {
        if Rc::strong_count(list) > 1 {
            *list = list.copy(more)?;
        }
        let entries = &mut Rc::make_mut(list).0;
        limits::make_room(entries, more)?;
        Ok(entries)
    }

    #[inline(never)]
    fn copy(&self, more: usize) -> Result<Rc<Self>> {
        let mut entries = Vec::new();
        limits::make_room(&mut entries, self.len() + more)?;
        guard::extend(&mut entries, self.iter().cloned())?;
        Ok(Rc::new(Self(entries)))
    }
}

impl Record {
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> + Clone {
        self.fields.iter().map(|(name, value)| (&**name, value))
    }

    pub fn find(&self, name: &str) -> Option<&Value> {
        self.position(name).map(|position| &self.fields[position].1)
    }

    pub fn get(&self, name: &str) -> Result<&Value> {
        self.find(name).ok_or_else(|| self.lacks(name))
    }

    pub fn get_mut(&mut self, name: &str) -> Result<&mut Value> {
        let position = self.position(name).ok_or_else(|| self.lacks(name))?;
        Ok(&mut self.fields[position].1)
    }

    pub fn set(&mut self, name: &Rc<str>, value: Value) {
        match self.position(name) {
            Some(position) => self.fields[position].1 = value,
            None => {
                if let Some(positions) = self.positions.get_mut() {
                    Rc::make_mut(positions).insert(name.clone(), self.fields.len());
                }
                self.fields.push((name.clone(), value));
            }
        }
    }

    fn position(&self, name: &str) -> Option<usize> {
        if self.fields.len() <= MOST_FIELDS_SCANNED {
            return self.fields.iter().position(|(field, _)| &**field == name);
        }
        let table = || Rc::new(self.fields.iter().map(|(field, _)| field.clone()).zip(0..).collect());
        self.positions.get_or_init(table).get(name).copied()
    }

    fn lacks(&self, name: &str) -> Diagnostic {
        let hint = suggest_or_list(name, self.fields().map(|(field, _)| field), "fields");
        Diagnostic::new(format!("the record has no field `{name}`")).hint(hint)
    }
}

impl Deref for List {
    type Target = Vec<Value>;

    fn deref(&self) -> &Vec<Value> {
        &self.0
    }
}

impl DerefMut for List {
    fn deref_mut(&mut self) -> &mut Vec<Value> {
        &mut self.0
    }
}

impl Drop for List {
    fn drop(&mut self) {
        if self.0.iter().all(|entry| matches!(entry, Value::Number(_) | Value::Bool(_))) {
            // They own nothing, and to drop them would be a call for each.
            return self.0.drain(..).for_each(std::mem::forget);
        }
        release(std::mem::take(&mut self.0));
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        release(std::mem::take(&mut self.fields));
    }
}

macro_rules! conversion {
    ($($from:ty => $convert:expr;)*) => {$(
        impl From<$from> for Value {
            #[inline]
            fn from(from: $from) -> Self {
                let convert: fn($from) -> Value = $convert;
                convert(from)
            }
        }
    )*};
}

conversion! {
    bool => Value::Bool;
    f64 => |x| Value::Number(x.into());
    usize => |count| Value::Number((count as f64).into());
    Complex => |z| Value::Number(Complex::new(z.re, z.im + 0.0));
    &str => |text| Value::Text(text.into());
    String => |text| Value::Text(text.into());
    Vec<Value> => |entries| Value::List(Rc::new(List(entries)));
    Record => |record| Value::Record(Rc::new(record));
    Matrix => |matrix| Value::Matrix(Rc::new(matrix));
    Scalar => |scalar| match scalar {
        Scalar::Plain(z) => Value::Number(z),
        Scalar::Tracked(tracked) => Value::Tracked(tracked),
    };
}
