//! The exchange of ghost values between neighbouring ranks.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Communicator, HaloMessage};

/// An entry of a list that ranks share.
pub trait Entry: Copy {
    const WIDTH: usize;

    fn pack(&self, numbers: &mut [f64]);

    fn unpack(numbers: &[f64]) -> Self;
}

impl Entry for f64 {
    const WIDTH: usize = 1;

    fn pack(&self, numbers: &mut [f64]) {
        numbers[0] = *self;
    }

    fn unpack(numbers: &[f64]) -> Self {
        numbers[0]
    }
}

impl Entry for f32 {
    const WIDTH: usize = 1;

    fn pack(&self, numbers: &mut [f64]) {
        numbers[0] = (*self).into();
    }

    fn unpack(numbers: &[f64]) -> Self {
        numbers[0] as Self
    }
}

impl Entry for bool {
    const WIDTH: usize = 1;

    fn pack(&self, numbers: &mut [f64]) {
        numbers[0] = f64::from(*self);
    }

    fn unpack(numbers: &[f64]) -> Self {
        numbers[0] != 0.0
    }
}

impl<T: Entry, const N: usize> Entry for [T; N] {
    const WIDTH: usize = N * T::WIDTH;

    fn pack(&self, numbers: &mut [f64]) {
        (0..N).for_each(|i| self[i].pack(&mut numbers[i * T::WIDTH..]));
    }

    fn unpack(numbers: &[f64]) -> Self {
        std::array::from_fn(|i| T::unpack(&numbers[i * T::WIDTH..]))
    }
}

/// The owned entries that are ghosts of one neighbour, and the ghosts that it owns. Both list them in one order.
#[derive(Debug, Default)]
pub struct NeighbourEntries {
    pub rank: usize,
    pub lent: Vec<u32>,
    pub borrowed: Vec<u32>,
}

/// How ranks share the entries of a list. By default there are no ranks, and all are owned.
#[derive(Debug, Clone, Default)]
pub struct Halo(Option<Arc<Shared>>);

#[derive(Debug)]
struct Shared {
    communicator: Communicator,
    is_ghost: Vec<bool>,
    links: Vec<NeighbourEntries>,
    messages: Mutex<Vec<HaloMessage>>,
}

impl Halo {
    /// Makes the halo for a list of this `length`.
    pub fn new(communicator: Communicator, length: usize, mut links: Vec<NeighbourEntries>) -> Self {
        links.retain(|link| link.lent.len() + link.borrowed.len() > 0);
        let mut is_ghost = vec![false; length];
        links.iter().flat_map(|link| &link.borrowed).for_each(|&entry| is_ghost[entry as usize] = true);
        let message =
            |link: &NeighbourEntries| HaloMessage { rank: link.rank, outgoing: Vec::new(), incoming: Vec::new() };
        let messages = Mutex::new(links.iter().map(message).collect());
        Self(Some(Arc::new(Shared { communicator, is_ghost, links, messages })))
    }

    pub fn communicator(&self) -> Communicator {
        self.0.as_ref().map(|shared| shared.communicator).unwrap_or_default()
    }

    #[inline]
    pub fn owns(&self, entry: usize) -> bool {
        self.0.as_ref().is_none_or(|shared| !shared.is_ghost[entry])
    }

    /// The halo of another list, in which each entry of this one stands for some `entries`.
    pub fn map<I: IntoIterator<Item = usize>>(&self, length: usize, entries: impl Fn(usize) -> I) -> Self {
        let Some(shared) = &self.0 else { return Self::default() };
        let map = |list: &[u32]| list.iter().flat_map(|&entry| entries(entry as usize)).map(|new| new as u32).collect();
        let link = |link: &NeighbourEntries| NeighbourEntries {
            rank: link.rank,
            lent: map(&link.lent),
            borrowed: map(&link.borrowed),
        };
        Self::new(shared.communicator, length, shared.links.iter().map(link).collect())
    }

    /// The halo of the list with `width` entries for each of these.
    pub fn widen(&self, width: usize) -> Self {
        let length = self.0.as_ref().map_or(0, |shared| shared.is_ghost.len());
        self.map(width * length, |entry| width * entry..width * (entry + 1))
    }

    /// The halo of the list of the ascending `entries`. The owner of each must have it among its own.
    pub fn select(&self, entries: &[u32]) -> Self {
        let Some(shared) = &self.0 else { return Self::default() };
        let place = |entry: &u32| entries.binary_search(entry).ok().map(|place| place as u32);
        let mut is_wanted = vec![false; shared.is_ghost.len()];
        let mut links = Vec::new();
        entries.iter().for_each(|&entry| is_wanted[entry as usize] = true);
        shared.exchange(&mut is_wanted, true, |_, link, answers| {
            let lent = link.lent.iter().zip(answers).filter(|pair| bool::unpack(&[*pair.1])).map(|pair| pair.0);
            let lent = lent.filter_map(place);
            let borrowed = link.borrowed.iter().filter_map(place);
            links.push(NeighbourEntries { rank: link.rank, lent: lent.collect(), borrowed: borrowed.collect() });
        });
        Self::new(shared.communicator, entries.len(), links)
    }

    /// Gives the ghosts their owners' values.
    pub fn update<T: Entry>(&self, values: &mut [T]) {
        let Some(shared) = &self.0 else { return };
        shared.exchange(values, false, |values, link, numbers| {
            for (&entry, numbers) in link.borrowed.iter().zip(numbers.chunks_exact(T::WIDTH)) {
                values[entry as usize] = T::unpack(numbers);
            }
        });
    }

    /// Adds the ghosts' values to their owners'.
    pub fn add_to_owners(&self, values: &mut [f64]) {
        let Some(shared) = &self.0 else { return };
        shared.exchange(values, true, |values, link, numbers| {
            link.lent.iter().zip(numbers).for_each(|(&entry, number)| values[entry as usize] += number);
        });
    }

    pub fn fill_ghosts<T: Copy>(&self, values: &mut [T], value: T) {
        let ghosts = self.0.iter().flat_map(|shared| &shared.links).flat_map(|link| &link.borrowed);
        ghosts.for_each(|&entry| values[entry as usize] = value);
    }
}

impl Shared {
    /// Sends the lent entries, or the borrowed ones `back`, and calls `take` with what each neighbour has sent.
    fn exchange<T: Entry>(
        &self,
        values: &mut [T],
        back: bool,
        mut take: impl FnMut(&mut [T], &NeighbourEntries, &[f64]),
    ) {
        let mut messages = self.messages.lock().unwrap_or_else(PoisonError::into_inner);
        for (link, HaloMessage { outgoing, incoming, .. }) in self.links.iter().zip(&mut *messages) {
            let (sent, received) = if back { (&link.borrowed, &link.lent) } else { (&link.lent, &link.borrowed) };
            outgoing.resize(T::WIDTH * sent.len(), 0.0);
            incoming.resize(T::WIDTH * received.len(), 0.0);
            for (&entry, numbers) in sent.iter().zip(outgoing.chunks_exact_mut(T::WIDTH)) {
                values[entry as usize].pack(numbers);
            }
        }
        self.communicator.0.inspect(|world| world.exchange(&mut messages));
        self.links.iter().zip(&*messages).for_each(|(link, message)| take(values, link, &message.incoming));
    }
}
