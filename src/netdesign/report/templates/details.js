// What runs over the picked link, site or demand: in words, as a list of routes, and on the map. All names go in as text.
const MOST_LISTED = 100;
const money = (value) => `${amount(value)} ${data.currency}`.trim();

function element(parent, tag, text = "", properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }, properties));
}

function lossWords(pick) {
  if (!(pick in design.losses)) return "";
  const failing = pick.startsWith("hub") && !isChain ? "nothing can pass through it, while it still sends and receives" : "it fails";
  return ` If ${failing}, ${design.losses[pick] === "0" ? "all can still be served" : `${design.losses[pick]} goes unserved`}.`;
}

function aboutRisk(risk) {
  const [name, arcs] = data.risks[risk], routes = flows.active.filter((route) => route.arcs.some((arc) => arcs.includes(arc)));
  return { title: name, text: `${opening()}It takes down ${arcs.map(linkName).join(", ")}, over which ${amount(sum(routes.map((route) => route.flow)))} runs.${lossWords(`risk:${risk}`)}`, routes, arcs, nodes: [] };
}

const stateName = (state) => (state === NORMAL ? "" : state === BACKUP ? "with the backups" : `with ${failureName(state)}`);
const whereWords = (scenario, state) => [data.scenarios.length ? `in ${data.scenarios[scenario]}` : "", stateName(state)].filter(Boolean).join(", ");
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const paying = () => flows.own.filter((route) => route.state === NORMAL);

// Each answer starts with the scenario and the state that its figures are from.
function opening() {
  const state = whereWords(shown.scenario, shown.state) || (byId("state").options.length > 1 ? "in the normal state" : "");
  const where = [data.periods.length ? `in ${data.periods[shown.period]}` : "", state].filter(Boolean).join(", ");
  return where ? `${capital(where)}: ` : "";
}

function peakWords(pick) {
  const [most, scenario, state] = design.peaks[pick] ?? [];
  const isShown = scenario === shown.scenario && state === shown.state;
  return most === undefined || isShown ? "" : ` It needs most, ${amount(most)}, ${whereWords(scenario, state) || "in the normal state"}.`;
}

// A fixed cost is paid once. The others are those of the normal state in the scenario that is shown.
function costWords(fixed, others) {
  const parts = Object.entries(others).filter(([, cost]) => cost > 0).map(([name, cost]) => {
    const weighted = data.weights.length ? `, or ${amount(cost * weightOf(-1))} with the weight ${amount(weightOf(-1))}` : "";
    return ` ${name}${shown.state === NORMAL ? "" : " in the normal state"}: ${money(cost)}${weighted}.`;
  });
  return (fixed ? ` Fixed cost: ${money(fixed)}.` : "") + parts.join("");
}

function aboutLink(arc) {
  const link = opened.get(arc), [tail, head] = [links.tail[arc], links.head[arc]];
  const about = { title: linkName(arc), text: "Not open.", routes: [], arcs: [arc], nodes: [tail, head] };
  if (!link) return about;
  const ways = [`${amount(flows.forward[arc])} to ${nodes.name[head]}`, ...(links.twoWay[arc] ? [`${amount(flows.back[arc])} to ${nodes.name[tail]}`] : [])];
  const holds = link.capacity === Infinity ? "It has no limit" : `It holds ${amount(link.capacity)}${["", " each way", " for both ways"][links.twoWay[arc]]}, and is ${Math.round(100 * utilisation(arc))}% full`;
  const transport = sum(paying().map((route) => (route.arcs.includes(arc) ? route.flow * unitCostAt(route, route.arcs.indexOf(arc)) : 0)));
  const byWay = [tail, head].map((end) => sum(paying().map((route) => (nodesAlong(route)[route.arcs.indexOf(arc)] === end ? route.flow : 0))));
  const tariff = sum(byWay.map((load) => (load && arc in data.tariffs ? Math.min(...data.tariffs[arc].map(([least, rate]) => rate * Math.max(load, least))) : 0)));
  const costs = costWords(link.cost, { "Flow cost": transport, Tariff: tariff }) || " It costs nothing.";
  about.text = `${opening()}Carries ${ways.join(" and ")}. ${holds}.${link.modules ? ` Modules: ${link.modules}.` : ""}${peakWords(`link:${arc}`)}${costs}${lossWords(`link:${arc}`)}`;
  about.routes = flows.active.filter((route) => route.arcs.includes(arc));
  return about;
}

function givesWords(node) {
  const given = new Map();
  for (const { supply, flow } of flows.active.filter((route) => route.supply?.node === node)) given.set(supply.product, (given.get(supply.product) ?? 0) + flow);
  const products = [...given].filter(([product]) => product).map(([product, flow]) => `${amount(flow)} ${product}`);
  return supplies.some((supply) => supply.node === node) ? `Gives ${amount(sum([...given.values()]))}${products.length ? ` (${products.join(", ")})` : ""}` : "";
}

function aboutSite(node) {
  const hub = hubs.get(node), [sent, received, through] = [flows.sent[node], flows.received[node], flows.through[node]];
  const own = sent && received ? `Sends ${amount(sent)} and receives ${amount(received)}` : sent ? `Sends ${amount(sent)}` : received ? `Receives ${amount(received)}` : "";
  const passes = (through || hub) && roleOf(node) !== "plant" ? `${amount(through)} passes through` : "";
  const does = [givesWords(node), own, passes, flows.stock[node] ? `${amount(flows.stock[node])} stays in stock` : ""].filter(Boolean).join(". ") || "Nothing starts, ends or passes here";
  const size = roleOf(node) === "shut" ? " It stays closed." : hub && roleOf(node) !== "plant" ? ` It is ${isChain ? "open" : "a hub"}${hub.capacity === null ? "" : ` for up to ${amount(hub.capacity)}`}${hub.size ? ` (${hub.size})` : ""}.` : "";
  const lacks = sum(design.unserved.filter(([k, , , scenario]) => demands.destination[k] === node && inScenario(scenario)).map(([, part]) => part));
  const costs = costWords((hub?.cost ?? 0) + sum(supplies.map((supply) => (supply.node === node ? supply.cost : 0))), {
    Supply: sum(paying().map((route) => (route.supply?.node === node ? route.flow * route.supply.unitCost : 0))),
    Handling: node in design.handling ? sum(paying().map((route) => (passedBy(route).includes(node) ? route.flow * design.handling[node] : 0))) : 0,
  });
  const text = `${opening()}${does}.${lacks ? ` Unserved: ${amount(lacks)}.` : ""}${size}${peakWords(`hub:${node}`)}${costs}${lossWords(`hub:${node}`)}`;
  return { title: nodes.name[node], text, routes: flows.active.filter((route) => nodesAlong(route).includes(node)), arcs: [], nodes: [node], site: node };
}

function aboutDemand(k) {
  const about = { title: demandName(k), routes: [], arcs: [], nodes: [demands.origin[k], demands.destination[k]] };
  if (!inScenario(demands.scenario[k] ?? -1)) {
    return { ...about, text: `There is no such demand in ${data.scenarios[shown.scenario]}. It belongs to ${data.scenarios[demands.scenario[k]]}.` };
  }
  const own = flows.own.filter((route) => route.demand === k);
  const listed = [...new Set([...flows.active.filter((route) => route.demand === k), ...own.filter((route) => route.state === BACKUP)])];
  const left = design.unserved.filter(([demand, , , scenario]) => demand === k && inScenario(scenario));
  const unserved = left.length ? ` Unserved: ${amount(sum(left.map(([, part]) => part)))}.${costWords(0, { Penalty: sum(left.map(([, part, penalty]) => part * penalty)) })}` : "";
  const others = routes.filter((route) => route.demand === k && route.state < 0 && !inScenario(route.scenario));
  const text = `${opening()}Demand: ${amount(demands.amount[k])}.${unserved}${listed.some((route) => route.state === BACKUP) ? " The route is purple, and its backup green and dashed." : ""}${others.length ? ` The map shows the scenario ${data.scenarios[shown.scenario]}.` : ""}`;
  return { ...about, text, routes: listed, others, nodes: [...about.nodes, ...listed.flatMap(nodesAlong)] };
}

function listRoutes(parent, listed, most = MOST_LISTED) {
  const table = element(element(parent, "div", "", { className: "scroll" }), "table", "", { id: "routes" });
  const head = element(element(table, "thead"), "tr"), body = element(table, "tbody");
  ["Route", "Quantity", "Cost", ...(data.weights.length ? ["Weighted"] : [])].forEach((text, column) => element(head, "th", text, { className: column ? "number" : "" }));
  for (const route of listed.toSorted((a, b) => a.scenario - b.scenario || b.flow - a.flow).slice(0, most)) {
    const row = element(body, "tr", "", { tabIndex: 0 });
    const waits = [route.start !== undefined && !route.supply ? "from stock" : "", route.stays ? "into stock" : ""].filter(Boolean).join(", ");
    const role = waits ? ` (${waits})` : route.state === NORMAL ? "" : route.state === BACKUP ? " (backup)" : " (rerouted)";
    row.dataset.pick = `demand:${route.demand}${route.scenario < 0 ? "" : `@${route.scenario}`}`;
    element(row, "td", nodesAlong(route).map((node, at) => (route.times ? `${nodes.name[node]} ${route.times[at]}` : nodes.name[node])).join(" → ") + (demands.product[route.demand] ? `: ${demands.product[route.demand]}` : "") + role + (route.scenario < 0 ? "" : `, in ${data.scenarios[route.scenario]}`));
    const costs = route.state === NORMAL ? [1, weightOf(route.scenario)].map((weight) => amount(weight * costOf(route))) : ["–", "–"];
    for (const text of [amount(route.flow), ...costs.slice(0, data.weights.length ? 2 : 1)]) element(row, "td", text, { className: "number" });
  }
  if (listed.length <= 7) return;
  const count = element(parent, "p", `${listed.length > most ? `The largest ${most} of ` : ""}${amount(listed.length)} routes. `, { className: "muted" });
  if (most === Infinity) return table.parentElement.classList.add("all");
  element(count, "button", "Show all", { className: "screen" }).addEventListener("click", () => {
    for (const old of [table.parentElement, count]) old.remove();
    listRoutes(parent, listed, Infinity);
  });
}

// After a failure, the routes that the moved demands had before.
function oldRoutes(listed) {
  const moved = new Set(listed.filter((route) => route.state >= 0).map((route) => route.demand));
  return flows.own.filter((route) => route.state === NORMAL && moved.has(route.demand));
}

function aboutFailure() {
  const listed = flows.active.filter((route) => route.state >= 0), count = new Set(listed.map((route) => route.demand)).size;
  const text = count ? `${amount(sum(listed.map((route) => route.flow)))} of ${count} ${count > 1 ? "demands takes" : "demand takes"} another way. The old routes are grey, and the new ones green and dashed.` : "Nothing needs another way.";
  return { title: failureName(shown.state), text, routes: listed, arcs: [], nodes: [] };
}

function traceRoutes(about) {
  for (const arc of new Set(oldRoutes(about.routes).flatMap((route) => route.arcs))) shape(byId("trace"), "path", { d: outline(arc), class: "before", "data-arc": arc, "stroke-width": 8 });
  for (const isStandby of [false, true]) {
    const carried = new Map(isStandby ? [] : about.arcs.map((arc) => [arc, 0]));
    for (const route of about.routes.filter((route) => (route.state !== NORMAL) === isStandby)) {
      for (const arc of route.arcs) carried.set(arc, (carried.get(arc) ?? 0) + route.flow);
    }
    const heaviest = box([...carried.values()])[1] || 1;
    for (const [arc, flow] of carried) {
      shape(byId("trace"), "path", { d: outline(arc), class: isStandby ? "standby" : "", "data-arc": arc, "stroke-width": 1.2 + 4 * (flow / heaviest || 0.5) });
    }
  }
}

function drawPick() {
  const [kind, position] = shown.pick.split(":"), panel = byId("picked");
  const about = { link: aboutLink, hub: aboutSite, risk: aboutRisk, demand: aboutDemand }[kind]?.(Number(position)) ?? (shown.state >= 0 ? aboutFailure() : undefined);
  for (const marked of document.querySelectorAll(".picked")) marked.classList.remove("picked");
  for (const parent of [panel, byId("trace")]) parent.replaceChildren();
  map.classList.toggle("picking", Boolean(about));
  if (!about) return;
  for (const row of document.querySelectorAll(`[data-pick="${shown.pick}"], [data-pick^="${shown.pick}@"]`)) row.classList.add("picked");
  for (const node of about.nodes) dots.get(node)?.classList.add("picked");
  if (shown.pick) element(panel, "button", "×", { className: "close", ariaLabel: "Close" }).addEventListener("click", () => pick(""));
  // The answer lies over the half of the map that the pick is not in.
  panel.classList.toggle("left", about.nodes.length > 0 && nodes.x[about.nodes.at(-1)] > view.x);
  element(panel, "h3", about.title);
  element(panel, "p", about.text);
  if (isChain && about.site !== undefined) listTotals(panel, about.site, about.routes);
  panel.scrollTop = 0;
  if (about.routes.length) listRoutes(panel, [...about.routes, ...(about.others ?? [])]);
  traceRoutes(about);
}
