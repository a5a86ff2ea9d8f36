//! Text to a syntax tree. Parsing never fails: it reports what is wrong and leaves `Error` nodes.

mod characters;
#[cfg(test)]
pub mod corpus;
mod lexer;
mod literal;
mod operator;
mod parser;
#[cfg(test)]
mod tests;
mod token;
// It keeps comments and spans that only the formatter reads.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub mod tree;

#[cfg_attr(not(feature = "cli"), allow(unused_imports))]
pub use self::{
    lexer::{is_lower_name, lex},
    parser::{
        ADD_SEMICOLON, Entry, are_statements, classify, parse_expression, parse_file, parse_module,
        parse_statements,
    },
    token::{Kind, Token},
};
