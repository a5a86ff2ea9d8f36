//! A module's tables and static objects in the form that the runtime reads, for either back end.

use std::sync::Arc;

use ctsc_runtime::{self as runtime, Image, Kind, Role};

use super::*;

/// An [`Image`], and where each table entry of the module went.
#[derive(Clone)]
pub struct Linked {
    pub image: Arc<Image>,
    /// Indexed by [`StaticId`].
    pub statics: Vec<runtime::Value>,
    /// Indexed by [`LabelId`].
    pub labels: Vec<runtime::Value>,
    /// Indexed by [`ShapeId`].
    pub shapes: Vec<runtime::Tag>,
}

impl Linked {
    /// Constructors, functions and codatatypes keep their numbers. `host_types` names the host's
    /// object types.
    pub fn new(module: &Module, host_types: Vec<Box<str>>) -> Linked {
        #[allow(unsafe_code)]
        // SAFETY: the image's values stay beside it, here and in the code that is made from this.
        let mut image = unsafe { Image::new() };
        image.host_types = host_types;
        image.codatatypes = module.codatatypes.clone();
        image.schemas = module.schemas.clone();
        image.globals = module.global_count as u32;
        let arity = |function: &Function| function.blocks.first().map_or(0, |entry| entry.parameters.len());
        image.arities =
            module.functions.iter().map(|function| arity(function).saturating_sub(1) as u32).collect();
        for constructor in &module.constructors {
            image.add_constructor(&constructor.name, constructor.arity, role(constructor));
        }
        let labels: Vec<_> = module.labels.iter().map(|label| image.string(label)).collect();
        let texts = |shape: &[LabelId]| shape.iter().map(|label| labels[label.index()]).collect::<Vec<_>>();
        let shapes: Vec<_> = module.shapes.iter().map(|shape| image.shape(&texts(shape))).collect();

        let mut statics = Vec::with_capacity(module.statics.len());
        for object in &module.statics {
            statics.push(match object {
                Static::String(text) => image.string(text),
                Static::Float(bits) => image.float(f64::from_bits(*bits)),
                Static::Object(layout, fields) => {
                    let field =
                        |&field| word(&statics, field).expect("a static object's fields are constants");
                    let fields: Vec<_> = fields.iter().map(field).collect();
                    image.object(tag(&shapes, *layout, fields.len()), &fields)
                }
            });
        }
        Linked { image: Arc::new(image), statics, labels, shapes }
    }

    /// The tag of an object with that layout and number of fields.
    pub fn tag(&self, layout: Layout, fields: usize) -> runtime::Tag {
        tag(&self.shapes, layout, fields)
    }

    /// The bits of any operand but a variable; for an unboxed Float, the Float's own.
    pub fn bits(&self, operand: Operand) -> Option<u64> {
        if let Operand::Float(bits) = operand {
            Some(bits)
        } else {
            self.word(operand).map(runtime::Value::bits)
        }
    }

    /// The value of a tagged constant.
    pub fn word(&self, operand: Operand) -> Option<runtime::Value> {
        word(&self.statics, operand)
    }
}

fn role(constructor: &Constructor) -> Role {
    match (constructor.codatatype, constructor.sealed_in.as_deref(), &*constructor.name) {
        (Some(name), ..) if constructor.is_opaque => Role::Opaque(name),
        (Some(codatatype), ..) => Role::Codata(codatatype),
        (None, Some("dict"), "Tip" | "Bin") => Role::Dict,
        (None, Some("set"), "Members") => Role::Set,
        _ => Role::Plain,
    }
}

fn tag(shapes: &[runtime::Tag], layout: Layout, fields: usize) -> runtime::Tag {
    match layout {
        Layout::Cell(tag) => runtime::Tag(tag.0),
        Layout::Tuple => runtime::Tag::tuple(fields),
        Layout::Record(shape) => shapes[shape.index()],
        Layout::Closure(function) => runtime::Tag::new(Kind::Closure, function.0),
    }
}

fn word(statics: &[runtime::Value], operand: Operand) -> Option<runtime::Value> {
    Some(match operand {
        Operand::Value(_) | Operand::Float(_) => return None,
        Operand::Int(n) => runtime::Value::int(n),
        Operand::Unit => runtime::Value::UNIT,
        Operand::Constructor(tag) => runtime::Value::immediate(runtime::Tag(tag.0)),
        Operand::Static(id) => statics[id.index()],
        Operand::Hole => runtime::Value::HOLE,
    })
}
