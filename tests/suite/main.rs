//! The tests that use the program from outside. They are one binary, since each binary is linked on its own.

mod builtins;
mod calls;
mod case;
mod command_line;
mod damaged;
mod embedding;
mod families;
mod gallery;
mod judge;
#[cfg(unix)]
mod kernel;
mod layers;
mod library;
mod limits;
mod manual;
mod modules;
mod notebook;
mod program;
mod promises;
#[cfg(unix)]
mod prompt;
mod reference;
#[cfg(unix)]
mod saving;
mod scripts;
mod spoiling;
mod sweeps;
mod trial;
