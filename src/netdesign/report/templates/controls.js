// The choice of period, scenario and state, and the pointer.
function redraw() {
  if (design !== data.designs[shown.period] && data.designs[shown.period]) showPeriod();
  const parts = ["period", "scenario", "state"].filter((name) => !byId(name).parentElement.hidden).map((name) => byId(name).selectedOptions[0].textContent);
  byId("showing").textContent = parts.length ? `The map shows ${parts.join(", ")}.` : "";
  addUpFlows();
  findTerritories();
  drawPick();
  drawView();
}

// A pick may go on with a scenario and a state to show, as in link:4@0@7.
function pick(whole) {
  const [what, ...where] = whole.split("@"), [kind, position] = what.split(":");
  // Where the page has no routes for a state, it shows the normal one.
  if (where[1] && ![...byId("state").options].some((option) => option.value === where[1])) where[1] = String(NORMAL);
  ["scenario", "state"].forEach((name, at) => {
    if ([...byId(name).options].some((option) => option.value === where[at])) byId(name).value = shown[name] = Number(where[at]);
  });
  // A demand that this scenario lacks is shown in one that has it.
  if (kind === "demand" && !inScenario(demands.scenario[position] ?? -1)) byId("scenario").value = shown.scenario = demands.scenario[position];
  const period = kind === "period" ? Number(position) : kind === "demand" ? demands.period[position] : -1;
  // The stock that waits for a demand shows in the periods before.
  if (period >= 0 && !(kind === "demand" && routes.some((route) => route.demand === Number(position)))) byId("period").value = shown.period = period;
  shown.pick = kind === "period" ? "" : what;
  byId("found").replaceChildren();
  redraw();
}

function offer(name, choices) {
  const select = byId(name);
  select.replaceChildren();
  for (const [value, text] of choices) element(select, "option", text, { value });
  select.parentElement.hidden = choices.length < 2;
  select.value = shown[name] = choices.some(([value]) => value === shown[name]) ? shown[name] : choices[0]?.[0] ?? 0;
}

function offerStates() {
  const failures = { links: [...opened.keys()], hubs: [...hubs.keys()].map((node) => FIRST_NODE + node), risks: data.risks.map((_, risk) => FIRST_RISK + risk) };
  offer("state", [
    [NORMAL, "the normal state"],
    ...(routes.some((route) => route.state === BACKUP) ? [[BACKUP, "routes and backups"]] : []),
    ...design.survives.flatMap((kind) => failures[kind]).map((state) => [state, failureName(state)]),
  ]);
}

function showPeriod() {
  loadPeriod();
  offerStates();
  drawClosed();
  for (const part of document.querySelectorAll("[data-period]")) part.hidden = Number(part.dataset.period) !== shown.period;
  countRows();
}

offer("period", [...data.periods.slice(0, data.designs.length).entries()]);
offer("scenario", [...data.scenarios.entries()]);
offerStates();
for (const name of ["period", "scenario", "state"]) {
  byId(name).addEventListener("change", (event) => {
    shown[name] = Number(event.target.value);
    redraw();
  });
}
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") pick("");
  if (event.key === "Enter" && event.target.matches("tr[data-pick]")) event.target.click();
});
document.addEventListener("click", (event) => {
  const what = event.target.closest("[data-pick]")?.dataset.pick;
  if (event.target.matches("button.all")) {
    const isAll = event.target.closest(".card").querySelector(".scroll").classList.toggle("all");
    Object.assign(event.target, { textContent: isAll ? "Show fewer" : "Show all", ariaExpanded: isAll });
  }
  if (!what) return;
  view.zoom = 1;
  pick(what);
  byId("frame").scrollIntoView({ block: "nearest" });
});

byId("show-closed").checked = opened.size === 0;
byId("show-closed").addEventListener("change", drawClosed);
drawClosed();

const pixelOf = (event) => [event.clientX - map.getBoundingClientRect().left, event.clientY - map.getBoundingClientRect().top];
const pointers = new Map();
let dragged = 0;
byId("zoom-in").addEventListener("click", () => zoomBy(2));
byId("zoom-out").addEventListener("click", () => zoomBy(0.5));
map.addEventListener("keydown", (event) => {
  const [across, down, factor] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1], "+": [0, 0, 2], "=": [0, 0, 2], "-": [0, 0, 0.5] }[event.key] ?? [];
  if (across === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  view.x += (80 * across) / view.scale;
  view.y += (80 * down) / view.scale;
  zoomBy(factor ?? 1);
});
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

// A table that does not fit its box says how many rows it has. That depends on the width of the screen.
function countRows() {
  for (const note of document.querySelectorAll(".card .rows")) {
    const box = note.previousElementSibling;
    note.hidden = !box.classList.contains("all") && box.scrollHeight <= box.clientHeight + 1;
  }
}

// A browser that comes back to the page may put its own values in the controls, after this script has run.
window.addEventListener("pageshow", () => setTimeout(() => {
  for (const name of ["period", "scenario", "state"]) shown[name] = Number(byId(name).value);
  drawClosed();
  redraw();
}));
redraw();
countRows();
window.addEventListener("resize", countRows);
for (const moment of ["beforeprint", "afterprint"]) {
  window.addEventListener(moment, () => {
    document.body.classList.toggle("printing", moment === "beforeprint");
    drawView();
  });
}
new ResizeObserver(drawView).observe(byId("frame"));
