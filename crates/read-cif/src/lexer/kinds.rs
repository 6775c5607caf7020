//! The kinds of tokens, and which word or mark is of which.

use std::ops::Range;

use ir::Builtin;

use crate::word::{Packed, packed, packed_at, slot_of};

macro_rules! kinds {
    (words { $($word:ident = $word_text:literal,)* } marks { $($mark:ident = $mark_text:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            Identifier,
            /// `a.b`
            RelativeName,
            /// `.a.b` or `^a.b`
            AbsoluteName,
            Annotation,
            DoubleAnnotation,
            IntLiteral,
            RealLiteral,
            StringLiteral,
            Builtin,
            /// Text that the lexer has reported.
            Invalid,
            EndOfFile,
            $($word,)*
            $($mark,)*
        }

        impl Kind {
            pub const KEYWORDS: &[&str] = &[$($word_text),*];

            /// Empty unless this is a keyword or a mark.
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Kind::$word => $word_text,)*
                    $(Kind::$mark => $mark_text,)*
                    _ => "",
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, Kind::Builtin $(| Kind::$word)*)
            }

            const OF_KEYWORDS: &[Kind] = &[$(Kind::$word),*];
        }
    };
}

kinds! {
    words {
        Alg = "alg", Alphabet = "alphabet", And = "and", Any = "any", Attr = "attr", Automaton = "automaton",
        Bool = "bool", Break = "break", Case = "case", Const = "const", Cont = "cont", Continue = "continue",
        Controllable = "controllable", Def = "def", Der = "der", Dict = "dict", Disables = "disables", Disc = "disc",
        Dist = "dist", Div = "div", Do = "do", Edge = "edge", Elif = "elif", Else = "else", End = "end", Enum = "enum",
        Equation = "equation", Event = "event", False = "false", File = "file", Final = "final", For = "for",
        Func = "func", Goto = "goto", Group = "group", Id = "id", If = "if", Import = "import", In = "in",
        Initial = "initial", Input = "input", Int = "int", Invariant = "invariant", List = "list",
        Location = "location", Marked = "marked", Mod = "mod", Monitor = "monitor", Namespace = "namespace",
        Needs = "needs", Not = "not", Now = "now", Or = "or", Plant = "plant", Post = "post", Pre = "pre",
        Print = "print", PrintFile = "printfile", Real = "real", Requirement = "requirement", Return = "return",
        Sample = "sample", SelfAutomaton = "self", Set = "set", String = "string", Sub = "sub",
        Supervisor = "supervisor", SvgCopy = "svgcopy", SvgFile = "svgfile", SvgIn = "svgin", SvgMove = "svgmove",
        SvgOut = "svgout", Switch = "switch", Tau = "tau", Text = "text", Time = "time", To = "to", True = "true",
        Tuple = "tuple", Type = "type", Uncontrollable = "uncontrollable", Urgent = "urgent", Value = "value",
        Void = "void", When = "when", While = "while",
    }
    marks {
        Semicolon = ";", Comma = ",", Colon = ":", Becomes = ":=", Dots = "..", Prime = "'", Bang = "!", Question = "?",
        Tilde = "~", OpenParen = "(", CloseParen = ")", OpenBracket = "[", CloseBracket = "]", OpenBrace = "{",
        CloseBrace = "}", Implies = "=>", Iff = "<=>", Less = "<", LessEqual = "<=", Equal = "=", NotEqual = "!=",
        GreaterEqual = ">=", Greater = ">", Plus = "+", Minus = "-", Star = "*", Slash = "/",
    }
}

const SLOTS: usize = 1024;

/// Each keyword and built-in function at its [`slot_of`], or in the next free slot. So a word costs one comparison.
static RESERVED: ([Packed; SLOTS], [Kind; SLOTS]) = {
    let (mut words, mut kinds, mut next) = ([0; SLOTS], [Kind::Identifier; SLOTS], 0);
    while next < Kind::KEYWORDS.len() + Builtin::SPELLINGS.len() {
        let (word, kind) = match next.checked_sub(Kind::KEYWORDS.len()) {
            None => (packed(Kind::KEYWORDS[next].as_bytes()), Kind::OF_KEYWORDS[next]),
            Some(builtin) => (packed(Builtin::SPELLINGS[builtin].as_bytes()), Kind::Builtin),
        };
        let mut slot = slot_of(word, SLOTS);
        while words[slot] != 0 {
            slot = (slot + 1) % SLOTS;
        }
        (words[slot], kinds[slot]) = (word, kind);
        next += 1;
    }
    (words, kinds)
};

#[inline]
pub(super) fn kind_of_word(text: &[u8], word: Range<usize>) -> Kind {
    let Some(word) = (word.end > word.start + 1).then(|| packed_at(text, word)).flatten() else {
        return Kind::Identifier;
    };
    let (words, kinds) = &RESERVED;
    let mut slot = slot_of(word, SLOTS);
    while words[slot] != word && words[slot] != 0 {
        slot = (slot + 1) % SLOTS;
    }
    kinds[slot]
}

pub(super) const fn single_mark(byte: u8) -> Option<Kind> {
    Some(match byte {
        b';' => Kind::Semicolon,
        b',' => Kind::Comma,
        b':' => Kind::Colon,
        b'\'' => Kind::Prime,
        b'!' => Kind::Bang,
        b'?' => Kind::Question,
        b'~' => Kind::Tilde,
        b'(' => Kind::OpenParen,
        b')' => Kind::CloseParen,
        b'[' => Kind::OpenBracket,
        b']' => Kind::CloseBracket,
        b'{' => Kind::OpenBrace,
        b'}' => Kind::CloseBrace,
        b'<' => Kind::Less,
        b'=' => Kind::Equal,
        b'>' => Kind::Greater,
        b'+' => Kind::Plus,
        b'-' => Kind::Minus,
        b'*' => Kind::Star,
        b'/' => Kind::Slash,
        _ => return None,
    })
}
