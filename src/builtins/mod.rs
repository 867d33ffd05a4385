//! The library of the language, one file for each topic.
