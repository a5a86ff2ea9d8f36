//! Chooses how to make an expression of a type.

use super::{
    Binding, Generator,
    types::{Type, joined},
};

impl Generator {
    /// An expression of about `size` nodes whose type is within `goal`. It can stand as an operand.
    pub(super) fn expr(&mut self, goal: &Type, size: usize) -> String {
        self.holes += 1;
        if self.slip == Some(self.holes - 1) {
            return self.slip(goal, size);
        }
        if self.is_literal {
            return self.construct(goal, size);
        }
        let variable = self.variable(goal);
        if size <= 1 {
            return variable.filter(|_| self.chance(80)).unwrap_or_else(|| self.construct(goal, size));
        }
        let is_scalar = matches!(goal, Type::Int(..) | Type::Float | Type::String(_) | Type::Rigid(_))
            || *goal == Type::named("Bool", []);
        let attempt = |_| match self.random.usize(..20) {
            0..=3 => (!is_scalar).then(|| self.construct(goal, size)),
            4..=10 => self.any_form(goal, size, false),
            11..=13 => self.apply_one(&self.calls.clone(), goal, size),
            _ if size < 4 => None,
            14 | 15 => self.any_form(goal, size, true),
            16 | 17 => self.use_variable(goal, size),
            18 => Some(self.any_binding(goal, size)),
            _ => Some(self.any_case(goal, size)),
        };
        (0..8).find_map(attempt).or(variable).unwrap_or_else(|| self.construct(goal, size))
    }

    /// One of `count` parts of an expression of that size.
    pub(super) fn part(&mut self, goal: &Type, size: usize, count: usize) -> String {
        let size = self.share(size, count);
        self.expr(goal, size)
    }

    fn slip(&mut self, goal: &Type, size: usize) -> String {
        let miss = self.near_miss(goal);
        let value = self.construct(&miss, size.max(3));
        match self.random.usize(..3) {
            0 => value,
            1 => format!("({value} : {miss})"),
            _ => format!("({value} : {miss} | {goal})"),
        }
    }

    /// Later variables are preferred, so that what is bound gets used.
    pub(super) fn variable(&mut self, goal: &Type) -> Option<String> {
        let fits = |binding: &&Binding| self.definitions.is_subtype(&binding.1, goal);
        let fitting: Vec<&Binding> = self.globals.iter().chain(&self.locals).filter(fits).collect();
        let index = self.random.choice(0..fitting.len())?.max(self.random.usize(..fitting.len()));
        Some(fitting[index].0.clone())
    }

    /// With `is_general`, a form that gives any type, such as `if`; else one for this kind of type.
    fn any_form(&mut self, goal: &Type, size: usize, is_general: bool) -> Option<String> {
        let mut features = self.features.clone();
        self.random.shuffle(&mut features);
        features.into_iter().find_map(|feature| {
            let forms = feature.forms.iter().filter(|form| form.result.head().is_none() == is_general);
            // A long form would take the place of everything else.
            self.apply_one(forms.filter(|form| form.text.len() < 25 * size), goal, size)
        })
    }

    /// Goes on with the value of `text`: as the result if it fits, or else in a variable.
    pub(super) fn continue_with(&mut self, (text, ty): (String, Type), goal: &Type, size: usize) -> String {
        let fits = self.definitions.is_subtype(&ty, goal);
        if fits && self.chance(50) {
            return text;
        }
        let name = self.fresh("v");
        let annotation = if self.chance(50) { format!(": {ty}") } else { String::new() };
        let shown = if self.chance(if fits { 10 } else { 50 }) {
            format!("println({name}); ")
        } else {
            String::new()
        };
        let rest = self.within(&[(name.clone(), ty)], |this| this.expr(goal, size));
        format!("({{ let {name}{annotation} = {text}; {shown}{rest} }})")
    }

    /// Starts from a form instead of the goal, so that forms with unusual results are used too.
    pub(super) fn any_binding(&mut self, goal: &Type, size: usize) -> String {
        let feature = self.pick(&self.features.clone());
        let forms = if self.chance(25) { self.calls.clone() } else { Vec::new() };
        let value = match self.random.choice(&forms).or(self.random.choice(&feature.forms)) {
            Some(form) if self.chance(80) => self.apply(form, size / 2),
            _ => {
                let ty = self.familiar_type();
                (self.expr(&ty, size / 2), ty)
            }
        };
        self.continue_with(value, goal, size / 2)
    }

    fn use_variable(&mut self, goal: &Type, size: usize) -> Option<String> {
        let (name, ty) = self.random.choice(&self.locals)?.clone();
        let value = match &ty {
            Type::Function(parts) => {
                let (result, parameters) = parts.split_last()?;
                let arguments = parameters.iter().map(|ty| self.part(ty, size / 2, parameters.len()));
                (format!("{name}({})", joined(arguments, ", ")), result.clone())
            }
            Type::Record(fields) if self.chance(70) => {
                let field = self.random.choice(fields).filter(|field| !field.optional)?;
                (format!("{name}.{}", field.label), field.ty.clone())
            }
            _ if self.chance(30) => return Some(self.narrowing(name, &ty, goal, size)),
            _ => return Some(self.case(&name, &ty, goal, size)),
        };
        Some(self.continue_with(value, goal, size / 2))
    }

    /// `if name is T`, with what each branch learns.
    fn narrowing(&mut self, name: String, ty: &Type, goal: &Type, size: usize) -> String {
        let tested = self.test_type(ty);
        let mut left = self.definitions.members(ty);
        left.retain(|member| !self.definitions.is_subtype(member, &tested));
        let left = if left.is_empty() { ty.clone() } else { Type::union(left) };
        let test = format!("{name} is {tested}");
        let (passed, failed) = ([(name.clone(), tested)], [(name, left)]);
        let mut part = |known: &[Binding], goal| self.within(known, |this| this.part(goal, size, 2));
        let truth = Type::named("Bool", []);
        match size % 4 {
            0 => format!("(if !({test}) {{ {} }} else {{ {} }})", part(&failed, goal), part(&passed, goal)),
            1 => {
                let also = part(&passed, &truth);
                format!("(if {test} && {also} {{ {} }} else {{ {} }})", part(&passed, goal), part(&[], goal))
            }
            2 => {
                let or_else = part(&failed, &truth);
                format!(
                    "(if {test} || {or_else} {{ {} }} else {{ {} }})",
                    part(&[], goal),
                    part(&failed, goal)
                )
            }
            _ => format!("(if {test} {{ {} }} else {{ {} }})", part(&passed, goal), part(&failed, goal)),
        }
    }

    fn any_case(&mut self, goal: &Type, size: usize) -> String {
        if self.locals.len() > 1 && self.chance(50) {
            let (names, types): (Vec<_>, _) = (0..self.random.usize(2..=3))
                .map(|_| self.locals[self.random.usize(..self.locals.len())].clone())
                .unzip();
            return self.case(&format!("({})", names.join(", ")), &Type::Tuple(types), goal, size);
        }
        let ty = self.familiar_type();
        let value = self.expr(&ty, size / 3);
        let scrutinee = if self.chance(70) { format!("({value} : {ty})") } else { value };
        self.case(&scrutinee, &ty, goal, size - size / 3)
    }
}
