pub struct Reuse<'a>(std::marker::PhantomData<&'a ()>);
impl crate::printer::Printer<'_> {
    pub fn reuse_expr(&mut self, _: ir::ExprId) -> bool {
        self.reuse.is_some()
    }
}
