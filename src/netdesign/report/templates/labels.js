// Places the sites' names so that none covers another. The picked, the hubs and the busiest come first; zooming in shows more.
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "600 12px system-ui, sans-serif";
const LABEL_HEIGHT = 18, LONGEST_LABEL = 28, PIXELS_A_LABEL = 4500;
const labelTexts = nodes.name.map((name) => ([...name].length > LONGEST_LABEL ? `${[...name].slice(0, LONGEST_LABEL - 1).join("")}…` : name));
const labelWidths = Object.create(null);
const SIDES = [[0, -1], [1, 0], [-1, 0], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const DISTANCES = [0, 12, 26];  // a name that stands apart gets a line to its site
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

function drawLabels() {
  const frame = map.getBoundingClientRect();
  const taken = [...document.querySelectorAll("#zoom, #scale, #credit")].map((element) => element.getBoundingClientRect())
    .map((own) => [own.left - frame.left, own.top - frame.top, own.right - frame.left, own.bottom - frame.top]);
  const isPicked = (node) => dots.get(node).classList.contains("picked");
  const visible = drawnNodes.map((node) => [node, ...nodeInPixels(node)]).filter(([, x, y]) => x > 0 && y > 0 && x < view.width && y < view.height);
  const failed = new Set([shown.state - FIRST_NODE, ...linksDown(shown.state).flatMap((arc) => [links.tail[arc], links.head[arc]])]);
  const rank = (node) => (failed.has(node) ? 5 : isPicked(node) && dots.size < 60 ? 4 : { open: 3, plant: 2, shut: 1 }[roleOf(node)] ?? 3 * hubs.has(node));
  visible.sort(([a], [b]) => rank(b) - rank(a) || isPicked(b) - isPicked(a) || throughput(b) - throughput(a));
  const marks = visible.map(([node, x, y]) => [x - radius[node], y - radius[node], x + radius[node], y + radius[node]]);
  const most = Math.max(30, (view.width * view.height) / PIXELS_A_LABEL), labels = byId("labels");
  const isSparse = visible.length < 2 * most;
  const siteMarks = isChain ? marks.filter((_, at) => rank(visible[at][0]) > 1) : [], hasRoom = siteMarks.length <= Math.max(12, most / 6);
  let leaders = "";
  labels.replaceChildren();
  for (const [node, x, y] of visible.slice(0, 4 * most)) {
    const isSite = failed.has(node) || (isChain && rank(node) > 1), role = roleOf(node);
    const text = labelTexts[node] + (failed.has(node) && node === shown.state - FIRST_NODE ? " (down)" : fullness(node) === undefined || !hasRoom ? "" : ` (${Math.round(100 * fullness(node))}%)`);
    if (isChain && !isSite && !isPicked(node) && !(role === "shut" ? hasRoom : isSparse)) continue;
    const width = (labelWidths[text] ??= ruler.measureText(text).width + 6);
    const free = (isSparse || isSite ? DISTANCES : [0]).flatMap((distance) => SIDES.map((side) => [...side, distance])).map(([across, down, distance]) => {
      const away = (radius[node] + 0.5 + distance) * (across && down ? 0.8 : 1);
      const left = x + across * (away + width / 2) - width / 2, top = y + down * (away + LABEL_HEIGHT / 2) - LABEL_HEIGHT / 2;
      return [left, top, left + width, top + LABEL_HEIGHT, distance && `M${x} ${y}l${across * (away + 3)} ${down * (away + 3)}`];
    }).filter((own) => own[0] > 0 && own[1] > 0 && own[2] < view.width && own[3] < view.height && !taken.some((other) => overlap(own, other)));
    // Only the name of a picked, a failed or an open site, or in a crowd one of the first few, may cover another site.
    const mayCover = isSite || isPicked(node) || (!isSparse && labels.childElementCount < most / 2.5);
    const place = free.find((own) => !marks.some((mark) => overlap(own, mark))) ?? (mayCover ? free.find((own) => !siteMarks.some((mark) => overlap(own, mark))) ?? free[0] : undefined);
    if (place && labels.childElementCount < most) {
      taken.push(place);
      leaders += place[4] || "";
      shape(labels, "text", { x: place[0] + 3, y: place[1] + 13, "data-node": node, class: role }).textContent = text;
    }
  }
  byId("leaders").setAttribute("d", leaders);
}
