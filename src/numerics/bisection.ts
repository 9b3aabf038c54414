/** Where a function that changes sign between two parameters is zero, by bisection. */
export function rootOf(g: (t: number) => number, from: number, to: number): number {
  const startsLow = g(from) < g(to);
  let [near, far] = [from, to];
  for (let halving = 0; halving < 54; halving++) {
    const middle = (near + far) / 2;
    if (g(middle) < 0 === startsLow) near = middle;
    else far = middle;
  }
  return (near + far) / 2;
}
