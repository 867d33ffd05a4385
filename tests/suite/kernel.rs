//! The Jupyter kernel, driven through its sockets. `tests/clients/` does the same with Jupyter's own clients.

mod cells;
mod client;
mod editing;
mod life;
mod setup;
mod traffic;
