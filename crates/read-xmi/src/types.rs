//! Data types: built-in, ranged, arrays, structures, and ports that stand for a sub-port.

use ir::*;

use crate::link::Link;
use crate::reader::Reader;
use crate::xml::Node;

/// How many scalar values one array or structure may hold.
const MAX_VALUES: u64 = 1_000_000;

pub fn is_declared_type(class: &str) -> bool {
    matches!(class, "RangedPrimitiveDataType" | "ArrayDataType" | "StructureDataType" | "StructType")
}

impl<'d> Reader<'d, '_> {
    /// The type of a variable, parameter, port or element, which cannot be void.
    pub fn value_type(&mut self, node: Node<'d>, feature: &'d str) -> TypeId {
        self.data_type(node, feature).filter(|&ty| ty != TypeId::VOID).unwrap_or_else(|| {
            self.warn(node, "it has no data type, so it is read as an integer");
            TypeId::INT
        })
    }

    /// `None` if the reference is not set.
    pub fn data_type(&mut self, node: Node<'d>, feature: &'d str) -> Option<TypeId> {
        let ty = match node.links(feature).next()? {
            Link::Predefined(name) => Some(self.primitive(node, name)),
            Link::External(address) if address.starts_with("http") => None,
            link => match self.linked_element(node, feature, link) {
                Some(element) => self.type_of_element(element),
                None => Some(TypeId::INT),
            },
        };
        Some(ty.unwrap_or_else(|| {
            self.warn(node, "its type is no data type, so it is read as an integer");
            TypeId::INT
        }))
    }

    /// `None` for a component and other elements that have no values.
    pub fn type_of_element(&mut self, node: Node<'d>) -> Option<TypeId> {
        if node.class() == "PrimitiveDataType" {
            return Some(self.primitive(node, node.text("primitiveType").unwrap_or("void")));
        }
        if let Some(port) = self.item::<PortId>(node).filter(|&port| self.model[port].discrete().is_some()) {
            let port = self.own_multi_port(port).unwrap_or(port);
            return Some(self.model.intern_type(Type::SubPort(port)));
        }
        if !is_declared_type(node.class()) {
            return None;
        }
        match self.types.get(&node) {
            Some(Some(ty)) => return Some(*ty),
            Some(None) => self.error(node, "it contains itself", "a value of this type would be endless"),
            None => {
                self.types.insert(node, None);
                let declared = self.nested(node, "data types", |reader| Some(reader.declare_type(node)));
                self.types.insert(node, declared.or(Some(TypeId::INT)));
            }
        }
        Some(self.types[&node].unwrap_or(TypeId::INT))
    }

    fn primitive(&mut self, node: Node<'d>, name: &str) -> TypeId {
        let (lower, upper) = match name.to_ascii_lowercase().as_str() {
            "void" => return TypeId::VOID,
            "boolean" => return TypeId::BOOL,
            "double" => return TypeId::REAL,
            "int32" | "int64" | "uint32" | "uint64" | "int" | "long" => return TypeId::INT,
            "int8" | "byte" => (i8::MIN.into(), i8::MAX.into()),
            "int16" | "short" => (i16::MIN.into(), i16::MAX.into()),
            "uint8" => (0, u8::MAX.into()),
            "uint16" => (0, u16::MAX.into()),
            _ => {
                let hint = "the types are void, boolean, double, int8 to int64 and uint8 to uint64";
                self.error(node, format!("there is no primitive type `{name}`"), hint);
                return TypeId::INT;
            }
        };
        self.model.intern_type(Type::Int(Some(Range { lower, upper })))
    }

    fn declare_type(&mut self, node: Node<'d>) -> TypeId {
        let aliased = match node.class() {
            "RangedPrimitiveDataType" => self.ranged(node),
            "ArrayDataType" => self.array(node),
            _ => self.structure_type(node),
        };
        let (values, depth) = self.measure(&aliased);
        let aliased = if values > MAX_VALUES {
            self.error(node, format!("it holds more than {MAX_VALUES} values"), "use smaller arrays");
            Type::Int(None)
        } else if depth > crate::MAX_NESTING {
            self.too_deep(node, "data types");
            Type::Int(None)
        } else {
            aliased
        };
        let (root, size) = (self.model.root, self.measure(&aliased));
        let aliased = self.model.intern_type(aliased);
        let header = self.header(node, root);
        let declaration = self.model.type_decls.alloc(TypeDecl { header, kind: TypeDeclKind::Alias(aliased) });
        self.remark_declared_type(declaration, node, aliased);
        self.model[root].declarations.push(declaration.into());
        let ty = self.model.intern_type(Type::Named(declaration));
        self.type_sizes.insert(ty, size);
        ty
    }

    fn measure(&self, ty: &Type) -> (u64, usize) {
        let size = |ty: TypeId| self.type_sizes.get(&ty).copied().unwrap_or((1, 0));
        match ty {
            Type::List(element, Some(length)) => {
                (size(*element).0.saturating_mul(length.upper.unsigned_abs()), size(*element).1 + 1)
            }
            Type::Tuple(fields) => {
                let sizes = fields.iter().map(|field| size(field.ty));
                sizes.fold((0, 0), |(values, depth), field| (values + field.0, depth.max(field.1 + 1)))
            }
            _ => (1, 0),
        }
    }

    fn ranged(&mut self, node: Node<'d>) -> Type {
        let base = self.data_type(node, "rangedType").unwrap_or(TypeId::INT);
        if base == TypeId::REAL || base == TypeId::BOOL {
            self.warn(node, "only integers have a range, so this one is not checked");
            return self.model[base].clone();
        }
        Type::Int(Some(self.range(node)))
    }

    /// The `range` of a type or of a nondeterministic choice, as far as it has 32 bits.
    pub fn range(&mut self, holder: Node<'d>) -> Range {
        let Some(node) = holder.child("range") else { return Range { lower: 0, upper: 1 } };
        let (lower, upper) = (self.integer(node, "lowerBound", 0), self.integer(node, "upperBound", 1));
        if lower > upper {
            self.error(node, format!("the range from {lower} to {upper} is empty"), "swap the bounds");
        }
        let written = Range { lower, upper: upper.max(lower) };
        let [lower, upper] = [written.lower, written.upper].map(|it| it.clamp(i32::MIN.into(), i32::MAX.into()));
        if written != (Range { lower, upper }) {
            let fault = format!("the range from {} to {} needs more than 32 bits", written.lower, written.upper);
            if (written.lower..=written.upper).contains(&lower) {
                self.warn(node, format!("{fault}, so it is read as {lower} to {upper}"));
            } else {
                self.error(node, fault, "none of its values fits an integer; shift or scale them");
            }
        }
        Range { lower, upper }
    }

    fn array(&mut self, node: Node<'d>) -> Type {
        let element = self.value_type(node, "type");
        let length = node
            .child("cardinality")
            .and_then(|length| self.natural(length.child("upperBound").unwrap_or(length)))
            .filter(|&length| length > 0);
        if length.is_none() {
            self.warn(node, "the array has no finite length above 0, so it is read with one element");
        }
        Type::List(element, Some(Range::exactly(length.unwrap_or(1) as i64)))
    }

    fn structure_type(&mut self, node: Node<'d>) -> Type {
        let mut taken = FreshNames::default();
        let field = |attribute: Node<'d>| Field {
            name: Some(taken.claim(&mut self.model, attribute.text("name").unwrap_or("attribute"))),
            ty: self.value_type(attribute, "dataType"),
        };
        let fields: Box<[Field]> = node.children("attributes").map(field).collect();
        if fields.is_empty() {
            self.warn(node, "the structure has no attributes, so it is read as an integer");
            return Type::Int(None);
        }
        if node.child("references").is_some() {
            self.warn(node, "references between structures belong to reconfiguration and are left out");
        }
        Type::Tuple(fields)
    }
}
