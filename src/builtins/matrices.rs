//! Matrices and the Fourier transform. The operators `*`, `\`, `^` and `'` are the runtime's.

use std::rc::Rc;

use crate::numeric::dense::{self, Matrix};
use crate::numeric::{Complex, Failure, fft};
use crate::runtime::limits::reserve_for_algebra;
use crate::runtime::{Argument, At, Builtin, Call, Result, Value, guard};
use crate::syntax::Diagnostic;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["matrix(rows)"], matrix)
        .help("The matrix with these rows, each a list of numbers. A list of numbers makes one column.")
        .example("matrix([[1, 2], [3, 4]])*[1, 1]   #=> [3, 7]"),
    Builtin::new(&["tabulate(f, x, ...)"], super::tabulate::tabulate)
        .options(&["sum"])
        .help(
            "f, compiled, at each entry of its arguments: numbers, lists or matrices. A list is a column, and a single \
             column or row is repeated to fit the rest, so xs and transpose(ys) give the matrix of f over all pairs. \
             A list of such tables gives f a list, and if f gives a list, so does tabulate. sum = true gives the sum \
             down each column, and stores no table.",
        )
        .example(
            "tabulate((x, y) -> x^y, [2, 3], transpose([1, 2, 3]))   #=> [[2, 4, 8], [3, 9, 27]]\n\
             tabulate(k -> [k, k^2], 1:10, sum = true)   #=> [55, 385]",
        ),
    Builtin::new(&["eye(n)", "eye(m, n)"], eye)
        .help("The identity matrix: ones on the diagonal, and zeros elsewhere.")
        .example("eye(2)*[5, 6]   #=> [5, 6]"),
    Builtin::new(&["diag(list)", "diag(A)", "diag(list, k)", "diag(A, k)"], diag)
        .help(
            "The square matrix with this diagonal, or the diagonal of a matrix. k counts diagonals above the main one.",
        )
        .example("diag(diag([1, 2])^3)   #=> [1, 8]"),
    Builtin::new(&["size(A)", "size(A, k)"], size)
        .help("The numbers of rows and columns, or the k-th of those two. A list is a column.")
        .example("size(eye(2, 3))   #=> [2, 3]"),
    Builtin::new(&["transpose(A)"], transpose)
        .help("The transpose, which unlike A' does not conjugate. A list becomes one row.")
        .example("transpose(matrix([[1, 2i], [3, 4]]))[2, 1]   #=> 2i"),
    Builtin::new(&["kron(A, B)"], kron)
        .help("The Kronecker product, whose block (j, k) is A[j, k]*B. Two lists give a list.")
        .example("kron([1, 10], [1, 2])   #=> [1, 2, 10, 20]"),
    Builtin::new(&["inv(A)"], inv)
        .help("The inverse. A singular matrix is an error, and an ill-conditioned one warns. A \\ b solves A*x = b.")
        .example("inv(matrix([[2, 1], [1, 1]]))*[1, 0]   #=> [1, -1]"),
    Builtin::new(&["least_squares(A, b)"], super::least_squares::least_squares)
        .help(
            "A list x that makes A*x - b as small as rounding allows, and is not needlessly large. Unlike A \\ b it takes a \
             matrix of any shape and rank, and never warns: judge the fit by its residual.",
        )
        .example("A = matrix([[1, 1], [2, 2]])\nA*least_squares(A, [3, 6])   #=> [3, 6] ± 1e-13"),
    Builtin::new(&["det(A)"], |call| Ok(compute(call, dense::determinant)?.into()))
        .help("The determinant. That of a singular matrix may be a rounding error rather than 0; use cond to tell.")
        .example("det(matrix([[2, 1], [1, 3]]))   #=> 5"),
    Builtin::new(&["cond(A)"], |call| Ok(compute(call, dense::condition_number)?.into()))
        .help("The largest singular value over the smallest. Above 1e15, it says only that A is nearly singular.")
        .example("cond(diag([1, 4]))   #=> 4"),
    Builtin::new(&["svd(A)"], svd)
        .options(&["full"])
        .help("The singular values, largest first. full = true gives {u, values, v}, where A = u*diag(values)*v'.")
        .example("svd(diag([1, -2]))   #=> [2, 1]"),
    Builtin::new(&["eigvals(A)"], eigvals)
        .help("The eigenvalues, by rising real part and then imaginary part. Ill-conditioned ones warn.")
        .example("eigvals(matrix([[0, 1], [-1, 0]]))   #=> [-1i, 1i]"),
    Builtin::new(&["eig(A)"], eig)
        .help("{values, vectors}: the eigenvalues as from eigvals, and a matrix whose columns are unit eigenvectors.")
        .example("eig(diag([2, 1])).vectors[:, 1]   #=> [0, 1]"),
    Builtin::new(&["fft(list)"], |call| transform(call, fft::fft))
        .help("The discrete Fourier transform, of any length n: entry k + 1 is the sum of x[j + 1]*exp(-2i*pi*j*k/n).")
        .example("fft([0, 1, 0, 0])   #=> [1, -1i, -1, 1i]"),
    Builtin::new(&["ifft(list)"], |call| transform(call, fft::ifft))
        .help("The inverse of fft. It divides by the length.")
        .example("ifft([4, 0, 0, 0])   #=> [1, 1, 1, 1]"),
];

fn is_nested(argument: &Argument) -> bool {
    argument.value.as_list().and_then(<[Value]>::first).is_some_and(|first| first.as_list().is_some())
}

pub(super) fn as_matrix(argument: &Argument) -> Result<Rc<Matrix>> {
    match &argument.value {
        Value::Matrix(matrix) => Ok(matrix.clone()),
        Value::List(_) => Err(argument.expected("a matrix").hint("make one from its rows: `matrix([[1, 2], [3, 4]])`")),
        _ => Err(argument.expected("a matrix")),
    }
}

pub fn matrix_or_column(argument: &Argument) -> Result<Rc<Matrix>> {
    match argument.value.as_list() {
        Some(list) if !is_nested(argument) => {
            Ok(Rc::new(Matrix::from_vec(list.len(), 1, argument.each(Argument::number)?)))
        }
        _ => as_matrix(argument),
    }
}

/// Works on the first argument, and blames it for a failure.
fn compute<T: Send + 'static>(call: &Call, work: fn(&Matrix) -> Result<T, Failure>) -> Result<T> {
    let argument = call.arg(0);
    let matrix = as_matrix(&argument)?;
    reserve_for_algebra(matrix.len())?;
    dense::interruptible(&call.monitor(), [&*matrix], move |[a]| work(a)).at(argument.span)
}

fn pass_on(call: &mut Call, warning: Option<String>) -> Result<()> {
    warning.map_or(Ok(()), |warning| call.warn(Diagnostic::new(warning)))
}

fn zeros(rows: usize, columns: usize) -> Result<Matrix> {
    dense::check_size(rows, columns)?;
    guard::matrix(rows, columns, |_, _| Complex::ZERO)
}

fn matrix(call: &mut Call) -> Result<Value> {
    let argument = call.arg(0);
    let rows = match &argument.value {
        Value::List(rows) if is_nested(&argument) => rows,
        Value::List(_) | Value::Matrix(_) => return matrix_or_column(&argument).map(Value::Matrix),
        _ => return Err(argument.expected("a list of rows")),
    };
    let width = rows[0].as_list().map_or(0, <[Value]>::len);
    let mut matrix = zeros(rows.len(), width).at(argument.span)?;
    for (j, row) in rows.iter().enumerate() {
        guard::poll_at(j)?;
        let Some(row) = row.as_list().filter(|row| row.len() == width) else {
            let message = format!("row {} is {}, but row 1 is {}", j + 1, row.describe(), rows[0].describe());
            return Err(argument.error(message).hint("the rows of a matrix must have the same length"));
        };
        for (k, entry) in row.iter().enumerate() {
            matrix[(j, k)] = entry.as_number().ok_or_else(|| {
                argument.error(format!("entry {} of row {} must be a number, not {}", k + 1, j + 1, entry.describe()))
            })?;
        }
    }
    Ok(matrix.into())
}

fn eye(call: &mut Call) -> Result<Value> {
    let rows = call.arg(0).count()?;
    let columns = call.optional(1).map_or(Ok(rows), |columns| columns.count())?;
    let mut matrix = zeros(rows, columns)?;
    matrix.fill_diagonal(Complex::ONE);
    Ok(matrix.into())
}

fn diag(call: &mut Call) -> Result<Value> {
    let argument = call.arg(0);
    let offset = call.optional(1).map_or(Ok(0), |offset| offset.integer())?;
    let (down, right) = ((-offset).max(0) as usize, offset.max(0) as usize);
    let given = matrix_or_column(&argument).map_err(|error| match argument.value {
        Value::List(_) => error,
        _ => argument.expected("a list or a matrix"),
    })?;
    if matches!(argument.value, Value::Matrix(_)) {
        return Ok(Value::list((down..given.nrows()).zip(right..given.ncols()).map(|place| given[place])));
    }
    let order = given.len() + down + right;
    let mut matrix = zeros(order, order)?;
    given.iter().enumerate().for_each(|(k, &entry)| matrix[(k + down, k + right)] = entry);
    Ok(matrix.into())
}

fn size(call: &mut Call) -> Result<Value> {
    let (rows, columns) = match call.values()[0].as_list() {
        Some(list @ [Value::Number(_), ..]) => (list.len(), 1),
        _ => matrix_or_column(&call.arg(0))?.shape(),
    };
    let Some(axis) = call.optional(1) else { return Ok(Value::list([rows, columns])) };
    match axis.integer() {
        Ok(1) => Ok(rows.into()),
        Ok(2) => Ok(columns.into()),
        _ => Err(axis.expected("1 for rows or 2 for columns")),
    }
}

fn transpose(call: &mut Call) -> Result<Value> {
    let matrix = matrix_or_column(&call.arg(0))?;
    guard::matrix(matrix.ncols(), matrix.nrows(), |j, k| matrix[(k, j)]).map(Value::from)
}

fn kron(call: &mut Call) -> Result<Value> {
    let product = dense::kronecker(&*matrix_or_column(&call.arg(0))?, &*matrix_or_column(&call.arg(1))?)?;
    let lists = call.values().iter().all(|value| value.as_list().is_some());
    if lists { Value::long_list(product.iter().copied()) } else { Ok(product.into()) }
}

fn inv(call: &mut Call) -> Result<Value> {
    let solved = compute(call, dense::inverse)?;
    pass_on(call, solved.warning)?;
    Ok(solved.matrix.into())
}

fn svd(call: &mut Call) -> Result<Value> {
    let full = call.flag("full")?;
    let dense::Svd { u, values, v } = compute(call, dense::svd)?;
    let values = Value::list(values);
    Ok(if full { Value::record([("u", u.into()), ("values", values), ("v", v.into())]) } else { values })
}

fn eigvals(call: &mut Call) -> Result<Value> {
    let (values, warning) = compute(call, dense::eigenvalues)?;
    pass_on(call, warning)?;
    Ok(Value::list(values))
}

fn eig(call: &mut Call) -> Result<Value> {
    let found = compute(call, dense::eigen)?;
    pass_on(call, found.warning)?;
    Ok(Value::record([("values", Value::list(found.values)), ("vectors", found.vectors.into())]))
}

fn transform(call: &mut Call, in_place: fn(&mut [Complex])) -> Result<Value> {
    let mut values = call.arg(0).each(Argument::finite_number)?;
    guard::reserve(fft::bytes_for(values.len()))?;
    Value::long_list(call.monitor().wait_if(values.len() >= fft::LONG, move || {
        in_place(&mut values);
        values
    })?)
}
