"use strict";
// What the other scripts share. Names from users reach the page only as text nodes, never as markup.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const entries = data.entries;
const plans = [...entries, ...data.alternatives];
const naturally = new Intl.Collator("en", { numeric: true }).compare;

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  for (const child of children.flat()) node.append(child);
  return node;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const caption = (x, y, text, anchor = "middle", more = {}) => shape("text", { x, y, "text-anchor": anchor, ...more }, text);
const tooltip = (text) => shape("title", {}, text);

// Pictures are drawn at the size at which they are shown, so that their text stays legible.
function sized(svg, width, height) {
  for (const [name, value] of Object.entries({ width, height, viewBox: `0 0 ${width} ${height}` })) svg.setAttribute(name, value);
  return svg;
}

const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "12px system-ui, sans-serif" });
const widthOf = (text) => ruler.measureText(text).width;
const most = (items, measure) => items.reduce((best, item) => Math.max(best, measure(item)), -Infinity);

function least(items, measure) {
  return items.reduce((best, item) => (best === undefined || measure(item) < measure(best) ? item : best), undefined);
}

function shortened(text, room) {
  let length = Math.min(text.length, 80);
  while (length > 1 && widthOf(text.slice(0, length)) > room) length--;
  return length < text.length ? `${text.slice(0, length - 1)}…` : text;
}

const formats = new Map();
function grouped(value, digits = 12) {
  digits = Math.min(21, Math.max(digits, Math.ceil(Math.log10(Math.abs(value) + 1))));
  if (!formats.has(digits)) formats.set(digits, new Intl.NumberFormat("en", { maximumSignificantDigits: digits }));
  return formats.get(digits).format(value + 0);
}

// Round values from `low` to `high`, as many as have room for their labels in `length` pixels.
function ticksOf(low, high, length, room, whole = false) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 12));
  for (const step of [1, 2, 5, 10, 20, 50, 100, 200].map((factor) => factor * power)) {
    const first = Math.ceil(low / step);
    const count = Math.floor(high / step) - first + 1;
    const ticks = Array.from({ length: Math.min(count, 200) }, (_, i) => Number(((first + i) * step).toPrecision(15)));
    const fits = (length * step) / (high - low) >= most(ticks, (tick) => room(grouped(tick, 15)));
    if (fits && count <= 13 && !(whole && step < 1)) return ticks;
  }
  return [];
}

// `words` lists the columns that hold text. A long heading may break after an underscore.
function table(header, rows, words = [0]) {
  const cell = (tag, content, k) => element(tag, words.includes(k) ? "words" : "", content);
  const breakable = (name) => name.split(/(?<=_)/).flatMap((part) => [part, element("wbr")]);
  const head = element("tr", "", header.map((name, k) => cell("th", breakable(name), k)));
  const body = rows.map((row) => element("tr", "", row.map((content, k) => cell("td", content, k))));
  return element("table", "", element("thead", "", head), element("tbody", "", body));
}

function fill(id, title, content, note) {
  if (!content) return byId(id).replaceChildren();
  const frame = element("div", content.tagName === "svg" ? "wide" : "scroll", content);
  byId(id).replaceChildren(element("h3", "", title), frame, element("p", "quiet", note || ""));
  frame.after(element("p", "quiet hint", scrollHint(frame, content.tBodies?.[0].rows.length)));
}

// Many browsers hide their scroll bars, and a table that is cut between two rows looks whole.
function scrollHint(frame, rows) {
  if (rows && frame.scrollHeight > frame.clientHeight + 1) return `Scroll the table for all ${grouped(rows)} rows.`;
  return frame.scrollWidth > frame.clientWidth + 1 ? "Scroll sideways for the rest." : "";
}

// Each entry lists only the members in which it differs from the entry before it.
function membersOf(entry, field) {
  const members = new Set();
  for (const earlier of plans.slice(0, plans.indexOf(entry) + 1)) {
    for (const member of earlier[field] || []) members.delete(member) || members.add(member);
  }
  return members;
}
