// The search for a site, a link or a demand.
const MOST_FOUND = 10;
// München, Muenchen and Munchen are one word.
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/ß/g, "ss").replace(/ø/g, "o").replace(/([aou])e/g, "$1");
let entries;

// All words must occur. Those that have them in the order typed, and as whole words, come first.
function search(query) {
  entries ??= [
    ...drawnNodes.map((node) => [`hub:${node}`, "Site", nodes.name[node]]),
    ...drawnLinks.map((arc) => [`link:${arc}`, "Link", linkName(arc)]),
    ...demands.origin.map((_, k) => [`demand:${k}`, "Demand", demandName(k)]),
  ].map(([what, kind, name]) => ({ what, text: `${kind}: ${name}`, words: ` ${plain(`${kind} ${name}`).replace(/[↔→()]/g, " ").split(/\s+/).join(" ")} ` }));
  const words = plain(query).split(/[\s→↔()]+/).filter((word) => word && !/^<?-?>?$/.test(word))
    .filter((word, at, all) => !((word === "from" && at < all.length - 1) || (word === "to" && at > 0)));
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

byId("search").addEventListener("input", (event) => search(event.target.value));
byId("search").addEventListener("click", (event) => search(event.target.value));
byId("finder").addEventListener("keydown", (event) => {
  const stops = [byId("search"), ...byId("found").querySelectorAll("button")], step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "Enter" && event.target === stops[0]) stops[1]?.click();
  if (!step) return;
  event.preventDefault();
  stops.at((stops.indexOf(event.target) + step) % stops.length).focus();
});
for (const leaving of ["pointerdown", "focusin"]) {
  document.addEventListener(leaving, (event) => event.target.closest?.("#finder") || byId("found").replaceChildren());
}
