// What runs over the picked link, site or demand: in words, as a list of routes, and on the map. All names go in as text.
const MOST_LISTED = 100;

function element(parent, tag, text = "", properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }, properties));
}

function lossWords(pick) {
  if (!(pick in data.losses)) return "";
  const failing = pick.startsWith("hub") ? "nothing can pass through it, while it still sends and receives" : "it fails";
  return ` If ${failing}, ${data.losses[pick] === "0" ? "all can still be served" : `${data.losses[pick]} goes unserved`}.`;
}

function aboutRisk(risk) {
  const [name, arcs] = data.risks[risk], routes = flows.active.filter((route) => route.arcs.some((arc) => arcs.includes(arc)));
  return { title: name, text: `It takes down ${arcs.map(linkName).join(", ")}.${lossWords(`risk:${risk}`)}`, routes, arcs, nodes: [] };
}

function aboutLink(arc) {
  const link = opened.get(arc), [tail, head] = [links.tail[arc], links.head[arc]];
  const about = { title: linkName(arc), text: "Not open.", routes: [], arcs: [arc], nodes: [tail, head] };
  if (!link) return about;
  const ways = [`${amount(flows.forward[arc])} to ${nodes.name[head]}`, ...(links.twoWay[arc] ? [`${amount(flows.back[arc])} to ${nodes.name[tail]}`] : [])];
  const holds = link.capacity === Infinity ? "It has no limit" : `It holds ${amount(link.capacity)}${["", " each way", " for both ways"][links.twoWay[arc]]}, and is ${Math.round(100 * utilisation(arc))}% full`;
  about.text = `Carries ${ways.join(" and ")}. ${holds}. ${link.modules ? `Modules: ${link.modules}. ` : ""}Cost: ${amount(link.cost)}.${lossWords(`link:${arc}`)}`;
  about.routes = flows.active.filter((route) => route.arcs.includes(arc));
  return about;
}

function aboutSite(node) {
  const hub = hubs.has(node) ? ` It is a hub${hubs.get(node) === null ? "" : ` for up to ${amount(hubs.get(node))}`}.` : "";
  const text = `Sends ${amount(flows.sent[node])} and receives ${amount(flows.received[node])}; ${amount(flows.through[node])} passes through${shown.state === BACKUP ? ", with the backups" : ""}.${hub}${lossWords(`hub:${node}`)}`;
  return { title: nodes.name[node], text, routes: flows.active.filter((route) => nodesAlong(route).includes(node)), arcs: [], nodes: [node] };
}

function aboutDemand(k) {
  const own = flows.own.filter((route) => route.demand === k);
  const listed = [...new Set([...flows.active.filter((route) => route.demand === k), ...own.filter((route) => route.state === BACKUP)])];
  const unserved = data.unserved.filter(([demand, , scenario]) => demand === k && inScenario(scenario)).reduce((sum, [, left]) => sum + left, 0);
  const others = routes.filter((route) => route.demand === k && route.state < 0 && !inScenario(route.scenario));
  const text = `Demand: ${amount(demands.amount[k])}.${unserved ? ` Unserved: ${amount(unserved)}.` : ""}${listed.some((route) => route.state === BACKUP) ? " The route is purple, and its backup green and dashed." : ""}${others.length ? ` The map shows the scenario ${data.scenarios[shown.scenario]}.` : ""}`;
  return { title: demandName(k), text, routes: listed, others, arcs: [], nodes: [demands.origin[k], demands.destination[k], ...listed.flatMap(nodesAlong)] };
}

function listRoutes(parent, listed, most = MOST_LISTED) {
  const table = element(element(parent, "div", "", { className: "scroll" }), "table", "", { id: "routes" });
  const head = element(element(table, "thead"), "tr"), body = element(table, "tbody");
  ["Route", "Flow", "Cost"].forEach((text, column) => element(head, "th", text, { className: column ? "number" : "" }));
  for (const route of listed.toSorted((a, b) => a.scenario - b.scenario || b.flow - a.flow).slice(0, most)) {
    const row = element(body, "tr", "", { tabIndex: 0 });
    const role = route.state === NORMAL ? "" : route.state === BACKUP ? " (backup)" : " (rerouted)";
    row.dataset.pick = `demand:${route.demand}`;
    element(row, "td", nodesAlong(route).map((node) => nodes.name[node]).join(" → ") + role + (route.scenario < 0 ? "" : `, in ${data.scenarios[route.scenario]}`));
    for (const value of [route.flow, route.cost]) element(row, "td", amount(value), { className: "number" });
  }
  if (listed.length <= 7) return;
  const count = element(parent, "p", `${listed.length > most ? `The largest ${most} of ` : ""}${amount(listed.length)} routes. `, { className: "muted" });
  if (most === Infinity) return table.parentElement.classList.add("all");
  element(count, "button", "Show all", { className: "screen" }).addEventListener("click", () => {
    for (const old of [table.parentElement, count]) old.remove();
    listRoutes(parent, listed, Infinity);
  });
}

function traceRoutes(about) {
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
  const about = { link: aboutLink, hub: aboutSite, risk: aboutRisk, demand: aboutDemand }[kind]?.(Number(position));
  for (const marked of document.querySelectorAll(".picked")) marked.classList.remove("picked");
  for (const parent of [panel, byId("trace")]) parent.replaceChildren();
  map.classList.toggle("picking", Boolean(about));
  if (!about) return;
  for (const row of document.querySelectorAll(`[data-pick="${shown.pick}"], [data-pick^="${shown.pick}@"]`)) row.classList.add("picked");
  for (const node of about.nodes) dots.get(node)?.classList.add("picked");
  element(panel, "h3", about.title);
  element(panel, "p", about.text);
  if (about.routes.length) listRoutes(panel, [...about.routes, ...(about.others ?? [])]);
  traceRoutes(about);
}
