// What a site of a supply chain receives and sends, by product and by partner.
const MOST_PARTNERS = 6;

function addTotals(parent, title, sums) {
  if (!sums.size) return;
  const table = element(parent, "table"), head = element(element(table, "thead"), "tr"), body = element(table, "tbody");
  element(head, "th", title);
  element(head, "th", data.unit || "Quantity", { className: "number" });
  const rows = [...sums].sort((a, b) => b[1] - a[1]), rest = rows.length > MOST_PARTNERS + 1 ? rows.splice(MOST_PARTNERS) : [];
  if (rest.length) rows.push([`${rest.length} others`, sum(rest.map(([, flow]) => flow))]);
  for (const [name, flow] of rows) {
    const row = element(body, "tr");
    element(row, "td", name);
    element(row, "td", amount(flow), { className: "number" });
  }
}

function listTotals(parent, node, listed) {
  const [products, sources, targets] = [new Map(), new Map(), new Map()];
  const add = (sums, name, flow) => name && sums.set(name, (sums.get(name) ?? 0) + flow);
  for (const route of listed.filter((route) => route.state !== BACKUP)) {
    const visited = nodesAlong(route), at = visited.indexOf(node);
    add(products, demands.product[route.demand], route.flow);
    add(sources, nodes.name[visited[at - 1]], route.flow);
    add(targets, nodes.name[visited[at + 1]], route.flow);
  }
  const tables = element(parent, "div", "", { className: "totals" });
  for (const [title, sums] of [["Product", products], ["From", sources], ["To", targets]]) addTotals(tables, title, sums);
}
