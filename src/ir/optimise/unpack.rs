//! Passes the fields of a tuple, record, cell, closure or boxed Float between blocks, in place of the
//! object. The object is rebuilt at the start of the block; later passes remove that, or move it to where
//! it is needed.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::*;

/// Parameters that are passed to each other, and so are unpacked together.
#[derive(Default)]
struct Web {
    form: Guess,
    in_loop: bool,
    is_read: bool,
    /// The allocations that would go, weighted by how deep in loops they are.
    saved: u64,
    /// Likewise, those that would be added.
    added: u64,
}

/// Takes a tidy function, and says whether it unpacked anything.
pub fn unpack_parameters(function: &mut Function, module: &Module) -> bool {
    let Some(chosen) = choose(function, module) else { return false };
    for id in function.block_ids() {
        if let Terminator::Jump(target, arguments) = function[id].terminator.clone() {
            let mut unpacked = Vec::new();
            for (index, argument) in arguments.into_iter().enumerate() {
                match chosen.get(&function[target].parameters[index]) {
                    Some(&form) => take_apart(function, id, argument, form, &mut unpacked),
                    None => unpacked.push(argument),
                }
            }
            function[id].terminator = Terminator::Jump(target, unpacked);
        }
    }
    for id in function.block_ids() {
        let (mut parameters, mut rebuilt) = (Vec::new(), Vec::new());
        for parameter in std::mem::take(&mut function[id].parameters) {
            match chosen.get(&parameter) {
                Some(&form) => rebuilt.push(rebuild(function, parameter, form, &mut parameters)),
                None => parameters.push(parameter),
            }
        }
        function[id].parameters = parameters;
        function[id].instructions.splice(..0, rebuilt);
    }
    true
}

fn choose(function: &Function, module: &Module) -> Option<FxHashMap<Value, Form>> {
    let parameters = || function.blocks[1..].iter().flat_map(|block| &block.parameters).copied();
    let mut is_parameter = vec![false; function.values.len()];
    parameters().for_each(|value| is_parameter[value.index()] = function[value] == Repr::Tagged);
    if !is_parameter.contains(&true) {
        return None;
    }
    let (origins, depths) = (Origins::new(function), loop_depths(function));
    let weight = |block: BlockId| 8u64.pow(depths[block.index()].min(6));
    let edges = || {
        function.block_ids().flat_map(move |id| {
            let (parameters, arguments) = match &function[id].terminator {
                Terminator::Jump(target, arguments) => (&function[*target].parameters[..], &arguments[..]),
                _ => (&[][..], &[][..]),
            };
            parameters.iter().zip(arguments).map(move |(&parameter, &argument)| (id, parameter, argument))
        })
    };

    // A parameter that is sure of its form can be unpacked whatever those that it is passed to do.
    let forms = origins.parameter_forms(function, module);
    let candidate =
        |operand: Operand| operand.value().filter(|v| is_parameter[v.index()] && forms.contains_key(v));
    let mut sets = UnionFind::<usize>::new(function.values.len());
    for (_, parameter, argument) in edges() {
        if let (Some(_), Some(argument)) = (candidate(parameter.into()), candidate(argument)) {
            sets.union(parameter.index(), argument.index());
        }
    }
    let mut webs: FxHashMap<usize, Web> = FxHashMap::default();
    for parameter in parameters().filter_map(|parameter| candidate(parameter.into())) {
        webs.entry(sets.find(parameter.index())).or_default().form.meet(Guess::Is(forms[&parameter]));
    }
    if webs.is_empty() {
        return None;
    }

    let mut escapes = vec![false; function.values.len()];
    for id in function.block_ids() {
        for_each_role(function, id, |value, role| {
            let escaping = match role {
                Role::Read | Role::Called => false,
                Role::Passed(parameter) => candidate(parameter.into()).is_none(),
                Role::Argument(callee, 0) => {
                    !matches!(origins.form(value.into(), function, module).or(forms.get(&value).copied()),
                    Some(Form::Object(Layout::Closure(code), _)) if code == callee)
                }
                _ => true,
            };
            escapes[value.index()] |= escaping;
            if let Some(web) =
                candidate(value.into()).and_then(|value| webs.get_mut(&sets.find(value.index())))
            {
                web.is_read |= matches!(role, Role::Read | Role::Called);
                web.added += if escaping { weight(id) } else { 0 };
            }
        });
    }
    for (id, parameter, argument) in
        edges().filter(|&(_, parameter, _)| candidate(parameter.into()).is_some())
    {
        let web = webs.entry(sets.find(parameter.index())).or_default();
        web.in_loop |= function[id].terminator.successors()[0] <= id;
        if let Some(home) =
            origins.built_in(argument).filter(|_| argument.value().is_some_and(|v| !escapes[v.index()]))
        {
            web.saved += weight(home);
        }
    }

    let form_of = |parameter: Value| {
        let web = webs.get(&sets.find(candidate(parameter.into())?.index()))?;
        let pays = match web.in_loop {
            true => web.saved >= 2 * web.added,
            false => web.saved >= web.added && (web.is_read || web.added == 0),
        };
        let Guess::Is(form) = web.form else { return None };
        (pays && web.saved > 0 && width(form) <= MAX_UNPACKED).then_some((parameter, form))
    };
    Some(parameters().filter_map(form_of).collect::<FxHashMap<_, _>>()).filter(|chosen| !chosen.is_empty())
}
