// Choosing a plan: an entry of the list, or a place on a segment.
let chosen = entries[data.first];

const isFaulty = (entry) => entry.kind === "faulty" || entry.state.endsWith("misreported");

function rowsOf(entry) {
  if (entry.rows) return entry.rows;
  if (entry.segment) return rowsBetween(entry.segment, entry.share);
  if (!entry.toggles) return null;
  const rows = [...membersOf(entry, "toggles")].map((number) => data.rows[number]);
  return rows.sort((a, b) => naturally(a[0], b[0]) || naturally(a[1], b[1]));
}

// The ends of a pickable segment agree in their whole variables, so each mixture of them is a solution.
function rowsBetween({ a, b }, share) {
  const [first, last] = [new Map(rowsOf(a)), new Map(rowsOf(b))];
  return [...new Set([...first.keys(), ...last.keys()])].map((name) => {
    const [from, to] = [first.get(name) ?? "0", last.get(name) ?? "0"];
    return [name, from === to ? from : String((1 - share) * from + share * to)];
  });
}

function placeOn({ segment, share }) {
  const values = between(segment, share);
  const label = `Between ${segment.a.label} and ${segment.b.label}`;
  return { segment, share, label, values, texts: values.map((value) => grouped(value, 7)), state: segment.proven ? "Pareto optimal" : "feasible" };
}

const beats = (other, entry) => entry.state.startsWith("dominated") && other.values.every((value, k) => data.signs[k] * (value - entry.values[k]) <= 0);

function neighbourOf(entry) {
  const front = drawn.filter((other) => other.kind === "front" && other !== entry);
  const others = front.some((other) => beats(other, entry)) ? front.filter((other) => beats(other, entry)) : front;
  const apart = (other) => Math.hypot(...ranges.map((r, k) => (other.values[k] - entry.values[k]) / (r.high - r.low || 1)));
  return entry.values && least(others, apart);
}

function showValues(entry, neighbour) {
  const compared = (k) => {
    const places = Math.min(20, most([entry, neighbour], ({ texts }) => (texts[k].split(".")[1] || "").length));
    const change = Number((entry.values[k] - neighbour.values[k]).toFixed(places));
    return change ? `${grouped(Math.abs(change))} ${change > 0 ? "more" : "less"} than ${neighbour.label}` : `as in ${neighbour.label}`;
  };
  const tile = (name, k) => element("div", "", name, element("strong", "", entry.texts[k]), element("span", "quiet", neighbour ? compared(k) : ""));
  byId("values").replaceChildren(...(entry.values ? data.objectives.map(tile) : []));
}

// At a corner, the rate is that of the segment on which the first objective gains.
function showRates(entry) {
  const gains = ({ a, b }) => (entry === a || entry === b) && data.signs[0] * (a.values[0] + b.values[0] - 2 * entry.values[0]) < 0;
  const { a, b } = entry.segment ?? segments.find(gains) ?? {};
  const rates = a ? { [data.objectives[1]]: (b.values[0] - a.values[0]) / (b.values[1] - a.values[1]) } : entry.rates;
  const sentence = ([name, rate]) => {
    const isMaximised = data.signs[data.objectives.indexOf(name)] < 0;
    const change = `${(isMaximised ? -rate : rate) < 0 ? "lowers" : "raises"} ${data.objectives[0]} by ${grouped(Math.abs(rate), 4)}`;
    return rate ? `Here, one unit ${isMaximised ? "less" : "more"} of ${name} ${change}.` : "";
  };
  byId("rates").textContent = rates === null ? "No rate could be confirmed here." : Object.entries(rates ?? {}).map(sentence).join(" ");
}

function markInList(entry) {
  const list = byId("list");
  list.querySelector(".chosen")?.classList.remove("chosen");
  const row = list.querySelector("tbody").rows[entry.number];
  if (!row) return;
  row.classList.add("chosen");
  if (row.offsetTop < list.scrollTop + 50 || row.offsetTop > list.scrollTop + list.clientHeight - 30) list.scrollTop = row.offsetTop - 150;
}

// The point's own plan comes first, and the others are compared with it.
function showAlternatives(point, plan) {
  const all = [point, ...data.alternatives.filter((other) => other.of === point.number)];
  const at = all.indexOf(plan);
  const scope = all.length < point.plans ? `The result's file has ${grouped(point.plans)}.` : point.exhaustive ? "It is proved that there is no other." : "There may be more.";
  byId("alternatives").hidden = !point.plans;
  byId("which-plan").textContent = `Plan ${at + 1} of ${all.length}. ${scope}${at ? " What differs from plan 1 is marked." : ""}`;
  for (const [id, direction] of [["previous-plan", -1], ["next-plan", 1]]) {
    byId(id).disabled = !all[at + direction];
    byId(id).onclick = () => choose(point, all[at + direction]);
  }
}

function choose(point, entry = point) {
  chosen = point;
  markInList(point);
  showAlternatives(point, entry);
  const first = entry === point ? undefined : { ...point, label: "plan 1", rows: rowsOf(point) };
  const [rows, neighbour] = [rowsOf(entry), first ?? neighbourOf(entry)];
  const [cx, cy] = entry.values ? project(entry.values) : [0, 0];
  for (const [name, value] of Object.entries({ cx, cy, r: entry.values ? 12 : 0 })) byId("ring")?.setAttribute(name, value);
  byId("name").textContent = first ? entry.label : entries.length > 1 ? `${entry.label}: ${entry.state}` : `The plan: ${entry.state}`;
  byId("along").hidden = !entry.segment;
  if (entry.segment) byId("along").control.value = entry.share;
  byId("findings").className = isFaulty(entry) ? "faulty" : "";
  byId("findings").replaceChildren(...(entry.findings || []).map((finding) => element("p", "", finding)));
  showValues(entry, neighbour);
  showRates(entry);
  showSpares(entry.spares);
  showSchedule(entry.tasks, first?.tasks);
  showNetwork(entry, rows);
  showPlan(rows, first?.rows);
  showGauges("limits", "The tightest limits", ["", "used", "limit"], entry.limits);
  showGauges("busy", "The busiest resources", ["", "busy for", "out of"], entry.busy);
  showDifference(rows, neighbour, neighbour && beats(neighbour, entry));
  byId("download").hidden = !rows;
  byId("download").onclick = () => download(entry);
}

function chooseOnSegment(segment, share) {
  const [from, to] = partWithin(segment);
  choose(placeOn({ segment, share: Math.max(from, Math.min(to, share)) }));
}

function chooseClicked(click) {
  const { place, stacked } = clicked(click);
  if (place) choose(placeOn(place));
  // Points that lie on one spot take turns.
  else if (stacked.length) choose(stacked[(stacked.indexOf(chosen) + 1) % stacked.length]);
}

function step(direction) {
  const at = chosen.number ?? (chosen.segment.a.number + chosen.segment.b.number) / 2;
  const ahead = entries.filter((entry) => isWithin(entry) && direction * (entry.number - at) > 0);
  if (ahead.length) choose(ahead.at(direction > 0 ? 0 : -1));
}

// Draws everything again, after a change of the limits, the axes or the window.
function refresh() {
  const within = entries.filter(isWithin);
  const pieces = segments.filter((segment) => partWithin(segment));
  const rows = byId("list").querySelector("tbody").rows;
  for (const entry of entries) rows[entry.number].hidden = !isWithin(entry);
  const limited = limits.some((limit) => limit !== null);
  const onSegments = segments.length ? `, and all or part of ${pieces.length} of ${segments.length} segments` : "";
  byId("count").textContent = limited
    ? `Within these limits: ${grouped(within.length)} of ${grouped(entries.length)} points${onSegments}.`
    : "Set a limit on any objective to narrow the choice.";
  byId("clear").hidden = !limited;
  byId("list-hint").textContent = scrollHint(byId("list"), within.length);
  if (!byId("picture").hidden) drawFront();

  const piece = chosen.segment && pieces.includes(chosen.segment) ? chosen.segment : pieces.find((segment) => segment.pickable);
  byId("chosen").hidden = !within.length && !piece;
  if (piece && (piece === chosen.segment || !within.length)) chooseOnSegment(piece, chosen.share ?? 0.5);
  else if (within.length) choose(least(within, (entry) => Math.abs(entry.number - (chosen.number ?? chosen.segment.a.number))));
}

function download(entry) {
  const guarded = (cell) => (/^'*[=+\-@\s]/.test(cell) && Number.isNaN(Number(cell)) ? `'${cell}` : cell);
  const csv = (row) => row.map((cell) => `"${guarded(cell).replaceAll('"', '""')}"`).join(",");
  const text = [data.columns, ...rowsOf(entry)].map(csv).join("\r\n");
  const href = URL.createObjectURL(new Blob(["\ufeff", text, "\r\n"], { type: "text/csv" }));
  Object.assign(element("a"), { href, download: `${entry.label}.csv` }).click();
}

function buildList() {
  const blank = data.objectives.map(() => "–");
  // The verdict comes before the values, so that no number of objectives can push it out of sight.
  const verdict = (entry) => element("span", isFaulty(entry) ? "verdict faulty" : "verdict", entry.state.replace(", ", ",\n"));
  const rows = entries.map((entry) => [entry.label, verdict(entry), ...(entry.texts || blank)]);
  byId("list").append(table(["", "verdict", ...data.objectives], rows, [0, 1]));
  byId("list").onclick = (click) => {
    const row = click.target.closest("tbody tr");
    if (row) choose(entries[row.sectionRowIndex]);
  };
}

function buildPicture() {
  const richest = [...ranges.keys()].sort((a, b) => ranges[b].count - ranges[a].count);
  const shown = [...richest.slice(0, 2).sort((a, b) => a - b), richest[2]];
  const menus = ["across", "up", "colour"].slice(0, data.objectives.length).map(byId);
  byId("colour").parentNode.hidden = menus.length < 3;
  menus.forEach((menu, i) => {
    menu.append(...data.objectives.map((name) => element("option", "", name)));
    menu.selectedIndex = shown[i];
    menu.onchange = () => {
      // An objective that is shown already trades places with the one that it replaces.
      const other = shown.indexOf(menu.selectedIndex);
      if (other >= 0) menus[other].selectedIndex = shown[other] = shown[i];
      shown[i] = menu.selectedIndex;
      refresh();
    };
  });
  byId("key").textContent = data.key;
  byId("front").onclick = chooseClicked;
}

function start() {
  buildList();
  byId("overview").hidden = byId("previous").hidden = byId("next").hidden = entries.length < 2;
  byId("overview-title").textContent = data.heading;
  byId("picture").hidden = data.objectives.length < 2 || !drawn.length || entries.length < 2;
  if (!byId("picture").hidden) buildPicture();
  byId("narrowing").hidden = drawn.length < 2;
  if (drawn.length > 1) byId("sliders").append(...data.objectives.map((_, k) => limitControl(k, refresh)));
  byId("clear").addEventListener("click", refresh);
  byId("previous").onclick = () => step(-1);
  byId("next").onclick = () => step(1);
  byId("along").oninput = (change) => chooseOnSegment(chosen.segment, change.target.valueAsNumber);
  document.onkeydown = (press) => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[press.key];
    if (direction && !press.target.matches("select, input")) step(direction);
  };
  refresh();
  // A scroll bar that comes with the content changes the width, as a resized window does.
  let width = byId("chosen").clientWidth;
  new ResizeObserver(() => {
    if (width !== (width = byId("lines").clientWidth)) requestAnimationFrame(refresh);
  }).observe(byId("lines"));
}

start();
