// A supply chain's sites on the map: the role of each, how full it is, and the colour of the customers that it serves.
const isChain = data.designs.some((own) => own.supplies.length > 0);
const candidates = new Set(data.candidates), plants = new Set(data.designs[0].supplies.map(([node]) => node));
const TERRITORIES = ["#0b7a75", "#8a4fbf", "#b3591b", "#3f7d20", "#c2408c", "#34508f", "#8c7a12", "#5aa0c8", "#7a3b3b", "#5f6b7a"];
let territory = new Map(), servedBy = new Map();

function roleOf(node) {
  if (!isChain) return "town";
  const passes = flows.through[node] > 0 || hubs.has(node);
  if (candidates.has(node)) return passes ? "open" : "shut";
  return plants.has(node) ? "plant" : passes ? "open" : "customer";
}

// The share of its capacity that a site uses, if it has one.
function fullness(node) {
  const capacity = hubs.get(node)?.capacity;
  return isChain && capacity ? flows.through[node] / capacity : undefined;
}
const level = (used) => (used >= 0.995 ? "full" : used >= 0.7 ? "busy" : "calm");

// A customer has the colour of the site from which it gets most. Sites take the colours in turn, from west to east.
function findTerritories() {
  const got = new Map();
  for (const route of isChain ? flows.active.filter((route) => route.arcs.length && !route.stays) : []) {
    const [site, customer] = nodesAlong(route).slice(-2);
    if (!got.has(customer)) got.set(customer, new Map());
    got.get(customer).set(site, (got.get(customer).get(site) ?? 0) + route.flow);
  }
  servedBy = new Map([...got].map(([customer, sites]) => [customer, [...sites].sort((a, b) => b[1] - a[1])[0][0]]));
  const serving = [...new Set([...got.values()].flatMap((sites) => [...sites.keys()]))].sort((a, b) => nodes.x[a] - nodes.x[b]);
  territory = new Map(serving.map((site, at) => [site, TERRITORIES[at % TERRITORIES.length]]));
}

function markOf(role, r) {
  if (role === "plant") return `M${-r} ${-r}H${r}V${r}H${-r}Z`;
  if (role === "open" || role === "shut") return `M0 ${-r}L${r} 0L0 ${r}L${-r} 0Z`;
  return `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
}
