//! Places a tree graph in the unit square, with no crossing: the path between the beams runs down the left side, and
//! all that hangs on it fans out to the right.

pub(super) type Point = [f64; 2];

struct Tree<'a> {
    edges: &'a [[usize; 2]],
    places: Vec<Point>,
    /// The final particles that are placed, and all of them.
    leaves: usize,
    final_count: usize,
}

/// The place of each node. `top` and `bottom` are the legs of the beams.
pub(super) fn place(edges: &[[usize; 2]], final_count: usize, top: usize, bottom: usize) -> Vec<Point> {
    let mut tree = Tree { edges, places: vec![[0.0; 2]; edges.len() + 1], leaves: 0, final_count };
    let mut spine = vec![top];
    while let Some(next) = tree
        .children(spine[spine.len() - 1], &spine)
        .into_iter()
        .find(|&next| tree.reach(next, &spine).contains(&bottom))
    {
        spine.push(next);
    }
    let vertices = &spine[1..spine.len() - 1];
    let x = if vertices.len() == 1 { 0.2 } else { 0.36 };
    for &vertex in vertices {
        tree.fan_out(vertex, &spine, x);
    }
    let [first, last] = [vertices[0], vertices[vertices.len() - 1]].map(|vertex| tree.places[vertex][1]);
    let opening = if vertices.len() == 1 { 0.32 } else { 0.1 };
    (tree.places[top], tree.places[bottom]) = ([0.0, (first - opening).max(0.0)], [0.0, (last + opening).min(1.0)]);
    tree.places
}

impl Tree<'_> {
    fn children(&self, node: usize, behind: &[usize]) -> Vec<usize> {
        let neighbours = self.edges.iter().filter(|edge| edge.contains(&node)).map(|edge| edge[0] + edge[1] - node);
        neighbours.filter(|other| !behind.contains(other)).collect()
    }

    /// `node` and all beyond it.
    fn reach(&self, node: usize, behind: &[usize]) -> Vec<usize> {
        self.children(node, behind).into_iter().flat_map(|child| self.reach(child, &[node])).chain([node]).collect()
    }

    fn height(&self, node: usize, behind: &[usize]) -> usize {
        self.children(node, behind).into_iter().map(|child| 1 + self.height(child, &[node])).max().unwrap_or(0)
    }

    /// Places `node` at `x` and all beyond it to the right, and returns its y.
    fn fan_out(&mut self, node: usize, behind: &[usize], x: f64) -> f64 {
        let children = self.children(node, behind);
        let mut y = self.leaves as f64 / (self.final_count - 1) as f64;
        if children.is_empty() {
            self.leaves += 1;
        } else {
            let step = |tree: &Self, child| (1.0 - x) / (1 + tree.height(child, &[node])) as f64;
            y = children.iter().map(|&child| self.fan_out(child, &[node], x + step(self, child))).sum::<f64>()
                / children.len() as f64;
        }
        self.places[node] = [x, y];
        y
    }
}
