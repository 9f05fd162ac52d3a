// The pictures and tables of one plan.
const FILLS = ["#9CCBEC", "#F3C96B", "#8FD6BF", "#E6BCD3", "#F6F0A0", "#F0B48A", "#D9D9D9"];

function showGauges(id, title, header, gauges) {
  if (!gauges || !gauges.length) return fill(id);
  const bar = (share) => element("div", "gauge", Object.assign(element("div"), { style: `width: ${100 * Math.min(1, share)}%` }));
  const grid = table([...header, "", ""], gauges.map(([what, used, limit, share, state]) => [what, used, limit, bar(share), state]), [0, 4]);
  gauges.forEach(([, , , , state], i) => (grid.tBodies[0].rows[i].className = state));
  fill(id, title, grid);
}

// `laneOf` and `noteOf` give a task's row, and what its bar says besides the job.
function gantt(tasks, laneOf, noteOf) {
  const distinct = (names) => [...new Set(names)].sort(naturally);
  const [jobs, lanes] = [distinct(tasks.map((task) => task.job)), distinct(tasks.map(laneOf))];
  const [start, end] = [Math.min(0, -most(tasks, (task) => -task.start)), most(tasks, (task) => task.end)];
  const width = byId("chosen").clientWidth;
  const margin = 10 + Math.min(width / 4, 160, most(tasks, (task) => Math.max(widthOf(task.place), widthOf(task.copy))));
  const [pitch, span] = [lanes.length > 12 ? 34 : 44, [start, end > start ? end : start + 1]];
  const [at, bottom] = [scale(span, margin, width - 24), pitch * lanes.length + 20];
  const svg = sized(shape("svg", { role: "img" }), width, bottom + 38);
  for (const tick of ticksOf(...span, width - margin, (text) => widthOf(text) + 30)) {
    svg.append(line([at(tick), 18], [at(tick), bottom], "grid"), caption(at(tick), bottom + 15, grouped(tick), "middle", { class: "tick" }));
  }
  lanes.forEach((lane, i) => svg.append(caption(0, pitch * (i + 0.5) + 24, shortened(lane, margin - 8), "start", { class: "lane" })));
  for (const task of tasks) {
    const [x, y, length] = [at(task.start), pitch * lanes.indexOf(laneOf(task)) + 22, at(task.end) - at(task.start)];
    const tint = FILLS[jobs.indexOf(task.job) % FILLS.length];
    const words = `${task.job} operation ${task.operation} on ${task.place}${task.copy && ` with ${task.copy}`}, from ${grouped(task.start)} to ${grouped(task.end)}`;
    svg.append(shape("rect", { x, y, width: Math.max(1, length), height: pitch - 4, fill: tint, class: task.changed ? "outlined changed" : "outlined" }, tooltip(words)));
    const texts = [task.job, noteOf(task)].map((text) => (widthOf(text) <= length - 2 || length > 45 ? shortened(text, length - 2) : ""));
    const shown = texts[0] ? texts.filter(Boolean) : [];
    shown.forEach((text, i) => svg.append(caption(x + length / 2, y + pitch / 2 + 2 + 14 * (i - (shown.length - 1) / 2), text, "middle", { "pointer-events": "none" })));
  }
  svg.append(line([at(end), 14], [at(end), bottom], "limit"), caption(at(end), 11, `ends at ${grouped(end)}`, "end"));
  svg.append(caption((margin + width) / 2, bottom + 33, "time"));
  return svg;
}

function showSpares(spares) {
  const items = (spares || []).map(([tool, count, cost]) => `${count} of ${tool}, for ${cost}`);
  byId("spares").textContent = items.length ? `Spare tools to buy: ${items.join("; ")}.` : "";
}

// Tells the rows that are not among the `others`, if there are any to compare with.
function changedFrom(others) {
  const known = new Set((others || []).map(String));
  return (row) => Boolean(others) && !known.has(String(row));
}

function showSchedule(rows, others) {
  const isChanged = changedFrom(others);
  const taskOf = ([job, operation, place, tool, copy, start, end]) => ({ job, operation, place, tool, copy, start, end });
  const tasks = (rows || []).map((row) => ({ ...taskOf(row), changed: isChanged(row) }));
  fill("schedule", "Schedule", tasks.length && gantt(tasks, (task) => task.place, (task) => task.tool));
  fill("tools", "Schedule by tool", tasks.some((task) => task.tool) && gantt(tasks, (task) => task.copy, (task) => `op. ${task.operation}`));
}

function showNetwork(entry, rows) {
  if (!data.network || !rows) return fill("network"), fill("path");
  const optionOf = new Map(rows);
  const critical = membersOf(entry, "critical");
  const stages = data.network.map((stage, number) => {
    const option = optionOf.get(stage.id);
    const [, time, cost] = stage.options.find(([name]) => name === option);
    return { ...stage, option, time, cost, critical: critical.has(number) };
  });
  const path = stages.filter((stage) => stage.critical).sort((a, b) => a.column - b.column);
  let finish = 0;
  const steps = path.map((stage) => [stage.id, stage.option, grouped(stage.time), grouped((finish += stage.time))]);
  const key = "Goods flow from left to right. The critical path, in orange, is a chain of stages that sets the lead time.";
  fill("network", "Supply network", network(stages, path), key);
  fill("path", "Critical path", table(["stage", "option", "time", "done at"], steps, [0, 1]));
}

// A small network has a labelled box for each stage, and a large one a dot.
function network(stages, path) {
  const [columns, rows] = [most(stages, (stage) => stage.column) + 1, most(stages, (stage) => stage.row) + 1];
  const boxed = columns <= 10 && rows <= 24;
  const width = Math.max(byId("chosen").clientWidth, boxed ? 112 * columns : 0);
  const [height, half] = boxed ? [44 * rows + 4, Math.min(75, width / columns / 2 - 10)] : [Math.min(640, width, 14 * rows) + 30, 0];
  const x = (stage) => (width * (stage.column + 0.5)) / columns;
  const y = (stage) => (boxed ? 44 * stage.row + 24 : 22 + ((height - 30) * (stage.row + 0.5)) / rows);
  const link = (from, to, className) => {
    const [a, b] = [x(from) + half, x(to) - half];
    return shape("path", { d: `M${a} ${y(from)}C${(a + b) / 2} ${y(from)} ${(a + b) / 2} ${y(to)} ${b} ${y(to)}`, class: className });
  };
  const svg = sized(shape("svg", { role: "img", "aria-label": "The supply network" }), width, height);
  for (const stage of stages) svg.append(...stage.suppliers.map((number) => link(stages[number], stage, "link")));
  path.slice(1).forEach((stage, i) => svg.append(link(path[i], stage, "link critical")));
  for (const stage of [...stages.filter((other) => !other.critical), ...path]) {
    const kind = stage.critical ? "stage critical" : "stage";
    const words = tooltip(`${stage.id}: option ${stage.option}, time ${grouped(stage.time)}, cost ${grouped(stage.cost)}`);
    if (boxed) {
      const time = `time ${grouped(stage.time, 6)}`;
      const choice = [`option ${stage.option}, ${time}`].find((text) => widthOf(text) < 2 * half - 6);
      svg.append(shape("g", {}, words,
        shape("rect", { x: x(stage) - half, y: y(stage) - 18, width: 2 * half, height: 36, rx: 4, class: kind }),
        caption(x(stage), y(stage) - 3, shortened(stage.id, 1.8 * half - 6), "middle", { "font-weight": 600 }),
        caption(x(stage), y(stage) + 12, choice || `${shortened(stage.option, 2 * half - widthOf(time) - 14)}, ${time}`),
      ));
    } else {
      svg.append(shape("circle", { cx: x(stage), cy: y(stage), r: stage.critical ? 5 : height / rows < 7 ? 1.5 : 3.5, class: kind }, words));
      if (stage.critical && width / columns > 36) svg.append(caption(x(stage), y(stage) - 9, shortened(stage.id, width / columns), "middle", { class: "haloed" }));
    }
  }
  return svg;
}

const readable = (row) => row.map((cell, k) => (data.amounts.includes(k) ? grouped(Number(cell), data.digits) : cell));

function showPlan(rows, others) {
  if (!rows) return fill("plan");
  const shown = data.sparse ? rows.filter((row) => Number(row[1]) !== 0) : rows;
  const words = [...data.columns.keys()].filter((k) => !data.amounts.includes(k));
  const [grid, isChanged] = [table(data.columns, shown.map(readable), words), changedFrom(others)];
  shown.forEach((row, i) => grid.tBodies[0].rows[i].classList.toggle("changed", isChanged(row)));
  fill("plan", "Plan", grid, shown.length < rows.length && "All other variables are 0.");
}

function showDifference(rows, neighbour, isBetter) {
  if (!rows || !neighbour) return fill("difference");
  const keys = data.keyColumns;
  const key = (row) => JSON.stringify(row.slice(0, keys));
  const choice = (row) => (row ? readable(row).slice(keys).join(", ") : "0");
  const [own, theirs] = [rows, rowsOf(neighbour)].map((plan) => new Map(plan.map((row) => [key(row), row])));
  const changed = [...new Map([...own, ...theirs])]
    .map(([name, row]) => [...row.slice(0, keys), choice(own.get(name)), choice(theirs.get(name))])
    .filter((row) => row.at(-2) !== row.at(-1));
  const header = [...data.columns.slice(0, keys), `${data.columns.slice(keys).join(", ")} here`, `in ${neighbour.label}`];
  const title = `What differs from ${neighbour.label}: ${grouped(changed.length)} of ${grouped(rows.length)} rows`;
  fill("difference", title, table(header, changed, [...header.keys()]), !neighbour.rows && `${neighbour.label} is the nearest point of the front${isBetter ? " that beats it" : ""}.`);
}
