"use strict";
// Names from users reach the page only as text nodes, never as markup.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const entries = data.entries;
const drawn = entries.filter((entry) => entry.values);
const FILLS = ["#9CCBEC", "#F3C96B", "#8FD6BF", "#E6BCD3", "#F6F0A0", "#F0B48A", "#D9D9D9"];
let chosen = data.first;

function element(tag, ...children) {
  const node = document.createElement(tag);
  for (const child of children.flat()) node.append(child);
  return node;
}

function shape(tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return node;
}

function table(header, rows) {
  const line = (tag, cells) => element("tr", cells.map((cell) => element(tag, cell)));
  return element("table", element("thead", line("th", header)), element("tbody", rows.map((row) => line("td", row))));
}

function fill(id, title, content) {
  if (!content) return byId(id).replaceChildren();
  const frame = element("div", content);
  frame.className = "scroll";
  byId(id).replaceChildren(element("h3", title), frame);
}

const plain = (value) => String(Number(value.toPrecision(12)));

const ranges = data.objectives.map((_, k) => {
  const values = drawn.map((entry) => entry.values[k]).sort((a, b) => a - b);
  return { low: values[0], high: values.at(-1), count: new Set(values).size };
});

function scale(k, from, to) {
  const { low, high } = ranges[k];
  const margin = (high - low || Math.abs(low) || 1) * 0.05;
  const place = (value) => from + ((value - low + margin) / (high - low + 2 * margin)) * (to - from);
  const rough = (high - low + 2 * margin) / 7;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil((low - margin) / step);
  const ticks = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => (first + i) * step).filter((tick) => tick <= high + margin);
  return { place, ticks };
}

function mark(entry, shade) {
  const { x, y } = entry;
  if (entry.kind === "candidate") return shape("rect", { x: x - 6, y: y - 6, width: 12, height: 12, class: "candidate" });
  if (entry.kind === "faulty") return shape("path", { d: `M${x - 5} ${y - 5}l10 10m0 -10l-10 10`, class: "faulty" });
  const crowded = drawn.length > 300;
  const colour = `hsl(203 80% ${shade}%)`;
  return shape("circle", { cx: x, cy: y, r: crowded ? 2.5 : 5, fill: colour, class: crowded ? "" : "front" });
}

function drawFront() {
  const [across, up] = [byId("across").selectedIndex, byId("up").selectedIndex];
  const third = data.objectives.findIndex((_, k) => k !== across && k !== up);
  const [x, y] = [scale(across, 105, 595), scale(up, 370, 10)];
  const svg = byId("front");
  svg.replaceChildren(
    ...x.ticks.flatMap((tick) => [
      shape("line", { x1: x.place(tick), x2: x.place(tick), y1: 10, y2: 370, class: "grid" }),
      shape("text", { x: x.place(tick), y: 388, "text-anchor": "middle" }, plain(tick)),
    ]),
    ...y.ticks.flatMap((tick) => [
      shape("line", { x1: 105, x2: 595, y1: y.place(tick), y2: y.place(tick), class: "grid" }),
      shape("text", { x: 100, y: y.place(tick) + 4, "text-anchor": "end" }, plain(tick)),
    ]),
    shape("text", { x: 357, y: 412, "text-anchor": "middle" }, data.objectives[across]),
    shape("text", { transform: "translate(12 190) rotate(-90)", "text-anchor": "middle" }, data.objectives[up]),
  );
  for (const entry of [...drawn].reverse()) {
    entry.x = x.place(entry.values[across]);
    entry.y = y.place(entry.values[up]);
    const node = mark(entry, third < 0 ? 35 : scale(third, 18, 88).place(entry.values[third]));
    node.dataset.entry = entry.number;
    node.append(shape("title", {}, `${entry.label}: ${entry.texts.join(", ")}`));
    svg.append(node);
  }
  svg.append(shape("circle", { id: "ring", r: 0 }));
  const shades = third < 0 ? "" : `Darker is less ${data.objectives[third]}. `;
  byId("key").textContent = shades + (data.indicators ? "● front, □ candidate, × infeasible or impossible." : "");
}

function rowsOf(entry) {
  if (!entry || !entry.toggles) return null;
  const present = new Uint8Array(data.rows.length);
  for (const earlier of entries.slice(0, entry.number + 1)) {
    for (const row of earlier.toggles || []) present[row] ^= 1;
  }
  const order = new Intl.Collator(undefined, { numeric: true });
  return data.rows.filter((_, i) => present[i]).sort((a, b) => order.compare(a[0], b[0]) || order.compare(a[1], b[1]));
}

function least(items, measure) {
  return items.reduce((best, item) => (best === undefined || measure(item) < measure(best) ? item : best), undefined);
}

function neighbourOf(entry) {
  const others = drawn.filter((other) => other.kind === "front" && other !== entry);
  const apart = (other) => Math.hypot(...ranges.map((r, k) => (other.values[k] - entry.values[k]) / (r.high - r.low || 1)));
  return entry.values && least(others, apart);
}

function showDifference(rows, neighbour) {
  const theirs = rowsOf(neighbour);
  if (!rows || !theirs) return fill("difference");
  const key = (row) => JSON.stringify(row.slice(0, data.keyColumns));
  const choice = (row) => (row ? row.slice(data.keyColumns).join(", ") : "–");
  const byKey = new Map(theirs.map((row) => [key(row), row]));
  const changed = rows
    .filter((row) => byKey.get(key(row)) !== row)
    .map((row) => [...row.slice(0, data.keyColumns), choice(row), choice(byKey.get(key(row)))]);
  const what = data.columns.slice(data.keyColumns).join(", ");
  const header = [...data.columns.slice(0, data.keyColumns), `${what} here`, `in ${neighbour.label}`];
  const title = `What differs from its nearest neighbour, ${neighbour.label}: ${changed.length} of ${rows.length}`;
  fill("difference", title, table(header, changed));
}

function showLimits(limits) {
  if (!limits || !limits.length) return fill("limits");
  const gauge = (share) => Object.assign(element("meter"), { value: share });
  const note = (share) => (share > 1 ? "broken" : share === 1 ? "binding" : "");
  const rows = limits.map(([what, used, limit, share]) => [what, used, limit, gauge(share), note(share)]);
  const grid = table(["", "used", "of", "", ""], rows);
  limits.forEach((limit, i) => grid.tBodies[0].rows[i].classList.toggle("binding", limit[3] >= 1));
  fill("limits", "Binding and nearest limits", grid);
}

function showSchedule(tasks) {
  if (!tasks || !tasks.length) return fill("schedule");
  const distinct = (column) => [...new Set(tasks.map((task) => task[column]))].sort();
  const [jobs, places] = [distinct(0), distinct(1)];
  const end = tasks.reduce((latest, task) => Math.max(latest, task[4]), 0);
  const at = (time) => 70 + (560 * time) / (end || 1);
  const svg = shape("svg", { viewBox: `0 0 640 ${28 * places.length + 18}` });
  places.forEach((place, i) => svg.append(shape("text", { x: 0, y: 28 * i + 17 }, place)));
  for (const [job, place, tool, start, finish] of tasks) {
    const [x, y, width] = [at(start), 28 * places.indexOf(place), at(finish) - at(start)];
    const colour = FILLS[jobs.indexOf(job) % FILLS.length];
    const bar = shape("rect", { x, y, width, height: 24, fill: colour, class: "front" });
    bar.append(shape("title", {}, `${job} with ${tool}, ${start} to ${finish}`));
    svg.append(bar);
    const text = [`${job} ${tool}`, job].find((words) => 7 * words.length < width);
    if (text) svg.append(shape("text", { x: x + width / 2, y: y + 16, "text-anchor": "middle" }, text));
  }
  svg.append(shape("text", { x: 630, y: 28 * places.length + 12, "text-anchor": "end" }, `ends at ${plain(end)}`));
  fill("schedule", "Schedule", svg);
}

function choose(number) {
  const lines = byId("list").querySelector("tbody").rows;
  lines[chosen].classList.remove("chosen");
  chosen = Math.max(0, Math.min(entries.length - 1, number));
  lines[chosen].classList.add("chosen");
  const [list, top] = [byId("list"), lines[chosen].offsetTop];
  if (top < list.scrollTop + 25 || top > list.scrollTop + list.clientHeight - 25) list.scrollTop = top - 150;

  const entry = entries[chosen];
  const [rows, neighbour] = [rowsOf(entry), neighbourOf(entry)];
  for (const [name, value] of [["cx", entry.x], ["cy", entry.y], ["r", entry.values && 11]]) {
    byId("ring")?.setAttribute(name, value || 0);
  }
  byId("name").textContent = `${entry.label}: ${entry.state}`;
  byId("findings").replaceChildren(...(entry.findings || []).map((line) => element("p", `It ${line}.`)));
  const compared = (k) => (neighbour ? [neighbour.texts[k], plain(entry.values[k] - neighbour.values[k])] : []);
  const values = entry.values && data.objectives.map((name, k) => [name, entry.texts[k], ...compared(k)]);
  fill("values", "Objectives", values && table(["", "here", ...(neighbour ? [neighbour.label, "difference"] : [])], values));
  showSchedule(entry.tasks);
  showDifference(rows, neighbour);
  showLimits(entry.limits);
  fill("plan", "Plan", rows && table(data.columns, rows));
  byId("download").hidden = !rows;
}

function chooseNearest(click) {
  const at = new DOMPoint(click.clientX, click.clientY).matrixTransform(byId("front").getScreenCTM().inverse());
  const apart = (entry) => Math.hypot(entry.x - at.x, entry.y - at.y);
  const nearest = least(drawn, apart);
  // Points that lie on one spot take turns.
  const stacked = drawn.filter((entry) => entry.x === nearest.x && entry.y === nearest.y);
  choose(stacked[(stacked.indexOf(entries[chosen]) + 1) % stacked.length].number);
}

function download() {
  const guarded = (cell) => (/^'*[=+\-@\s]/.test(cell) && Number.isNaN(Number(cell)) ? `'${cell}` : cell);
  const line = (row) => row.map((cell) => `"${guarded(cell).replaceAll('"', '""')}"`).join(",");
  const text = [data.columns, ...rowsOf(entries[chosen])].map(line).join("\r\n");
  const href = URL.createObjectURL(new Blob(["\ufeff", text, "\r\n"], { type: "text/csv" }));
  Object.assign(element("a"), { href, download: `${entries[chosen].label}.csv` }).click();
}

function start() {
  entries.forEach((entry, number) => (entry.number = number));
  const blank = data.objectives.map(() => "–");
  const rows = entries.map((entry) => [entry.label, ...(entry.texts || blank), entry.state]);
  byId("list").append(table(["", ...data.objectives, ""], rows));
  byId("list").onclick = (click) => {
    const line = click.target.closest("tbody tr");
    if (line) choose(line.sectionRowIndex);
  };
  byId("picture").hidden = data.objectives.length < 2 || !drawn.length;
  if (!byId("picture").hidden) {
    const richest = ranges.map((_, k) => k).sort((a, b) => ranges[b].count - ranges[a].count);
    const shown = richest.slice(0, 2).sort();
    ["across", "up"].forEach((id, i) => {
      byId(id).append(...data.objectives.map((name) => element("option", name)));
      byId(id).selectedIndex = shown[i];
      byId(id).onchange = () => (drawFront(), choose(chosen));
    });
    drawFront();
    byId("front").onclick = chooseNearest;
  }
  fill("indicators", "Indicators", data.indicators && table(["", "value"], data.indicators));
  byId("previous").onclick = () => choose(chosen - 1);
  byId("next").onclick = () => choose(chosen + 1);
  byId("download").onclick = download;
  document.onkeydown = (press) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[press.key];
    if (step && press.target.tagName !== "SELECT") choose(chosen + step);
  };
  choose(chosen);
}

byId("lines").append(...data.lines.map((line) => element("p", line)));
byId("explorer").hidden = !entries.length;
if (entries.length) start();
