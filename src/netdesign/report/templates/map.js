// Draws the map. Land and links are in the page's units and zoom as one; sites, arrows and labels are placed in pixels.
const map = byId("map");
const view = { zoom: 1, x: data.frame.width / 2, y: data.frame.height / 2, scale: 1, width: 0, height: 0 };
const MOST_ZOOM = 200, MOST_ARROWS = 1500;
const showsChanges = "compares" in byId("atlas").dataset;
const drawnLinks = [...new Set(data.designs.flatMap((own) => [...own.open.map(([arc]) => arc), ...Object.keys(own.changes).map(Number)]))];
const drawnNodes = [...new Set([...links.tail, ...links.head])];
const box = (values) => values.reduce(([least, most], value) => [Math.min(least, value), Math.max(most, value)], [Infinity, -Infinity]);
const extent = [nodes.x, nodes.y].map((values) => box(values)).map(([least, most]) => Math.max(most - least, 100));
const isDrawn = (arc) => opened.has(arc) || (showsChanges && arc in design.changes);
let radius = [];

function shape(parent, tag, attributes = {}) {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

// The ends of a link's curve and its control point.
function curve(arc) {
  const [ax, ay, bx, by] = [links.tail[arc], links.head[arc]].flatMap((node) => [nodes.x[node], nodes.y[node]]);
  const length = Math.hypot(bx - ax, by - ay) || 1;
  const aside = (links.bend[arc] * Math.min(0.08 * length + 3, 24)) / length;
  return [ax, ay, (ax + bx) / 2 - aside * (by - ay), (ay + by) / 2 + aside * (bx - ax), bx, by];
}

function pointOn([ax, ay, cx, cy, bx, by], t) {
  return [(1 - t) ** 2 * ax + 2 * t * (1 - t) * cx + t * t * bx, (1 - t) ** 2 * ay + 2 * t * (1 - t) * cy + t * t * by];
}

const curves = [];
const outline = (arc) => `M${(curves[arc] ??= curve(arc)).slice(0, 2)}Q${curves[arc].slice(2)}`;
const inPixels = (x, y) => [(x - view.x) * view.scale + view.width / 2, (y - view.y) * view.scale + view.height / 2];
const nodeInPixels = (node) => inPixels(nodes.x[node], nodes.y[node]);
const lines = new Map(drawnLinks.map((arc) => [arc, shape(byId("lines"), "path", { id: `arc-${arc}`, d: outline(arc) })]));
const arrows = new Map(drawnLinks.filter((arc) => !links.twoWay[arc] && drawnLinks.length <= (isChain ? 0 : MOST_ARROWS)).map((arc) => [arc, shape(byId("arrows"), "path", { d: "M6 0L-4 4.5V-4.5Z" })]));
const dots = new Map(drawnNodes.map((node) => [node, shape(byId("dots"), "path", { id: `node-${node}`, class: "node" })]));
// The sites lie over their customers.
for (const node of [...candidates, ...plants]) if (dots.has(node)) byId("dots").append(dots.get(node));

function drawClosed() {
  const isShown = byId("show-closed").checked;
  if (isShown) byId("closed").setAttribute("d", links.tail.map((_, arc) => (isDrawn(arc) ? "" : outline(arc))).join(""));
  byId("closed").setAttribute("display", isShown ? "inline" : "none");
}

// What is down is drawn over all else, with a cross.
function drawFailure() {
  const down = linksDown(shown.state), node = shown.state - FIRST_NODE;
  byId("failed").setAttribute("d", down.map(outline).join(""));
  const places = [...down.map((arc) => inPixels(...pointOn(curves[arc], 0.5))), ...(node in nodes.name ? [nodeInPixels(node)] : [])];
  byId("crosses").setAttribute("d", places.map(([x, y]) => `M${x - 8} ${y - 8}l16 16m0 -16l-16 16`).join(""));
}

function colourOf(arc) {
  if (linksDown(shown.state).includes(arc)) return "down";
  if (showsChanges) return design.changes[arc] ?? "same";
  return load(arc) === 0 ? "empty" : isChain && utilisation(arc) < 0.995 ? "lane" : level(utilisation(arc));
}

// Marks shrink where many sites share the screen.
const markSize = () => Math.min(1, Math.max(0.25, (view.scale * Math.sqrt((extent[0] * extent[1]) / drawnNodes.length)) / 95));

function drawFlows() {
  const size = markSize();
  const heaviest = box(drawnLinks.map(load))[1] || 1, busiest = box(drawnNodes.map(throughput))[1] || 1;
  for (const [arc, line] of lines) {
    line.setAttribute("class", `link ${colourOf(arc)}`);
    line.setAttribute("stroke-width", (0.7 + size * ((showsChanges && arc in design.changes ? 2 : 0.8) + (7 * load(arc)) / heaviest)).toFixed(1));
    arrows.get(arc)?.setAttribute("class", colourOf(arc));
    const colour = colourOf(arc) === "lane" && roleOf(links.head[arc]) === "customer" ? territory.get(links.tail[arc]) : "";
    for (const mark of [line, arrows.get(arc)].filter(Boolean)) {
      mark.setAttribute("display", isDrawn(arc) ? "inline" : "none");
      mark.style.setProperty("--colour", colour ?? "");
    }
  }
  const fixed = { plant: 7, open: 10, shut: 4 + 6 * size };
  radius = nodes.name.map((_, node) => fixed[roleOf(node)] ?? 1 + size * (2.5 + 9 * Math.sqrt(throughput(node) / busiest)));
  for (const [node, dot] of dots) {
    const role = roleOf(node), used = fullness(node);
    dot.setAttribute("d", markOf(role, Number(radius[node].toFixed(1))));
    dot.classList.toggle("hub", hubs.has(node));
    Object.assign(dot.dataset, { role, level: used === undefined ? "" : level(used) });
    dot.style.setProperty("--territory", territory.get(role === "customer" ? servedBy.get(node) : node) ?? "");
  }
  const short = new Set(design.unserved.filter(([, , , scenario]) => inScenario(scenario)).map(([k]) => demands.destination[k]));
  byId("lacking").setAttribute("d", [...short].map((node) => `M${nodeInPixels(node)}${markOf("town", radius[node] + 4).replace("M", "m")}`).join(""));
}

function drawScale() {
  if (!data.frame.degrees) return;
  const north = ((data.frame.equator - view.y) * data.frame.degrees * Math.PI) / 180;
  const kmAPixel = (111.195 * data.frame.degrees) / Math.cosh(north) / view.scale;
  const power = 10 ** Math.floor(Math.log10(110 * kmAPixel));
  const km = [5, 2, 1].map((factor) => factor * power).find((length) => length <= 110 * kmAPixel);
  // It is part of the drawing, so that a printed page scales it with the map.
  const [bar, text] = byId("scale").children, width = km / kmAPixel;
  bar.setAttribute("d", `M10 ${view.height - 16}v7h${width}v-7`);
  Object.entries({ x: 10 + width / 2, y: view.height - 14 }).forEach(([name, value]) => text.setAttribute(name, value));
  text.textContent = `${amount(km)} km`;
}

function drawView() {
  [view.width, view.height] = [map.clientWidth, map.clientHeight];
  const margin = Math.min(50, view.width / 16);
  view.scale = view.zoom * Math.max(Math.min((view.width - 2 * margin) / extent[0], (view.height - 2 * margin - 16) / extent[1]), 0.01);
  // The centre stays among the sites.
  for (const [axis, middle, span] of [["x", data.frame.width / 2, extent[0]], ["y", data.frame.height / 2, extent[1]]]) {
    const play = (span / 2) * (1 - 1 / view.zoom ** 2);
    view[axis] = Math.min(Math.max(view[axis], middle - play), middle + play);
  }
  // With a viewBox, a printed page scales all of it alike.
  map.setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
  map.classList.toggle("zoomed", view.zoom > 1);
  byId("world").setAttribute("transform", `translate(${inPixels(0, 0)}) scale(${view.scale})`);
  drawFlows();
  for (const [node, dot] of dots) dot.setAttribute("transform", `translate(${nodeInPixels(node)})`);
  const size = 0.3 + 0.8 * markSize();
  for (const [arc, arrow] of arrows) {
    const [ax, ay, , , bx, by] = curves[arc];
    const angle = (Math.atan2(by - ay, bx - ax) * 180) / Math.PI;
    arrow.setAttribute("transform", `translate(${inPixels(...pointOn(curves[arc], 0.5))}) rotate(${angle}) scale(${size})`);
  }
  drawFailure();
  drawScale();
  drawLabels();
}

function zoomBy(factor, [x, y] = [view.width / 2, view.height / 2]) {
  const zoom = Math.min(Math.max(view.zoom * factor, 1), MOST_ZOOM);
  const closer = (1 - view.zoom / zoom) / view.scale;
  Object.assign(view, { zoom, x: view.x + (x - view.width / 2) * closer, y: view.y + (y - view.height / 2) * closer });
  drawView();
}

// The site or else the link nearest to a pixel, so that a finger need not hit a thin line.
function nearestTo([x, y]) {
  const nearest = (items, distance) => items.map((item) => [distance(item), item]).reduce((a, b) => (b[0] < a[0] ? b : a), [Infinity]);
  const [fromNode, node] = nearest(drawnNodes, (node) => Math.hypot(nodeInPixels(node)[0] - x, nodeInPixels(node)[1] - y) - radius[node]);
  const [fromLink, arc] = nearest(drawnLinks.filter(isDrawn), (arc) => {
    const points = [0, 0.25, 0.5, 0.75, 1].map((t) => inPixels(...pointOn(curves[arc], t)));
    return Math.min(...points.slice(1).map(([bx, by], step) => {
      const [ax, ay] = points[step];
      const t = Math.min(Math.max(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1), 0), 1);
      return Math.hypot(ax + t * (bx - ax) - x, ay + t * (by - ay) - y);
    }));
  });
  return fromNode < 2 || fromNode < Math.min(fromLink, 10) ? `hub:${node}` : fromLink < 10 ? `link:${arc}` : "";
}
