use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Things that are due at times from zero on. The bits of such numbers sort like the numbers.
pub struct Agenda<T>(BinaryHeap<Reverse<(u64, T)>>);

impl<T: Ord> Default for Agenda<T> {
    fn default() -> Agenda<T> {
        Agenda(BinaryHeap::new())
    }
}

impl<T: Ord> Agenda<T> {
    pub fn add(&mut self, time: f64, item: T) {
        self.0.push(Reverse((time.to_bits(), item)));
    }

    pub fn next_time(&self) -> f64 {
        self.0.peek().map_or(f64::INFINITY, |Reverse((time, _))| f64::from_bits(*time))
    }

    pub fn take_due(&mut self, now: f64) -> Option<(f64, T)> {
        let time = Some(self.next_time()).filter(|&time| time < now + super::instant(now))?;
        self.0.pop().map(|Reverse((_, item))| (time, item))
    }
}
