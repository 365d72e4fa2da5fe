//! The sum, over clients, of the similarity of each one's best item.

use fixedbitset::FixedBitSet;

use super::interface::{Evaluator, Reward};
use crate::error::{Error, require};
use crate::lists::Lists;
use crate::tolerance::{CompensatedSum, all_whole};

pub struct FacilityLocation {
    /// For each item, its (client, similarity) pairs.
    serves: Lists<(u32, f64)>,
    /// For each client, its (item, similarity) pairs, best first.
    choices: Lists<(u32, f64)>,
}

impl FacilityLocation {
    /// `entries` lists (client, item, similarity), each pair at most once.
    pub fn new(items: usize, clients: usize, entries: &[(u32, u32, f64)]) -> Result<Self, Error> {
        let known = entries.iter().all(|&(client, item, _)| (client as usize) < clients && (item as usize) < items);
        require(known, "a similarity names no client or no item")?;
        let serves = Lists::group(items, entries.iter().map(|&(client, item, value)| (item, (client, value))));
        let mut choices = Lists::group(clients, entries.iter().map(|&(client, item, value)| (client, (item, value))));
        choices.sort_each(|a, b| b.1.total_cmp(&a.1));
        Ok(Self { serves, choices })
    }
}

impl Reward for FacilityLocation {
    fn items(&self) -> usize {
        self.serves.len()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        let members = FixedBitSet::with_capacity(self.items());
        Box::new(Served {
            reward: self,
            members,
            best: vec![0.0; self.choices.len()],
            value: CompensatedSum::default(),
        })
    }

    fn integral(&self) -> bool {
        all_whole(self.serves.items().iter().map(|entry| entry.1))
    }
}

struct Served<'a> {
    reward: &'a FacilityLocation,
    members: FixedBitSet,
    best: Vec<f64>,
    value: CompensatedSum,
}

impl Served<'_> {
    fn serve(&mut self, client: u32, similarity: f64) {
        self.value.add(similarity);
        self.value.add(-self.best[client as usize]);
        self.best[client as usize] = similarity;
    }
}

impl Evaluator for Served<'_> {
    fn gain(&mut self, item: u32) -> f64 {
        let served = self.reward.serves[item].iter();
        served.fold(0.0, |sum, &(client, similarity)| sum + (similarity - self.best[client as usize]).max(0.0))
    }

    fn insert(&mut self, item: u32) {
        self.members.insert(item as usize);
        for &(client, similarity) in &self.reward.serves[item] {
            if similarity > self.best[client as usize] {
                self.serve(client, similarity);
            }
        }
    }

    fn remove(&mut self, item: u32) {
        self.members.remove(item as usize);
        for &(client, similarity) in &self.reward.serves[item] {
            if similarity == self.best[client as usize] {
                let next = self.reward.choices[client].iter().find(|choice| self.members.contains(choice.0 as usize));
                self.serve(client, next.map_or(0.0, |choice| choice.1));
            }
        }
    }

    fn value(&mut self) -> f64 {
        self.value.value()
    }
}
