const map = document.getElementById("map");
const chooser = document.getElementById("demand");
const routeRows = [...document.querySelectorAll("#routes tbody tr")];
const linkRows = [...document.querySelectorAll("#links tbody tr")];

// Highlight these arcs, their nodes and these table rows, and say what they are.
function pick(arcs, rows, text) {
  for (const element of document.querySelectorAll(".picked")) element.classList.remove("picked");
  for (const arc of arcs) {
    const link = document.getElementById(`arc-${arc}`);
    link.classList.add("picked");
    for (const node of link.dataset.ends.split(" ")) document.getElementById(`node-${node}`).classList.add("picked");
  }
  for (const row of rows) row.classList.add("picked");
  map.classList.toggle("picking", arcs.length > 0);
  document.getElementById("picked").textContent = text;
}

function pickDemand(commodity) {
  chooser.value = commodity;
  const rows = routeRows.filter((row) => row.dataset.commodity === commodity);
  const lines = rows.map((row) => `${row.querySelector(".flow").textContent} by ${row.querySelector(".path").textContent}`);
  pick(rows.flatMap((row) => row.dataset.arcs.split(" ").filter(Boolean)), rows, lines.join("\n"));
}

function pickLink(arc) {
  chooser.value = "";
  const users = routeRows.filter((row) => row.dataset.arcs.split(" ").includes(arc));
  const text = `${document.querySelector(`#arc-${arc} title`).textContent}, on ${users.length} routes`;
  pick([arc], [...users, ...linkRows.filter((row) => row.dataset.arc === arc)], text);
}

chooser.addEventListener("change", () => pickDemand(chooser.value));
for (const row of [...routeRows, ...linkRows]) {
  row.addEventListener("click", () => {
    if (row.dataset.arc) pickLink(row.dataset.arc);
    else pickDemand(row.dataset.commodity);
    map.scrollIntoView({ block: "nearest" });
  });
}
for (const link of map.querySelectorAll(".link")) link.addEventListener("click", () => pickLink(link.id.slice(4)));
document.getElementById("show-closed").addEventListener("change", (event) => {
  document.getElementById("closed").setAttribute("display", event.target.checked ? "inline" : "none");
});

const view = map.viewBox.baseVal;
const whole = { x: view.x, y: view.y, width: view.width, height: view.height };

function zoom(factor, centre = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) {
  const level = Math.min(Math.max((whole.width / view.width) * factor, 1), 64);
  const shrink = whole.width / level / view.width;
  view.x = centre.x - (centre.x - view.x) * shrink;
  view.y = centre.y - (centre.y - view.y) * shrink;
  view.width *= shrink;
  view.height *= shrink;
  if (level === 1) Object.assign(view, whole);
  map.style.setProperty("--zoom", level);
  map.classList.toggle("zoomed", level >= 3);
}

document.getElementById("zoom-in").addEventListener("click", () => zoom(2));
document.getElementById("zoom-out").addEventListener("click", () => zoom(0.5));
map.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
  zoom(event.deltaY < 0 ? 1.25 : 0.8, pointer);
}, { passive: false });
map.addEventListener("pointermove", (event) => {
  if (event.buttons !== 1 || event.pointerType === "touch") return;
  const scale = map.getScreenCTM().a;
  view.x -= event.movementX / scale;
  view.y -= event.movementY / scale;
});
