// The design, and its flows in the scenario and the state that are shown. A state is NORMAL, BACKUP or a failure.
// The failures are numbered as the links, then the nodes, and then the risks.
const data = JSON.parse(document.getElementById("data").textContent);
const { nodes, links, demands } = data;
const NORMAL = -1, BACKUP = -2, EACH_WAY = 1;
const byId = (id) => document.getElementById(id);
const shown = { period: 0, scenario: 0, state: NORMAL, pick: "" };
let design, supplies, routes, opened, hubs;

// A leg is what one period has of a route that waits as stock.
function loadPeriod() {
  design = data.designs[shown.period];
  supplies = design.supplies.map(([node, product, unitCost, cost]) => ({ node, product, unitCost, cost }));
  routes = design.routes.map(([demand, flow, state, scenario, arcs, supply, unitCosts, [start, passesEnd, stays] = []], at) => ({ times: design.times[at], demand, flow, state, scenario, arcs, supply: supplies[supply], unitCosts, start, passesEnd, stays }));
  opened = new Map(design.open.map(([arc, capacity, cost, unitCost, modules]) => [arc, { capacity: capacity ?? Infinity, cost, unitCost, modules }]));
  hubs = new Map(design.hubs.map(([node, capacity, cost, size]) => [node, { capacity, cost, size }]));
}
loadPeriod();
let flows;

const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 2, maximumSignificantDigits: 3, roundingPriority: "morePrecision" });
const amount = (value) => (value === Infinity ? "no limit" : numbers.format(value));
const named = (name, ends) => (name ? `${name} (${ends})` : ends);
const linkName = (arc) => named(links.name[arc], `${nodes.name[links.tail[arc]]} ${links.twoWay[arc] ? "↔" : "→"} ${nodes.name[links.head[arc]]}`);
const FIRST_NODE = data.firstNode, FIRST_RISK = FIRST_NODE + nodes.name.length;
const linksDown = (state) => (state >= FIRST_RISK ? data.risks[state - FIRST_RISK][1] : state >= 0 && state < FIRST_NODE ? [state] : []);
const failureName = (state) => `${state >= FIRST_RISK ? data.risks[state - FIRST_RISK][0] : nodes.name[state - FIRST_NODE] ?? linkName(state)} down`;
const demandName = (k) => named(demands.name[k], `${nodes.name[demands.origin[k]] ?? (demands.product[k] || "Any supply")} → ${nodes.name[demands.destination[k]]}`) + (demands.period[k] >= 0 ? ` in ${data.periods[demands.period[k]]}` : "");
const inScenario = (scenario) => scenario < 0 || scenario === shown.scenario;

function nodesAlong(route) {
  const visited = [route.start ?? route.supply?.node ?? demands.origin[route.demand]];
  for (const arc of route.arcs) visited.push(visited.at(-1) === links.tail[arc] ? links.head[arc] : links.tail[arc]);
  return visited;
}

// No cost here holds a weight. Only a normal route pays.
const unitCostAt = (route, hop) => route.unitCosts?.[hop] ?? opened.get(route.arcs[hop]).unitCost;
const passedBy = (route) => nodesAlong(route).filter((_, at) => (at === 0 ? route.supply : at < route.arcs.length || route.passesEnd));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const costOf = (route) => route.flow * sum([route.supply?.unitCost ?? 0, ...route.arcs.map((_, hop) => unitCostAt(route, hop)), ...passedBy(route).map((node) => design.handling[node] ?? 0)]);
const weightOf = (scenario) => data.weights[scenario < 0 ? shown.scenario : scenario];

// The part of a failure's route that lies on a normal route of its demand has stayed as it is, and pays as before.
function withoutUnmoved(route, normal) {
  const same = normal.get(route.demand)?.find((other) => other.supply === route.supply && String(other.arcs) === String(route.arcs));
  const stays = Math.min(route.flow, same?.flow ?? 0), moves = route.flow - stays > 1e-6 * route.flow ? route.flow - stays : 0;
  return [{ ...same, flow: route.flow - moves }, { ...route, flow: moves }].filter((part) => part.flow > 0);
}

// Backups come on top of the normal routes. After a failure, a demand without other routes keeps its normal ones.
function addUpFlows() {
  const own = routes.filter((route) => inScenario(route.scenario));
  const moved = new Set(shown.state < 0 ? [] : own.filter((route) => route.state === shown.state).map((route) => route.demand));
  const normal = new Map([...moved].map((demand) => [demand, []]));
  for (const route of own) if (route.state === NORMAL) normal.get(route.demand)?.push(route);
  const active = own.filter((route) => route.state === shown.state || (route.state === NORMAL && !moved.has(route.demand)))
    .flatMap((route) => (route.state >= 0 ? withoutUnmoved(route, normal) : route));
  const [forward, back] = [0, 1].map(() => new Float64Array(links.tail.length));
  const [sent, received, through, stock] = [0, 1, 2, 3].map(() => new Float64Array(nodes.name.length));
  for (const route of active) {
    const visited = nodesAlong(route);
    route.arcs.forEach((arc, hop) => {
      (visited[hop] === links.tail[arc] ? forward : back)[arc] += route.flow;
      if (hop > 0) through[visited[hop]] += route.flow;
    });
    if (route.supply !== undefined) through[visited[0]] += route.flow;
    if (route.passesEnd) through[visited.at(-1)] += route.flow;
    if (route.state !== BACKUP) {
      if (route.supply === undefined && route.start === undefined) sent[visited[0]] += route.flow;
      (route.stays ? stock : received)[visited.at(-1)] += route.flow;
    }
  }
  flows = { own, active, forward, back, sent, received, through, stock };
}

const load = (arc) => flows.forward[arc] + flows.back[arc];
const throughput = (node) => flows.sent[node] + flows.received[node] + flows.through[node];

function utilisation(arc) {
  const held = links.twoWay[arc] === EACH_WAY ? Math.max(flows.forward[arc], flows.back[arc]) : load(arc);
  return held && held / opened.get(arc).capacity;
}
