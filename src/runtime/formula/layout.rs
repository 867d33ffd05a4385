//! How the numbers that a function gives are arranged.

use crate::numeric::Complex;
use crate::numeric::dense::Matrix;
use crate::runtime::limits::{MOST_ENTRIES, check_unfolded};
use crate::runtime::number::Scalar;
use crate::runtime::{Value, guard};

/// Lists may nest this deep, which bounds the recursion.
const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Layout {
    Number,
    List(Vec<Layout>),
    /// Rows and columns.
    Matrix(usize, usize),
}

impl Layout {
    /// Nothing if the value holds anything but numbers.
    pub fn of(value: &Value) -> Option<Self> {
        check_unfolded(value, MOST_ENTRIES).ok()?;
        Self::within(value, DEEPEST, &mut { MOST_ENTRIES })
    }

    /// `room` bounds the entries, since lists that share their parts can unfold into far more than they hold.
    fn within(value: &Value, depth: usize, room: &mut usize) -> Option<Self> {
        match value {
            Value::Number(_) | Value::Tracked(_) => Some(Self::Number),
            Value::Matrix(matrix) => Some(Self::Matrix(matrix.nrows(), matrix.ncols())),
            Value::List(list) if depth > 0 => {
                *room = room.checked_sub(list.len()).filter(|_| guard::poll().is_ok())?;
                list.iter().map(|entry| Self::within(entry, depth - 1, room)).collect::<Option<_>>().map(Self::List)
            }
            _ => None,
        }
    }

    /// How many numbers there are.
    pub fn count(&self) -> usize {
        match self {
            Self::Number => 1,
            Self::List(parts) => parts.iter().map(Self::count).sum(),
            Self::Matrix(rows, columns) => rows * columns,
        }
    }

    /// The numbers in a value, in order; or nothing if it is arranged otherwise.
    pub fn numbers(&self, value: &Value) -> Option<Vec<Scalar>> {
        let mut numbers = Vec::new();
        self.gather(value, &mut numbers).then_some(numbers)
    }

    fn gather(&self, value: &Value, numbers: &mut Vec<Scalar>) -> bool {
        match (self, value) {
            (Self::Number, _) => value.as_scalar().map(|number| numbers.push(number)).is_some(),
            (Self::List(parts), Value::List(list)) if parts.len() == list.len() => {
                parts.iter().zip(list.iter()).all(|(part, entry)| part.gather(entry, numbers))
            }
            (&Self::Matrix(rows, columns), Value::Matrix(matrix)) if matrix.shape() == (rows, columns) => {
                numbers.extend(matrix.iter().map(|&z| Scalar::Plain(z)));
                true
            }
            _ => false,
        }
    }

    /// The value that holds the next of `numbers`.
    pub fn arrange(&self, numbers: &mut dyn Iterator<Item = Complex>) -> Value {
        match self {
            Self::Number => numbers.next().unwrap_or_default().into(),
            Self::List(parts) => Value::list(parts.iter().map(|part| part.arrange(numbers))),
            &Self::Matrix(rows, columns) => Matrix::from_iterator(rows, columns, numbers.take(rows * columns)).into(),
        }
    }

    /// Lists of the next of `values`, in place of numbers. Nothing if there is a matrix, which could not hold them.
    pub fn nest(&self, values: &mut dyn Iterator<Item = Value>) -> Option<Value> {
        match self {
            Self::Number => values.next(),
            Self::List(parts) => {
                parts.iter().map(|part| part.nest(values)).collect::<Option<Vec<_>>>().map(Value::from)
            }
            Self::Matrix(..) => None,
        }
    }

    /// How the user would index the number at `position`, as in `[2][1, 3]`.
    pub fn index(&self, mut position: usize) -> String {
        match self {
            Self::Number => String::new(),
            Self::Matrix(rows, _) => format!("[{}, {}]", position % rows + 1, position / rows + 1),
            Self::List(parts) => {
                for (k, part) in parts.iter().enumerate() {
                    match position.checked_sub(part.count()) {
                        Some(rest) => position = rest,
                        None => return format!("[{}]{}", k + 1, part.index(position)),
                    }
                }
                String::new()
            }
        }
    }
}
