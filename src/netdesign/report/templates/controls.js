// The search, the choice of scenario and state, and the pointer.
const MOST_FOUND = 10;
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
let entries;

function redraw() {
  addUpFlows();
  drawPick();
  drawView();
}

function pick(what) {
  const [kind, position] = what.split(":");
  // A demand that this scenario lacks is shown in one that has it.
  const scenarios = kind !== "demand" ? [] : [...data.routes.map((route) => [route[0], route[4]]), ...data.unserved.map((item) => [item[0], item[2]])]
    .filter(([demand]) => demand === Number(position)).map(([, scenario]) => scenario);
  if (scenarios.length && !scenarios.some(inScenario)) byId("scenario").value = shown.scenario = scenarios[0];
  shown.pick = what;
  byId("found").replaceChildren();
  redraw();
}

// All words must occur. Those that have them in the order typed, and as whole words, come first.
function search(query) {
  entries ??= [
    ...drawnNodes.map((node) => [`hub:${node}`, "Site", nodes.name[node]]),
    ...drawnLinks.map((arc) => [`link:${arc}`, "Link", linkName(arc)]),
    ...demands.origin.map((_, k) => [`demand:${k}`, "Demand", demandName(k)]),
  ].map(([what, kind, name]) => ({ what, text: `${kind}: ${name}`, words: ` ${plain(`${kind} ${name}`).replace(/[↔→()]/g, " ").split(/\s+/).join(" ")} ` }));
  const words = plain(query).split(/[\s→↔()]+/).filter((word) => word && !/^<?-?>?$/.test(word));
  const rank = (entry) => 2 * !entry.words.includes(words.join(" ")) + words.filter((word) => !entry.words.includes(` ${word} `)).length;
  const fitting = words.length ? entries.filter((entry) => words.every((word) => entry.words.includes(word))) : [];
  const found = byId("found");
  found.replaceChildren();
  for (const [, entry] of fitting.map((entry) => [rank(entry), entry]).sort(([a], [b]) => a - b).slice(0, MOST_FOUND)) {
    element(found, "button", entry.text).dataset.pick = entry.what;
  }
  if (words.length && (!fitting.length || fitting.length > MOST_FOUND)) {
    element(found, "p", fitting.length ? `and ${amount(fitting.length - MOST_FOUND)} more` : "Nothing has this name.", { className: "muted" });
  }
}

function offer(name, choices) {
  const select = byId(name);
  for (const [value, text] of choices) element(select, "option", text, { value });
  select.parentElement.hidden = choices.length < 2;
  select.addEventListener("change", () => {
    shown[name] = Number(select.value);
    redraw();
  });
}

offer("scenario", [...data.scenarios.entries()]);
offer("state", [
  [NORMAL, "the normal state"],
  ...(routes.some((route) => route.state === BACKUP) ? [[BACKUP, "routes and backups"]] : []),
  ...(data.survives ? [...opened.keys()].map((arc) => [arc, `${linkName(arc)} down`]) : []),
]);
byId("search").addEventListener("input", (event) => search(event.target.value));
byId("search").addEventListener("keydown", (event) => event.key === "Enter" && byId("found").querySelector("button")?.click());
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") pick("");
  if (event.key === "Enter" && event.target.matches("tr[data-pick]")) event.target.click();
});
document.addEventListener("click", (event) => {
  const what = event.target.closest("[data-pick]")?.dataset.pick;
  if (!what) return;
  view.zoom = 1;
  pick(what);
  byId("atlas").scrollIntoView({ block: "nearest" });
});

const showClosed = () => byId("closed").setAttribute("display", byId("show-closed").checked ? "inline" : "none");
byId("show-closed").checked = opened.size === 0;
byId("show-closed").addEventListener("change", showClosed);
showClosed();

const pixelOf = (event) => [event.clientX - map.getBoundingClientRect().left, event.clientY - map.getBoundingClientRect().top];
const pointers = new Map();
let dragged = 0;
byId("zoom-in").addEventListener("click", () => zoomBy(2));
byId("zoom-out").addEventListener("click", () => zoomBy(0.5));
map.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoomBy(event.deltaY < 0 ? 1.25 : 0.8, pixelOf(event));
}, { passive: false });
map.addEventListener("pointerdown", (event) => {
  dragged = pointers.size ? Infinity : 0;
  pointers.set(event.pointerId, pixelOf(event));
});
map.addEventListener("pointermove", (event) => {
  if (!pointers.has(event.pointerId)) return;
  const [before, now] = [pointers.get(event.pointerId), pixelOf(event)];
  const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  pointers.set(event.pointerId, now);
  dragged += apart(before, now);
  if (other) return zoomBy(apart(now, other) / (apart(before, other) || 1), other);
  view.x -= (now[0] - before[0]) / view.scale;
  view.y -= (now[1] - before[1]) / view.scale;
  drawView();
});
for (const ending of ["pointerup", "pointercancel"]) window.addEventListener(ending, (event) => pointers.delete(event.pointerId));
map.addEventListener("click", (event) => dragged < 6 && pick(event.target.dataset.node ? `hub:${event.target.dataset.node}` : nearestTo(pixelOf(event))));

redraw();
new ResizeObserver(drawView).observe(byId("frame"));
