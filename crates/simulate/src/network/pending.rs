/// A set of small numbers that finds its next member quickly and never allocates.
pub struct Pending {
    words: Vec<u64>,
    /// A bit for each word that is not zero.
    summary: Vec<u64>,
}

impl Pending {
    pub fn new(size: usize) -> Pending {
        Pending { words: vec![0; size.div_ceil(64)], summary: vec![0; size.div_ceil(64 * 64)] }
    }

    pub fn insert(&mut self, member: usize) {
        self.words[member / 64] |= 1 << (member % 64);
        self.summary[member / 4096] |= 1 << (member / 64 % 64);
    }

    pub fn remove(&mut self, member: usize) {
        self.words[member / 64] &= !(1 << (member % 64));
        if self.words[member / 64] == 0 {
            self.summary[member / 4096] &= !(1 << (member / 64 % 64));
        }
    }

    /// The members from `first` on, in order.
    pub fn members(&self, first: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(self.next(first), |&member| self.next(member + 1))
    }

    /// The least member that is at least `first`.
    pub fn next(&self, first: usize) -> Option<usize> {
        let in_word = |words: &[u64], first: usize| {
            let rest = words.get(first / 64)? >> (first % 64);
            (rest != 0).then(|| first + rest.trailing_zeros() as usize)
        };
        in_word(&self.words, first).or_else(|| {
            let after = first / 64 + 1;
            let mut starts = std::iter::once(after).chain((after / 64 + 1..self.summary.len()).map(|index| index * 64));
            in_word(&self.words, starts.find_map(|start| in_word(&self.summary, start))? * 64)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Pending;

    #[test]
    fn members_come_in_order_across_words() {
        let mut pending = Pending::new(10_000);
        [9999, 63, 4096, 64, 0, 5000].into_iter().for_each(|member| pending.insert(member));
        pending.remove(5000);
        let members: Vec<usize> = pending.members(0).collect();
        assert_eq!(members, [0, 63, 64, 4096, 9999]);
    }
}
