//! Messages in transit and in buffers.

use std::collections::VecDeque;
use std::fmt;

use ir::{MessageId, Overflow};

use super::*;

struct Letter {
    message: MessageId,
    arguments: Vec<Value>,
}

/// A letter on its way: its number in the order of sending, its place among the letters, and its buffer.
type Parcel = (u64, usize, usize);

pub struct Post {
    /// Their places are used again, with the room for their arguments.
    letters: Vec<Letter>,
    free: Vec<usize>,
    buffers: Vec<VecDeque<usize>>,
    transit: Agenda<Parcel>,
    arrived: Vec<Parcel>,
    sent: u64,
}

/// A message as the log shows it.
pub struct Shown<'a>(pub &'a Model, pub MessageId, pub &'a [Value]);

impl Post {
    pub fn new(buffers: usize) -> Post {
        let (buffers, transit) = (vec![VecDeque::new(); buffers], Agenda::default());
        Post { letters: Vec::new(), free: Vec::new(), buffers, transit, arrived: Vec::new(), sent: 0 }
    }

    pub fn next_time(&self) -> f64 {
        self.transit.next_time()
    }

    /// The arguments of the oldest message of `buffer`, if that is a `message`.
    pub fn oldest(&self, buffer: Option<usize>, message: MessageId) -> Option<&[Value]> {
        let letter = &self.letters[*self.buffers[buffer?].front()?];
        (letter.message == message).then_some(&letter.arguments)
    }

    pub fn discard_oldest(&mut self, buffer: usize) {
        self.free.extend(self.buffers[buffer].pop_front());
    }

    fn blank(&mut self, message: MessageId) -> usize {
        let Some(letter) = self.free.pop() else {
            self.letters.push(Letter { message, arguments: Vec::new() });
            return self.letters.len() - 1;
        };
        self.letters[letter].message = message;
        self.letters[letter].arguments.clear();
        letter
    }
}

impl Instant<'_, '_, '_> {
    pub fn send(&mut self, message: MessageId, outlet: &Outlet) -> Result<(), Failure> {
        let (post, model) = (&mut self.live.post, self.machine.model());
        let original = post.blank(message);
        for &argument in &outlet.arguments {
            post.letters[original].arguments.push(self.machine.value(argument)?);
        }
        let shown = Shown(model, message, &post.letters[original].arguments);
        let fate = if outlet.routes.is_empty() { ", where nobody receives it" } else { "" };
        self.journal.remark(None, format_args!("sends {shown} on {}{fate}", outlet.port));
        for Route { buffer, delays } in &outlet.routes {
            let delay = delays.iter().map(|&delay| self.machine.number(delay)).sum::<Result<f64, _>>()?;
            let copy = post.blank(message);
            if let Ok([copy, original]) = post.letters.get_disjoint_mut([copy, original]) {
                copy.arguments.extend_from_slice(&original.arguments);
            }
            post.sent += 1;
            post.transit.add(self.now + delay.max(0.0), (post.sent, copy, *buffer));
        }
        post.free.push(original);
        Ok(())
    }

    /// Moves the messages that are due into their buffers. True if there were any.
    pub fn deliver(&mut self) -> Result<bool, Failure> {
        let post = &mut self.live.post;
        post.arrived.clear();
        while let Some((_, parcel)) = post.transit.take_due(self.now) {
            post.arrived.push(parcel);
        }
        post.arrived.sort_unstable();
        for index in 0..self.live.post.arrived.len() {
            let (_, letter, buffer) = self.live.post.arrived[index];
            self.store(letter, buffer)?;
        }
        Ok(!self.live.post.arrived.is_empty())
    }

    fn store(&mut self, letter: usize, index: usize) -> Result<(), Failure> {
        let Buffer { port, part, size, overflow, span } = &self.chart.buffers[index];
        part.iter().for_each(|&part| self.live.wake(part));
        let (post, model) = (&mut self.live.post, self.machine.model());
        let queue = &mut post.buffers[index];
        queue.push_back(letter);
        if size.is_none_or(|size| queue.len() <= size as usize) {
            return Ok(());
        }
        let dropped = if *overflow == Overflow::DiscardOldest { queue.pop_front() } else { queue.pop_back() };
        post.free.extend(dropped);
        let Letter { message, arguments } = &post.letters[dropped.unwrap_or(letter)];
        let shown = Shown(model, *message, arguments);
        if *overflow == Overflow::NeverHappens {
            return Err(failure(*span, format!("`{shown}` overflows the buffer of `{port}`, which must never happen")));
        }
        self.journal.remark(Some(self.now), format_args!("{port}: the full buffer drops {shown}"));
        Ok(())
    }
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Shown(model, message, arguments) = *self;
        let arguments: Vec<String> = arguments.iter().map(|argument| argument.text(model)).collect();
        match &arguments[..] {
            [] => formatter.write_str(model.name(message)),
            _ => write!(formatter, "{}({})", model.name(message), arguments.join(", ")),
        }
    }
}
