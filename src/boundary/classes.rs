//! Numbers that are joined into classes: union and find.

pub struct Classes(Vec<usize>);

impl Classes {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The least member of a number's class.
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.find(one), self.find(other));
        self.0[one.max(other)] = one.min(other);
    }
}
