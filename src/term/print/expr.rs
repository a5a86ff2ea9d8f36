//! Expressions and patterns.

use super::{Precedence, Printer, escape_into};
use crate::term::*;

impl Operator {
    /// Of the whole, of the left operand and of the right one.
    fn precedences(self) -> (Precedence, Precedence, Precedence) {
        use Precedence::{Compare, Prefix, Product, Sum};
        match self {
            Operator::Add | Operator::Subtract | Operator::Join => (Sum, Sum, Product),
            Operator::Multiply | Operator::Divide | Operator::Remainder => (Product, Product, Prefix),
            _ => (Compare, Sum, Sum),
        }
    }
}

impl Program {
    pub(super) fn precedence(&self, expr: ExprId) -> Precedence {
        match self[expr].kind {
            ExprKind::Closure(_) | ExprKind::Assign { .. } | ExprKind::Return(_) => Precedence::Closure,
            ExprKind::Call { piped: true, .. } => Precedence::Pipe,
            ExprKind::Or(..) => Precedence::Or,
            ExprKind::And(..) => Precedence::And,
            ExprKind::Is(..) => Precedence::Compare,
            ExprKind::Binary(operator, ..) => operator.precedences().0,
            ExprKind::Not(_) | ExprKind::Negate(_) => Precedence::Prefix,
            _ => Precedence::Atom,
        }
    }
}

impl Printer<'_> {
    pub(super) fn expr(&mut self, expr: ExprId) {
        self.operand(expr, Precedence::Closure);
    }

    fn operand(&mut self, expr: ExprId, least: Precedence) {
        match (self.replace)(expr) {
            Some(printed) => self.parenthesised(printed.precedence < least, |this| this.text(&printed.text)),
            None => self.parenthesised(self.program.precedence(expr) < least, |this| this.expr_itself(expr)),
        }
    }

    fn infix(&mut self, left: (ExprId, Precedence), symbol: &str, right: (ExprId, Precedence)) {
        self.operand(left.0, left.1);
        self.text(&format!(" {symbol} "));
        self.operand(right.0, right.1);
    }

    pub(super) fn expr_itself(&mut self, expr: ExprId) {
        let program = self.program;
        match &program[expr].kind {
            ExprKind::Int(value) => self.show(value),
            ExprKind::Float(value) => self.show(value),
            ExprKind::String(text) => self.string(*text),
            ExprKind::Interpolate(parts) => self.interpolation(parts),
            ExprKind::Variable(variable) => self.name(program[*variable].name),
            ExprKind::Global(Global::Constant(id)) => self.qualified(program[*id].module, program[*id].name),
            ExprKind::Global(Global::Function(id)) => {
                program[*id].name.into_iter().for_each(|name| self.qualified(program[*id].module, name));
            }
            ExprKind::Construct(constructor, fields) => {
                self.name(program[*constructor].name);
                self.bracketed_if_any("()", fields, Self::expr);
            }
            ExprKind::ConstructorFunction(constructor) => self.name(program[*constructor].name),
            ExprKind::Tuple(components) => self.bracketed("()", components.iter().copied(), Self::expr),
            ExprKind::List(elements, rest) => {
                let items =
                    elements.iter().map(|element| ("", element)).chain(rest.iter().map(|rest| ("..", rest)));
                self.bracketed("[]", items, |this, (dots, item)| {
                    this.text(dots);
                    this.expr(*item);
                });
            }
            ExprKind::Record(base, fields) => {
                let fields = fields.iter().map(|(label, value)| (Some(*label), *value));
                self.bracketed(
                    "{}",
                    base.iter().map(|base| (None, *base)).chain(fields),
                    |this, (label, value)| {
                        label.into_iter().for_each(|label| this.label(label));
                        this.text(if label.is_some() { ": " } else { ".." });
                        this.expr(value);
                    },
                );
            }
            ExprKind::Field(record, label) => {
                self.operand(*record, Precedence::Atom);
                self.text(".");
                self.label(*label);
            }
            ExprKind::Call { callee, arguments, piped } => {
                if *piped {
                    self.operand(arguments[0], Precedence::Pipe);
                    self.text(" |> ");
                }
                self.operand(*callee, Precedence::Atom);
                self.bracketed("()", arguments[usize::from(*piped)..].iter().copied(), Self::expr);
            }
            ExprKind::Instantiate(function, arguments) => {
                self.operand(*function, Precedence::Atom);
                self.type_arguments(arguments);
            }
            ExprKind::Closure(function) => self.function(*function, false),
            ExprKind::Block(statements, result) => self.block(statements, *result),
            ExprKind::If(condition, yes, no) => {
                self.text("if ");
                self.expr(*condition);
                self.body(*yes);
                self.text(" else ");
                self.branch(*no, |kind| matches!(kind, ExprKind::Block(..) | ExprKind::If(..)));
            }
            ExprKind::Case(scrutinee, arms) => self.case(*scrutinee, arms),
            ExprKind::Is(value, ty) => {
                self.operand(*value, Precedence::Sum);
                self.type_after(" is ", Some(*ty));
            }
            ExprKind::Ascribe(value, ty) => self.parenthesised(true, |this| {
                this.expr(*value);
                this.type_after(" : ", Some(*ty));
            }),
            ExprKind::And(left, right) => {
                self.infix((*left, Precedence::And), "&&", (*right, Precedence::Compare))
            }
            ExprKind::Or(left, right) => self.infix((*left, Precedence::Or), "||", (*right, Precedence::And)),
            ExprKind::Not(operand) => {
                self.text("!");
                self.operand(*operand, Precedence::Prefix);
            }
            ExprKind::Negate(operand) => self.negation(*operand),
            ExprKind::Binary(operator, left, right) => {
                let (_, of_left, of_right) = operator.precedences();
                self.infix((*left, of_left), operator.symbol(), (*right, of_right));
            }
            ExprKind::Part(tuple, position) => {
                self.operand(*tuple, Precedence::Atom);
                self.text(&format!(".{position}"));
            }
            ExprKind::Index(collection, index) => {
                self.operand(*collection, Precedence::Atom);
                self.bracketed("[]", [*index], Self::expr);
            }
            ExprKind::Assign { place, operator, value } => {
                let symbol = format!("{}=", operator.map_or("", Operator::symbol));
                self.infix((*place, Precedence::Atom), &symbol, (*value, Precedence::Closure));
            }
            ExprKind::InOut(place) => self.expr_after("&", Some(*place)),
            ExprKind::For { pattern, source, body } => {
                self.text("for ");
                self.pattern(*pattern);
                self.expr_after(" in ", Some(*source));
                self.body(*body);
            }
            ExprKind::ForRange { pattern, from, to, inclusive, step, body } => {
                self.text("for ");
                self.pattern(*pattern);
                self.expr_after(" in ", Some(*from));
                self.expr_after(if *inclusive { "..=" } else { ".." }, Some(*to));
                self.expr_after(" by ", *step);
                self.body(*body);
            }
            ExprKind::While(condition, body) => {
                self.expr_after("while ", Some(*condition));
                self.body(*body);
            }
            ExprKind::Break => self.text("break"),
            ExprKind::Continue => self.text("continue"),
            ExprKind::Return(value) => self.expr_after("return ", Some(*value)),
            ExprKind::Try(operand) => {
                self.operand(*operand, Precedence::Atom);
                self.text("?");
            }
            ExprKind::Error => self.text("<error>"),
        }
    }

    fn expr_after(&mut self, prefix: &str, expr: Option<ExprId>) {
        if let Some(expr) = expr {
            self.text(prefix);
            self.expr(expr);
        }
    }

    fn body(&mut self, body: ExprId) {
        self.text(" ");
        self.branch(body, |kind| matches!(kind, ExprKind::Block(..)));
    }

    fn negation(&mut self, operand: ExprId) {
        self.text("-");
        let start = self.output.len();
        self.operand(operand, Precedence::Prefix);
        // Directly before digits, the sign would belong to them.
        if self.output[start..].starts_with(|first: char| first.is_ascii_digit()) {
            self.output.insert(start, '(');
            self.text(")");
        }
    }

    fn interpolation(&mut self, parts: &[ExprId]) {
        self.text("\"");
        let mut after_text = false;
        for &part in parts {
            match self.program[part].kind {
                // Two pieces of text side by side could spell `${`.
                ExprKind::String(text) if !after_text => {
                    escape_into(&mut self.output, &self.program.names[text]);
                    after_text = true;
                }
                _ => {
                    self.text("${");
                    self.expr(part);
                    self.text("}");
                    after_text = false;
                }
            }
        }
        self.text("\"");
    }

    fn branch(&mut self, body: ExprId, needs_no_braces: fn(&ExprKind) -> bool) {
        match (self.replace)(body) {
            Some(printed) => self.text(&format!("{{ {} }}", printed.text)),
            None if needs_no_braces(&self.program[body].kind) => {
                self.parenthesised(false, |this| this.expr_itself(body))
            }
            None => self.braced(|this| {
                this.line();
                this.parenthesised(false, |this| this.expr_itself(body));
            }),
        }
    }

    pub(super) fn block(&mut self, statements: &[Statement], result: ExprId) {
        self.braced(|this| {
            for statement in statements {
                this.line();
                match statement {
                    Statement::Let { pattern, annotation, value, otherwise } => {
                        let variables = this.program.pattern_variables(*pattern);
                        let is_var = variables.iter().any(|variable| this.program[*variable].mutable);
                        this.text(if is_var { "var " } else { "let " });
                        this.pattern(*pattern);
                        this.type_after(": ", *annotation);
                        this.text(" = ");
                        this.expr(*value);
                        if let Some(otherwise) = otherwise {
                            this.text(" else");
                            this.body(*otherwise);
                        }
                    }
                    Statement::Functions(group) => {
                        this.separated("; ", group, |this, member| this.function(member.1, true))
                    }
                    Statement::Discard(value) => this.expr(*value),
                }
                this.text(";");
            }
            this.line();
            this.expr(result);
        });
    }

    pub(super) fn case(&mut self, scrutinee: ExprId, arms: &[Arm]) {
        self.text("case ");
        self.expr(scrutinee);
        self.arms(arms, |this, arm| {
            this.pattern(arm.pattern);
            if let Some(guard) = arm.guard {
                this.text(" if ");
                this.expr(guard);
            }
            this.text(" => ");
            this.expr(arm.body);
        });
    }

    pub(super) fn pattern(&mut self, pattern: PatternId) {
        let program = self.program;
        crate::stack::grow(|| match &program[pattern].kind {
            PatternKind::Wildcard => self.text("_"),
            PatternKind::Bind(variable) => self.name(program[*variable].name),
            PatternKind::Int(value) => self.show(value),
            PatternKind::String(text) => self.string(*text),
            PatternKind::Construct(constructor, fields) => {
                self.name(program[*constructor].name);
                self.bracketed_if_any("()", fields, Self::pattern);
            }
            PatternKind::Tuple(components) => self.bracketed("()", components.iter().copied(), Self::pattern),
            PatternKind::Record(fields) => self.bracketed("{}", fields, |this, (label, field)| {
                this.label(*label);
                this.text(": ");
                this.pattern(*field);
            }),
            PatternKind::Regular(items) => self.bracketed("[]", items, |this, item| {
                this.text(if item.spliced { ".." } else { "" });
                this.pattern(item.pattern);
                this.text(item.repeat.symbol());
            }),
            PatternKind::Or(alternatives) => self.separated(" | ", alternatives, |this, &alternative| {
                let is_loose = matches!(program[alternative].kind, PatternKind::As(..) | PatternKind::Is(..));
                this.parenthesised(is_loose, |this| this.pattern(alternative));
            }),
            PatternKind::As(inner, variable) => {
                self.pattern(*inner);
                self.text(" as ");
                self.name(program[*variable].name);
            }
            PatternKind::Is(inner, ty) => {
                self.pattern(*inner);
                self.type_after(" is ", Some(*ty));
            }
            PatternKind::Error(_) => self.text("<error>"),
        });
    }
}
