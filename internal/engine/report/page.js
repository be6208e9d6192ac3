// Shows the data of a finding's page. It draws only the rows in view, and never parses a string as HTML.
"use strict";
(() => {
const $ = id => document.getElementById(id);
const data = JSON.parse($("data").textContent);
for (const list of ["notes", "goroutines", "operations", "ending", "key", "all", "events", "files"]) data[list] ??= [];
const text = i => data.strings[i];
const decode = ([look, g, event, frame, depth, code, effect]) =>
  ({look: text(look), g, event, frame, depth, code: text(code), effect: text(effect)});
const views = {key: data.key.map(decode), all: data.all.map(decode)};
const ROW = 24, TITLES = 44, MARGIN = 16, CARD = 480;

let rows = [];           // of the view on show
let current = 0;         // index in rows
let offsets = new Map(); // each lane's left edge
let overview = null;     // the overview without its cursor

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}
// Red and yellow are kept for failures and preemptions.
const HUES = [215, 275, 158, 24, 190, 318, 95, 245];
const hue = g => HUES[g % HUES.length];
function tint(element, g) {
  element.style.setProperty("--lane", g < 0 ? "var(--faint)" : "hsl(" + hue(g) + " 65% var(--lightness))");
  return element;
}
const number = n => n.toLocaleString("en");
const nameOf = g => g < 0 ? "clock" : data.goroutines[g].name;
const objectOf = row => row.look === "fold" || row.look === "call" ? 0 : data.events[row.event][1];
const placeOf = frame => frame ? data.files[data.frames[frame].file].name + ":" + data.frames[frame].line : "";

function link(frame, code, effect) {
  const element = make("div", "frame", make("span", "place", placeOf(frame)), make("span", "text", code), make("span", "effect", effect));
  element.onclick = () => showSource(frame, -1);
  return element;
}

function showHeader() {
  document.title = data.test + ": " + data.kind + " - foxgo";
  for (const id of ["kind", "test", "package", "headline", "message", "replay"]) $(id).textContent = data[id];
  for (const note of data.notes) $("notes").append(make("p", "", note));
  for (const statement of data.ending) {
    $("ending").append(make("p", "", statement.text), ...statement.rows.map(decode).map(r => link(r.frame, r.code, r.effect)));
  }
  $("show-key").textContent = "Key events";
  $("show-all").textContent = "All " + number(data.events.length);
}

// Only the order of the logical times means anything, so each gets a column of the grid.
function showOperations() {
  const operations = data.operations;
  if (!operations.length) return;
  $("history").hidden = false;
  const ascending = values => [...new Set(values)].sort((a, b) => a - b);
  const times = ascending(operations.flatMap(o => o.End < 0 ? [o.Start] : [o.Start, o.End]));
  const columns = new Map(times.map((time, i) => [time, i + 2]));
  const lanes = ascending(operations.map(o => o.Lane));
  const laneName = lane => lane ? "branch " + lane : "prefix, suffix";
  const owner = lane => Math.max(0, data.goroutines.findIndex(g => g.name === laneName(lane)));
  $("bars").style.gridTemplateColumns = "max-content repeat(" + times.length + ", minmax(14px, auto))";
  const put = (element, lane) => {
    element.style.gridRow = lanes.indexOf(lane) + 1;
    $("bars").append(element.classList.contains("breaks") ? element : tint(element, owner(lane)));
  };
  for (const lane of lanes) put(make("div", "lane-name", laneName(lane)), lane);
  for (const o of operations) {
    const bar = make("div", "bar", o.Text);
    if (o.Breaks || o.Order) bar.prepend(make("b", "", o.Breaks ? "!" : String(o.Order)));
    bar.classList.toggle("breaks", o.Breaks);
    bar.classList.toggle("outside", !o.Breaks && !o.Order);
    bar.classList.toggle("pending", o.End < 0);
    if (o.End < 0) bar.title = "It never returned.";
    bar.style.gridColumn = columns.get(o.Start) + " / " + (o.End < 0 ? -1 : columns.get(o.End) + 1);
    put(bar, o.Lane);
  }
  const fitting = operations.filter(o => o.Order && !o.Breaks).sort((a, b) => a.Order - b.Order);
  if (fitting.length) {
    $("order").append("The longest order that fits: ", ...fitting.flatMap((o, i) => [i ? " \u2192 " : "", make("code", "", o.Text)]), ". ");
  }
  for (const o of operations.filter(o => o.Breaks)) $("order").append("No order explains ", make("code", "breaks", o.Text), ". ");
}

// A row holds one event, so a card may run on over the lanes to its right.
function layOut() {
  const lanes = [...new Set(rows.map(r => r.g))].filter(g => g >= 0).sort((a, b) => a - b);
  const room = $("lanes").clientWidth - MARGIN;
  const width = Math.max(120, Math.min(room / lanes.length, (room - CARD) / Math.max(lanes.length - 1, 1)));
  offsets = new Map(lanes.map((g, i) => [g, MARGIN + i * width]));
  const total = MARGIN + (lanes.length - 1) * width + CARD;
  $("titles").style.width = $("rows").style.width = Math.floor(total) + "px";
  const places = rows.reduce((most, r) => r.look === "code" || r.look === "call" ? Math.max(most, placeOf(r.frame).length) : most, 0);
  $("rows").style.setProperty("--places", Math.min(places, 24) + "ch");
  $("rows").style.height = rows.length * ROW + 8 + "px";
  $("titles").replaceChildren(...lanes.map(g => {
    const start = placeOf(data.goroutines[g].start);
    const title = tint(make("div", "", nameOf(g), make("small", "", start)), g);
    title.title = nameOf(g) + (start && ", started at " + start);
    title.style.left = offsets.get(g) + "px";
    title.style.width = width + "px";
    return title;
  }));
  drawOverview(lanes);
}

function drawOverview(lanes) {
  const canvas = $("overview"), scale = devicePixelRatio;
  canvas.width = Math.max(1, canvas.clientWidth * scale);
  canvas.height = Math.max(1, canvas.clientHeight * scale);
  const pen = canvas.getContext("2d", {willReadFrequently: true}), step = canvas.width / rows.length;
  const height = (canvas.height - 6 * scale) / lanes.length, index = new Map(lanes.map((g, i) => [g, i]));
  for (let from = 0, to; from < rows.length; from = to) {
    const g = rows[from].g;
    for (to = from; to < rows.length && rows[to].g === g;) to++;
    if (g < 0) continue;
    pen.fillStyle = "hsl(" + hue(g) + " 55% 58%)";
    pen.fillRect(from * step, 3 * scale + index.get(g) * height, Math.max((to - from) * step, 1), Math.max(height - 1, 1));
  }
  rows.forEach((row, i) => {
    if (row.look !== "preempt" && row.look !== "fail") return;
    pen.fillStyle = row.look === "fail" ? "#e0303f" : "#e8a600";
    pen.fillRect(Math.min((i + 1) * step, canvas.width) - 3 * scale, 0, 3 * scale, canvas.height);
  });
  overview = pen.getImageData(0, 0, canvas.width, canvas.height);
}

function drawRows() {
  const first = Math.max(0, Math.floor($("lanes").scrollTop / ROW) - 5);
  const last = Math.min(rows.length, first + Math.ceil($("lanes").clientHeight / ROW) + 10);
  const object = rows.length && objectOf(rows[current]);
  const elements = [...offsets].map(([g, left]) => {
    const rail = tint(make("div", "rail"), g);
    rail.style.left = left + "px";
    return rail;
  });
  for (let i = first; i < last; i++) {
    const row = rows[i], card = make("div", "card");
    if (row.frame && ["code", "call", "fail"].includes(row.look)) card.append(make("span", "place", placeOf(row.frame)));
    card.append(make("span", "text", "  ".repeat(row.depth) + (row.look === "fold" ? "\u2026 " : "") + row.code));
    if (row.effect) card.append(make("span", "effect", row.effect));
    card.style.marginLeft = (offsets.get(row.g) ?? MARGIN) + "px";
    const element = tint(make("div", "row " + row.look, card), row.g);
    element.classList.toggle("current", i === current);
    element.classList.toggle("related", object > 0 && objectOf(row) === object);
    element.style.top = i * ROW + "px";
    element.onclick = () => select(i);
    elements.push(element);
  }
  $("rows").replaceChildren(...elements);
}

// others returns, by line, the other goroutines that have stopped in a file.
function others(file, g) {
  const lines = new Map(), seen = new Set([g, -1]), event = rows[current].event;
  for (let i = rowOf(views.all, event); i >= 0 && seen.size <= data.goroutines.length; i--) {
    const row = views.all[i], frame = data.frames[row.frame];
    if (seen.has(row.g)) continue;
    seen.add(row.g);
    if (row.frame && frame.file === file && row.code !== "ends") lines.set(frame.line, [...lines.get(frame.line) ?? [], row.g]);
  }
  return lines;
}

function showSource(frameIndex, g) {
  const frame = data.frames[frameIndex], lines = frameIndex ? data.files[frame.file].lines : {};
  $("file").textContent = frameIndex ? placeOf(frameIndex) + "  " + text(frame.func) : "";
  if (!(frame.line in lines)) {
    $("source").replaceChildren(make("p", "", frameIndex ? "The source could not be read when this page was written." : "This row has no source line."));
    return;
  }
  let from = frame.line, to = frame.line;
  while (from - 1 in lines && frame.line - from < 200) from--;
  while (to + 1 in lines && to - frame.line < 200) to++;
  const stopped = g < 0 ? new Map() : others(frame.file, g), elements = [];
  for (let n = from; n <= to; n++) {
    const line = make("div", n === frame.line ? "line current" : "line", lines[n]);
    line.dataset.number = n;
    line.append(...(stopped.get(n) ?? []).slice(0, 4).map(other => tint(make("em", "", nameOf(other) + " is here"), other)));
    elements.push(line);
  }
  tint($("source"), g).replaceChildren(...elements);
  $("source").scrollTop = elements[frame.line - from].offsetTop - $("source").clientHeight / 2 + 10;
}

function showDetails(row) {
  const [step, object, value, time] = data.events[row.event];
  const facts = row.look === "fold" || row.look === "call" ? [] : [
    ["goroutine", nameOf(row.g)], ["object", text(object)], ["value", text(value)],
    ["clock", text(time) === "0s" ? "" : "+" + text(time)], ["step", String(step)],
  ];
  $("facts").replaceChildren(...facts.filter(([, fact]) => fact).flatMap(([name, fact]) => [make("dt", "", name), make("dd", "", fact)]));
  const links = [];
  for (let f = row.frame; f && links.length < 100; f = data.frames[f].caller) links.push(link(f, text(data.frames[f].func), ""));
  $("stack").replaceChildren(...links);
}

function select(index) {
  if (!rows.length) return;
  current = Math.max(0, Math.min(rows.length - 1, index));
  const row = rows[current], pane = $("lanes"), top = current * ROW, left = offsets.get(row.g) ?? MARGIN;
  const height = pane.clientHeight - TITLES, edge = Math.min(3 * ROW, (height - ROW) / 2);
  pane.scrollTop = Math.min(Math.max(pane.scrollTop, top + ROW + edge - height), top - edge);
  pane.scrollLeft = Math.min(Math.max(pane.scrollLeft, left + CARD - pane.clientWidth), left - MARGIN);
  $("position").textContent = number(current + 1) + " of " + number(rows.length);
  drawRows();
  showDetails(row);
  showSource(row.frame, row.g);
  const canvas = $("overview"), pen = canvas.getContext("2d");
  pen.putImageData(overview, 0, 0);
  pen.fillStyle = getComputedStyle(canvas).color;
  pen.fillRect((current + 0.5) * canvas.width / rows.length - 1, 0, 2 * devicePixelRatio, canvas.height);
}

// rowOf returns the last row that is not after an event.
function rowOf(list, event) {
  let low = 0, high = list.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle].event <= event) low = middle + 1; else high = middle;
  }
  return Math.max(low - 1, 0);
}

// show changes the view. It stays at the same event, or starts at the first preemption.
function show(view, event = rows[current]?.event ?? -1) {
  rows = views[view];
  for (const name in views) $("show-" + name).setAttribute("aria-pressed", name === view);
  current = event < 0 ? Math.max(0, rows.findIndex(preempts)) : rowOf(rows, event);
  layOut();
  select(current);
}

// seek goes to the nearest row that passes a test, around the end if need be.
function seek(direction, test) {
  for (let n = 1; n <= rows.length; n++) {
    const i = (current + direction * n + rows.length) % rows.length;
    if (test(rows[i], i)) return select(i);
  }
}
const startsTurn = (row, i) => i === 0 || row.g !== rows[i - 1].g;
const preempts = row => row.look === "preempt";
const sameObject = row => objectOf(row) > 0 && objectOf(row) === objectOf(rows[current]) && row.event !== rows[current].event;
const screenful = () => Math.max(1, Math.floor($("lanes").clientHeight / ROW) - 4);
const actions = new Map(Object.entries({
  ArrowDown: () => select(current + 1), j: () => select(current + 1),
  ArrowUp: () => select(current - 1), k: () => select(current - 1),
  ArrowRight: () => seek(1, startsTurn), ArrowLeft: () => seek(-1, startsTurn),
  PageDown: () => select(current + screenful()), PageUp: () => select(current - screenful()),
  Home: () => select(0), End: () => select(rows.length - 1),
  p: () => seek(1, preempts), P: () => seek(-1, preempts),
  o: () => seek(1, sameObject), O: () => seek(-1, sameObject),
  a: () => show(rows === views.key ? "all" : "key"),
}));

addEventListener("keydown", e => {
  if (e.ctrlKey || e.metaKey || e.altKey || !actions.has(e.key)) return;
  e.preventDefault();
  actions.get(e.key)();
});
addEventListener("resize", () => { layOut(); select(current); });
$("lanes").onscroll = drawRows;
$("overview").onclick = e => select(Math.floor(e.offsetX / $("overview").clientWidth * rows.length));
$("show-key").onclick = () => show("key");
$("show-all").onclick = () => show("all");
$("back").onclick = actions.get("ArrowUp");
$("forward").onclick = actions.get("ArrowDown");

showHeader();
showOperations();
show(views.key.length ? "key" : "all");
})();
