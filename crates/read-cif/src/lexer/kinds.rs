//! The kinds of tokens, and which word or mark is of which.

use ir::Builtin;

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

/// Each keyword as [`packed`] gives it, at its [`slot_of`] or the next free slot. So a word costs one comparison.
static KEYWORD_SLOTS: [(u128, Kind); 256] = {
    let (mut slots, mut next) = ([(0, Kind::Identifier); 256], 0);
    while next < Kind::KEYWORDS.len() {
        let word = packed(Kind::KEYWORDS[next].as_bytes());
        let mut slot = slot_of(word);
        while slots[slot as usize].0 != 0 {
            slot = slot.wrapping_add(1);
        }
        slots[slot as usize] = (word, Kind::OF_KEYWORDS[next]);
        next += 1;
    }
    slots
};

/// The last 16 bytes of a word. No keyword is that long.
const fn packed(mut word: &[u8]) -> u128 {
    let mut number = 0;
    while let [first, rest @ ..] = word {
        (number, word) = (number << 8 | *first as u128, rest);
    }
    number
}

const fn slot_of(word: u128) -> u8 {
    ((word as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as u8
}

#[inline]
pub(super) fn kind_of_word(word: &[u8]) -> Kind {
    if !matches!(word, [_, .., b'a'..=b'z']) {
        return Kind::Identifier;
    }
    let number = packed(word);
    let mut slot = slot_of(number);
    loop {
        match KEYWORD_SLOTS[usize::from(slot)] {
            (keyword, kind) if keyword == number => return kind,
            (0, _) if str::from_utf8(word).ok().and_then(Builtin::from_spelling).is_some() => return Kind::Builtin,
            (0, _) => return Kind::Identifier,
            _ => slot = slot.wrapping_add(1),
        }
    }
}

pub(super) fn single_mark(byte: u8) -> Option<Kind> {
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
