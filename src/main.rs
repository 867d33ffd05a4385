//! The `koebe` program.

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let code =
        if arguments[0] == "-e" { arguments[1].clone() } else { std::fs::read_to_string(&arguments[0]).unwrap() };
    match koebe::Interpreter::new().run(&code) {
        Ok(outputs) => outputs.into_iter().for_each(|output| match output {
            koebe::Output::Value(text) | koebe::Output::Printed(text) => println!("{text}"),
            koebe::Output::Warning(report) => eprintln!("warning: {report}"),
            _ => println!("a picture"),
        }),
        Err(report) => {
            eprintln!("error: {report}");
            std::process::exit(1);
        }
    }
}
