//! Paths through the links that are open at one time.

/// Directed links between numbered nodes.
pub(crate) struct Graph {
    /// For each sender, its receivers in ascending order.
    receivers: Vec<Vec<u32>>,
}

impl Graph {
    pub fn new(nodes: usize) -> Self {
        Self { receivers: vec![Vec::new(); nodes] }
    }

    /// Opens or closes one direction of a link, and returns whether that changed the graph.
    pub fn set(&mut self, sender: u32, receiver: u32, open: bool) -> bool {
        let in_range = (receiver as usize) < self.receivers.len();
        let Some(receivers) = self.receivers.get_mut(sender as usize).filter(|_| in_range) else {
            return false;
        };
        match (receivers.binary_search(&receiver), open) {
            (Err(position), true) => receivers.insert(position, receiver),
            (Ok(position), false) => drop(receivers.remove(position)),
            _ => return false,
        }
        true
    }

    pub fn is_open(&self, sender: u32, receiver: u32) -> bool {
        self.receivers
            .get(sender as usize)
            .is_some_and(|receivers| receivers.binary_search(&receiver).is_ok())
    }

    /// Whether every link of `path` is open.
    pub fn is_path_open(&self, path: &[u32]) -> bool {
        path.windows(2).all(|step| self.is_open(step[0], step[1]))
    }

    /// A shortest path, including both endpoints.
    pub fn path(&self, from: u32, to: u32) -> Option<Vec<u32>> {
        let mut previous: Vec<Option<u32>> = vec![None; self.receivers.len()];
        self.search(from, |sender, receiver| {
            receiver != from
                && previous[receiver as usize].is_none()
                && previous[receiver as usize].replace(sender).is_none()
        });
        previous[to as usize]?;
        let mut path: Vec<u32> =
            std::iter::successors(Some(to), |node| previous[*node as usize]).collect();
        path.reverse();
        Some(path)
    }

    /// Labels each node with the lowest node number in its connected component, counting only
    /// bidirectional links between `alive` nodes.
    pub fn components(&self, alive: &[bool]) -> Vec<u32> {
        let mut components: Vec<u32> = (0..self.receivers.len() as u32).collect();
        for first in 0..self.receivers.len() as u32 {
            if components[first as usize] == first && alive[first as usize] {
                self.search(first, |sender, receiver| {
                    let joins = components[receiver as usize] != first
                        && alive[receiver as usize]
                        && self.is_open(receiver, sender);
                    if joins {
                        components[receiver as usize] = first;
                    }
                    joins
                });
            }
        }
        components
    }

    /// Breadth-first search. `enter` is called for each link, and returns whether to continue from its
    /// receiver.
    fn search(&self, from: u32, mut enter: impl FnMut(u32, u32) -> bool) {
        let mut queue = vec![from];
        let mut next = 0;
        while let Some(&sender) = queue.get(next) {
            queue.extend(
                self.receivers[sender as usize].iter().filter(|receiver| enter(sender, **receiver)),
            );
            next += 1;
        }
    }
}
