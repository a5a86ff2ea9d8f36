//! Reading Strings by position, without a call.

use ctsc_runtime::Builtin;

use super::{builder::Destination, *};

impl Lowering<'_> {
    pub(super) fn measure(&mut self, measure: Measure, string: Operand) -> Operand {
        self.emit(Op::Measure(measure, string), Repr::Immediate)
    }

    fn require_position(&mut self, text: Operand, index: Operand, otherwise: BlockId) {
        let length = self.measure(Measure::Length, text);
        self.require(Test::Int(Comparison::LessOrEqual, Operand::Int(0), index), otherwise);
        self.require(Test::Int(Comparison::Less, index, length), otherwise);
    }

    /// Stops with the error `index` unless `text` has a code point there.
    fn check_position(&mut self, text: Operand, index: Operand, site: SiteId) {
        let outside = self.new_block();
        self.require_position(text, index, outside);
        let inside = self.code.block;
        self.enter(outside);
        self.emit_at(Op::Builtin(Builtin::StringCodeAt, vec![text, index]), Repr::Tagged, site);
        self.end(Terminator::Unreachable);
        self.enter(inside);
    }

    /// The String of the code point at an index that is in range.
    pub(super) fn character(&mut self, text: Operand, index: Operand, site: SiteId) -> Operand {
        let character = self.emit_at(Op::Character(text, index), Repr::Tagged, site);
        self.code.characters.extend(character.value());
        character
    }

    pub(super) fn character_at(&mut self, text: Operand, index: Operand, site: SiteId) -> Operand {
        self.check_position(text, index, site);
        self.character(text, index, site)
    }

    /// The result of a built-in operation on Strings, if it needs no call. For a slice that turns out to be of one
    /// character, it is sent to `destination`, and the code goes on in every other case.
    pub(super) fn read_string(
        &mut self,
        builtin: Builtin,
        arguments: &[Operand],
        site: SiteId,
        destination: Destination,
    ) -> Option<Operand> {
        match (builtin, arguments) {
            (Builtin::StringLength, &[text]) => Some(self.measure(Measure::Length, text)),
            (Builtin::StringByteLength, &[text]) => Some(self.measure(Measure::Bytes, text)),
            (Builtin::StringAt, &[text, index]) => Some(self.character_at(text, index, site)),
            (Builtin::StringCodeAt, &[text, index]) => {
                self.check_position(text, index, site);
                Some(self.emit(Op::CodePoint(text, index), Repr::Immediate))
            }
            (Builtin::StringSlice, &[text, from, up_to]) => {
                let (next, general) =
                    (self.int_op(IntOp::WrappingAdd, from, Operand::Int(1), SiteId::NONE), self.new_block());
                self.require(Test::Int(Comparison::Equal, up_to, next), general);
                self.require_position(text, from, general);
                let character = self.character(text, from, site);
                self.send(character, destination);
                self.enter(general);
                None
            }
            _ => None,
        }
    }
}
