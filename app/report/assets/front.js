// The picture of the objectives, and the reader's limits on them.
entries.forEach((entry, number) => (entry.number = number));
const drawn = entries.filter((entry) => entry.values);
const segments = data.segments.map(([a, b, pickable, proven]) => ({ a: entries[a], b: entries[b], pickable, proven }));
const segmentEnds = new Set(segments.flatMap(({ a, b }) => [a, b]));
const limits = data.objectives.map(() => null);
const ranges = data.objectives.map((_, k) => {
  const values = drawn.map((entry) => entry.values[k]).sort((a, b) => a - b);
  return { low: values[0], high: values.at(-1), count: new Set(values).size, whole: values.every(Number.isInteger) };
});
// Samples of the cividis colour map, which colour-blind readers can follow.
const SHADES = [[0, 34, 78], [67, 78, 108], [125, 124, 120], [188, 174, 108], [254, 232, 56]];
let project = () => [0, 0];

const excess = (values, k) => (limits[k] === null ? -Infinity : data.signs[k] * (values[k] - limits[k]));
const isWithin = (entry) => limits.every((limit, k) => limit === null || (entry.values && excess(entry.values, k) <= 0));
const between = ({ a, b }, share) => a.values.map((value, k) => value + share * (b.values[k] - value));

// The shares of the way from `a` to `b` at which the segment enters and leaves the limits.
function partWithin({ a, b }) {
  let [from, to] = [0, 1];
  for (const k of limits.keys()) {
    const [first, last] = [excess(a.values, k), excess(b.values, k)];
    if (first > 0 && last > 0) return null;
    if (first > 0) from = Math.max(from, first / (first - last));
    if (last > 0) to = Math.min(to, first / (first - last));
  }
  return from < to ? [from, to] : null;
}

function shade(share) {
  const step = Math.min(SHADES.length - 2, Math.floor(share * (SHADES.length - 1)));
  const rest = share * (SHADES.length - 1) - step;
  return `rgb(${SHADES[step].map((value, i) => Math.round(value + rest * (SHADES[step + 1][i] - value)))})`;
}

function extent(k) {
  const values = [ranges[k].low, ranges[k].high, ...data.floor.map((corner) => corner[k] ?? ranges[k].low)];
  const [low, high] = [-most(values, (value) => -value), most(values, (value) => value)];
  const margin = (high - low || Math.abs(low) || 1) * 0.06;
  return [low - margin, high + margin];
}

const scale = ([low, high], from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);

function colourScale(k, left, right, top) {
  const { low, high, whole } = ranges[k];
  const stops = SHADES.map((_, i) => i / (SHADES.length - 1));
  const inner = high > low ? ticksOf(low, high, right - left, (text) => widthOf(text) + 30, whole) : [];
  const place = scale([low, high > low ? high : low + 1], left, right);
  const clear = (tick) => Math.min(place(tick) - left, right - place(tick)) > 1.5 * widthOf(grouped(high, 8)) + 12;
  return shape(
    "g",
    { id: "scale" },
    shape("linearGradient", { id: "ramp" }, ...stops.map((offset) => shape("stop", { offset, "stop-color": shade(offset) }))),
    caption(left, top, shortened(`Colour: ${data.objectives[k]}`, right - left), "start"),
    shape("rect", { x: left, y: top + 6, width: right - left, height: 10, fill: high > low ? "url(#ramp)" : shade(0) }),
    caption(left, top + 30, grouped(low, 8), "start"),
    ...inner.filter(clear).map((tick) => caption(place(tick), top + 30, grouped(tick))),
    caption(right, top + 30, grouped(high, 8), "end"),
  );
}

function mark(entry, colour) {
  const [x, y] = project(entry.values);
  const crowded = drawn.length > 300;
  const { low, high } = ranges[colour] || {};
  const tint = colour < 0 ? "#0072b2" : shade((entry.values[colour] - low) / (high - low || 1));
  const node = {
    candidate: () => shape("rect", { x: x - 7, y: y - 7, width: 14, height: 14, class: "candidate" }),
    faulty: () => shape("path", { d: `M${x - 5} ${y - 5}l10 10m0 -10l-10 10`, class: "faulty" }),
    open: () => shape("circle", { cx: x, cy: y, r: 4.5, class: "open" }),
    front: () => shape("circle", { cx: x, cy: y, r: crowded ? 2.5 : segmentEnds.has(entry) ? 3.5 : 5.5, fill: tint, class: crowded ? "" : "outlined" }),
  }[entry.kind]();
  node.classList.toggle("excluded", !isWithin(entry));
  node.dataset.entry = entry.number;
  node.append(tooltip(`${entry.label}: ${entry.texts.join("; ")}`));
  return node;
}

function line(from, to, className) {
  return shape("line", { x1: from[0], y1: from[1], x2: to[0], y2: to[1], class: className });
}

function segmentLines(segment) {
  const [whole, part] = [[0, 1], partWithin(segment)];
  const piece = (shares, className) => line(...shares.map((share) => project(between(segment, share))), className);
  return [...(`${part}` === `${whole}` ? [] : [piece(whole, "segment excluded")]), ...(part ? [piece(part, "segment")] : [])];
}

// All that the `vectors` equal or beat, as far as it is in the picture. A null is better than any value.
function shadow(vectors, className) {
  const [best, worst] = [0, 1].map((end) => data.signs.map((sign, k) => extent(k)[sign > 0 ? end : 1 - end]));
  const [farX, farY] = project(worst);
  const boxes = vectors.map((vector) => {
    const [x, y] = project(vector.map((value, k) => value ?? best[k]));
    return `M${x} ${y}H${farX}V${farY}H${x}z`;
  });
  return shape("path", { d: boxes.join(""), class: className });
}

// What the proved bound leaves open, with what the points have reached painted out.
function band() {
  if (!data.floor.length) return [];
  const alongSegments = segments.flatMap((segment) => Array.from({ length: 32 }, (_, i) => between(segment, i / 32)));
  const points = drawn.filter((entry) => entry.kind === "front").map((entry) => entry.values);
  return [shadow(data.floor, "band"), shadow([...points, ...alongSegments], "reached")];
}

function drawFront() {
  const [across, up] = [byId("across").selectedIndex, byId("up").selectedIndex];
  const colour = data.objectives.length > 2 ? byId("colour").selectedIndex : -1;
  const width = byId("picture").clientWidth;
  const [top, bottom, right] = [8, Math.min(340, 0.8 * width), width - 14];
  const upTicks = ticksOf(...extent(up), bottom - top, () => 40, ranges[up].whole);
  const left = 32 + Math.max(0, most(upTicks, (tick) => widthOf(grouped(tick, 15))));
  const [x, y] = [scale(extent(across), left, right), scale(extent(up), bottom, top)];
  const acrossTicks = ticksOf(...extent(across), right - left, (text) => widthOf(text) + 24, ranges[across].whole);
  const title = (k, room) => shortened(`${data.objectives[k]} (${data.signs[k] > 0 ? "less" : "more"} is better)`, room);
  const isShown = (k) => limits[k] !== null && limits[k] > extent(k)[0] && limits[k] < extent(k)[1];
  project = (values) => [x(values[across]), y(values[up])];

  const svg = sized(byId("front"), width, bottom + (colour < 0 ? 44 : 92));
  svg.replaceChildren(
    ...band(),
    ...acrossTicks.flatMap((tick) => [
      line([x(tick), top], [x(tick), bottom], "grid"),
      caption(Math.min(x(tick), width - widthOf(grouped(tick, 15)) / 2), bottom + 17, grouped(tick, 15)),
    ]),
    ...upTicks.flatMap((tick) => [line([left, y(tick)], [right, y(tick)], "grid"), caption(left - 5, y(tick) + 4, grouped(tick, 15), "end")]),
    caption((left + right) / 2, bottom + 37, title(across, right - left)),
    caption(0, 0, title(up, bottom), "middle", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }),
    ...(colour < 0 ? [] : [colourScale(colour, left, right, bottom + 58)]),
    ...(isShown(across) ? [line([x(limits[across]), top], [x(limits[across]), bottom], "limit")] : []),
    ...(isShown(up) ? [line([left, y(limits[up])], [right, y(limits[up])], "limit")] : []),
  );
  for (const segment of segments) svg.append(...segmentLines(segment));
  // Open ends lie on top of the lines, and candidates on top of the front.
  for (const entry of [...drawn].reverse()) svg.append(mark(entry, colour));
  svg.append(shape("circle", { id: "ring", r: 0 }));
}

// The entries on the spot nearest to a click, or the place on a segment if that is clearly nearer.
function clicked(click) {
  const at = new DOMPoint(click.clientX, click.clientY).matrixTransform(byId("front").getScreenCTM().inverse());
  const apart = (values) => Math.hypot(project(values)[0] - at.x, project(values)[1] - at.y);
  const within = drawn.filter(isWithin);
  const nearest = least(within, (entry) => apart(entry.values));
  const places = segments.filter((segment) => segment.pickable && partWithin(segment)).map((segment) => {
    const [[ax, ay], [bx, by], [from, to]] = [project(segment.a.values), project(segment.b.values), partWithin(segment)];
    const share = ((at.x - ax) * (bx - ax) + (at.y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1);
    return { segment, share: Math.max(from, Math.min(to, share)) };
  });
  const place = least(places, ({ segment, share }) => apart(between(segment, share)));
  const gap = nearest ? apart(nearest.values) : Infinity;
  if (place && gap > 6 && apart(between(place.segment, place.share)) < gap - 1e-6) return { place };
  return { stacked: within.filter((entry) => apart(entry.values) === gap) };
}

function limitControl(k, onChange) {
  const { low, high, whole } = ranges[k];
  const words = `${data.objectives[k]} at ${data.signs[k] > 0 ? "most" : "least"}`;
  const box = Object.assign(element("input"), { type: "number", step: "any", placeholder: "no limit" });
  const slider = Object.assign(element("input"), { type: "range", min: 0, max: 1000, ariaLabel: words, disabled: low === high });
  const loosest = data.signs[k] > 0 ? 1000 : 0;
  const places = Math.max(0, whole ? 0 : 3 - Math.floor(Math.log10(high - low || 1)));
  slider.value = loosest;
  box.oninput = () => {
    limits[k] = Number.isNaN(box.valueAsNumber) ? null : box.valueAsNumber;
    slider.value = limits[k] === null ? loosest : (1000 * (limits[k] - low)) / (high - low || 1);
    onChange();
  };
  slider.oninput = () => {
    const share = slider.valueAsNumber / 1000;
    const value = { 0: low, 1: high }[share] ?? Number((low + share * (high - low)).toFixed(Math.min(100, places)));
    limits[k] = slider.valueAsNumber === loosest ? null : value;
    box.value = limits[k] ?? "";
    onChange();
  };
  byId("clear").addEventListener("click", () => ([limits[k], box.value, slider.value] = [null, "", loosest]));
  return element("div", "", element("label", "", words, box), slider);
}
