//! Reading tables, writing files, and paths.

use super::access::read_file;
use super::layout::{layout, selectors};
use super::plain::{read_numbers, read_text, write_text};
use super::writing::write;
use crate::formats::delimited::{self, Entries};
use crate::numeric::Failure;
use crate::runtime::{Builtin, Call, Result, Value};
use crate::syntax::keywords;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["read_table(path)"], read_table)
        .options(&["text", "delimiter", "decimal", "skip", "header"])
        .help(
            "The columns of a CSV file or other delimited text, as a record of lists. A column holds numbers, with nan \
             for an empty cell, or text. The layout is found from the contents; where it is ambiguous, give \
             delimiter = \";\", decimal = \",\", skip = n lines, header = true or false, or text = [columns] to keep as \
             text.",
        )
        .example("read_table(\"forms/excel-german.csv\").X[1:2]   #=> [10.25, 13.25]"),
    Builtin::new(&["write(path, value)"], write)
        .options(&["tol"])
        .help(
            "Saves a value in the format that the extension names. .csv and .tsv take a record of lists (a complex \
             column becomes name_re and name_im), a list, a matrix or a curve; .json takes plain data; .geojson and \
             .wkt take curves, domains, points and lists of them; .svg and .png take a figure, a curve or a domain. \
             Curved parts that a format lacks become straight sides, within tol (1e-6) of the curve's size. An old file \
             is replaced only when the new one is whole.",
        )
        .example("write(\"squares.csv\", {n = 1:3, square = (1:3)^2})"),
    Builtin::new(&["write_text(path, lines)"], write_text)
        .help(
            "Saves a list of lines as plain text, under any extension. A line is a text, a real number, or a list of \
             those, with blanks between them. A matrix gives a line for each row. Numbers read back exactly.",
        )
        .example("write_text(\"points.xyz\", [\"two points\", [2, 3], matrix([[0, 0, 0], [1, 0.5, 0]])])"),
    Builtin::new(&["read_text(path)"], read_text)
        .help("The whole of a text file, with a line feed for each of its line ends.")
        .example("write_text(\"note.txt\", [[\"size\", 3]])\nread_text(\"note.txt\") == \"size 3\\n\"   #=> true"),
    Builtin::new(&["read_numbers(path)"], read_numbers)
        .help(
            "The real numbers in a text file as one list, however they are spread over its lines. Blanks or commas part \
             them, and # or ! starts a comment. Fortran's 1.5D+02 and 3*0.5 are understood. Any other word is an error.",
        )
        .example("write_text(\"free.dat\", [\"1, 2*0.5\", \"1.5D+02\"])\nread_numbers(\"free.dat\")   #=> [1, 0.5, 0.5, 150]"),
    Builtin::new(&["here(path)"], here)
        .help("A path relative to the script that is running. Other paths are relative to the working folder.")
        .example("typeof(here(\"coast-iceland.geojson\"))   #=> text"),
];

fn read_table(call: &mut Call) -> Result<Value> {
    let (layout, as_text) = (layout(call)?, selectors(call, "text")?);
    let is_keyword = |name: &str| keywords().any(|word| word == name);
    let table = read_file(call, move |bytes| delimited::read_table(&bytes, &layout, &as_text, is_keyword))?;
    let path = call.arg(0);
    for warning in table.warnings {
        call.warn(Failure { message: format!("{}: {}", path.text()?, warning.message), ..warning }.into())?;
    }
    let (names, columns): (Vec<_>, Vec<_>) = table.columns.into_iter().unzip();
    let lists = columns.into_iter().map(|entries| match entries {
        Entries::Numbers(numbers) => Value::long_list(numbers),
        Entries::Truths(truths) => Value::long_list(truths),
        Entries::Texts(texts) => Value::long_list(texts),
    });
    Ok(Value::record(names.iter().map(String::as_str).zip(lists.collect::<Result<Vec<_>>>()?)))
}

fn here(call: &mut Call) -> Result<Value> {
    let path = call.machine.folder_of(call.span()).join(call.arg(0).text()?);
    Ok(path.to_string_lossy().into_owned().into())
}
