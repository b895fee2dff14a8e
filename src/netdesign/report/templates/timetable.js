// A terminal's departure board. The diagram keeps what leaves it or arrives there.
byId("terminal")?.addEventListener("change", ({ target: { value, selectedOptions } }) => {
  for (const row of byId("board").tBodies[0].rows) row.hidden = value !== "" && row.dataset.from !== value;
  for (const line of byId("diagram").querySelectorAll("path")) line.classList.toggle("other", value !== "" && ![line.dataset.from, line.dataset.to].includes(value));
  byId("board-title").textContent = value === "" ? "Departures" : `Departures from ${selectedOptions[0].textContent}`;
  countRows();
});
