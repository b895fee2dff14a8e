// The design, and its flows in the scenario and the state that are shown. A state is NORMAL, BACKUP or a failure.
// The failures are numbered as the links, then the nodes, and then the risks.
const data = JSON.parse(document.getElementById("data").textContent);
const { nodes, links, demands } = data;
const NORMAL = -1, BACKUP = -2, EACH_WAY = 1;
const byId = (id) => document.getElementById(id);
const routes = data.routes.map(([demand, flow, cost, state, scenario, arcs, supply]) => ({ demand, flow, cost, state, scenario, arcs, supply }));
const opened = new Map(data.open.map(([arc, capacity, cost, modules]) => [arc, { capacity: capacity ?? Infinity, cost, modules }]));
const hubs = new Map(data.hubs);
const shown = { scenario: 0, state: NORMAL, pick: "" };
let flows;

const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 2, maximumSignificantDigits: 3, roundingPriority: "morePrecision" });
const amount = (value) => (value === Infinity ? "no limit" : numbers.format(value));
const named = (name, ends) => (name ? `${name} (${ends})` : ends);
const linkName = (arc) => named(links.name[arc], `${nodes.name[links.tail[arc]]} ${links.twoWay[arc] ? "↔" : "→"} ${nodes.name[links.head[arc]]}`);
const FIRST_NODE = links.tail.length, FIRST_RISK = FIRST_NODE + nodes.name.length;
const linksDown = (state) => (state >= FIRST_RISK ? data.risks[state - FIRST_RISK][1] : state >= 0 && state < FIRST_NODE ? [state] : []);
const failureName = (state) => `${state >= FIRST_RISK ? data.risks[state - FIRST_RISK][0] : nodes.name[state - FIRST_NODE] ?? linkName(state)} down`;
const demandName = (k) => named(demands.name[k], `${nodes.name[demands.origin[k]] ?? (demands.product[k] || "Any supply")} → ${nodes.name[demands.destination[k]]}`);
const inScenario = (scenario) => scenario < 0 || scenario === shown.scenario;

function nodesAlong(route) {
  const visited = [route.supply ?? demands.origin[route.demand]];
  for (const arc of route.arcs) visited.push(visited.at(-1) === links.tail[arc] ? links.head[arc] : links.tail[arc]);
  return visited;
}

// Backups come on top of the normal routes. After a failure, a demand without other routes keeps its normal ones.
function addUpFlows() {
  const own = routes.filter((route) => inScenario(route.scenario));
  const moved = new Set(shown.state < 0 ? [] : own.filter((route) => route.state === shown.state).map((route) => route.demand));
  const active = own.filter((route) => route.state === shown.state || (route.state === NORMAL && !moved.has(route.demand)));
  const [forward, back] = [0, 1].map(() => new Float64Array(links.tail.length));
  const [sent, received, through] = [0, 1, 2].map(() => new Float64Array(nodes.name.length));
  for (const route of active) {
    const visited = nodesAlong(route);
    route.arcs.forEach((arc, hop) => {
      (visited[hop] === links.tail[arc] ? forward : back)[arc] += route.flow;
      if (hop > 0) through[visited[hop]] += route.flow;
    });
    if (route.supply !== undefined) through[visited[0]] += route.flow;
    if (route.state !== BACKUP) {
      if (route.supply === undefined) sent[visited[0]] += route.flow;
      received[visited.at(-1)] += route.flow;
    }
  }
  flows = { own, active, forward, back, sent, received, through };
}

const load = (arc) => flows.forward[arc] + flows.back[arc];
const throughput = (node) => flows.sent[node] + flows.received[node] + flows.through[node];

function utilisation(arc) {
  const held = links.twoWay[arc] === EACH_WAY ? Math.max(flows.forward[arc], flows.back[arc]) : load(arc);
  return held && held / opened.get(arc).capacity;
}
