//! What a statechart file says about an item beyond its meaning.

use ir::{Item, Remark, TypeId};

use super::builder::{Builder, own_line};

impl<'a> Builder<'a> {
    fn remarks_of(&self, item: Item) -> &'a [Remark] {
        self.model.remarks.get(&item).filter(|_| self.is_chart()).map_or(&[], Vec::as_slice)
    }

    pub fn remarks(&mut self, item: Item) {
        for &remark in self.remarks_of(item) {
            match remark {
                Remark::Type(_) => {}
                Remark::FieldTypes(text) => self.lines(own_line!("field types"), text),
                Remark::Cardinality(text) => self.lines(own_line!("cardinality"), text),
                Remark::Refines(role) => self.property(own_line!("refines"), |this| this.reference(role)),
                Remark::OtherBodies(text) => self.lines(own_line!("other bodies"), text),
                Remark::StandsFor(text) => self.lines(own_line!("stands for"), text),
            }
        }
    }

    /// `ty`, unless the file has a more exact type for `item`.
    pub fn type_of(&mut self, item: impl Into<Item>, ty: TypeId) {
        let written = |remark: &Remark| if let Remark::Type(text) = *remark { Some(text) } else { None };
        match self.remarks_of(item.into()).iter().find_map(written) {
            Some(text) => self.put_name(&self.model[text]),
            None => self.ty(ty),
        }
    }
}
