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
pub mod tree;

pub use self::{
    lexer::{is_lower_name, lex},
    parser::{
        ADD_SEMICOLON, Entry, are_statements, classify, parse_expression, parse_file, parse_module,
        parse_statements,
    },
    token::{Kind, Token},
};
