"use strict";

const POLL_MS = 1000, PATIENCE_MS = 10000, MIN_SPAN_S = 20, MAX_SPAN_S = 300;
const COLOURS = ["#14a085", "#3b7ddd", "#f0a030", "#a862d6", "#e0607e", "#5bb8d9", "#8aa93a", "#a9795a"];
// The charts keep clear of the first nodes' colours, so that no line is taken for a node.
const SERIES = ["#7357e0", "#e0508a", "#7d8b99"];
const $ = (id) => document.getElementById(id);
const colour = (i) => COLOURS[i] ?? `hsl(${(i * 137.5) % 360} 55% 55%)`;

// The token stays in this variable: in no address, cookie or storage.
let token = "";
// previous is the last answer, and points the rates between answers.
let previous = null, points = [];
// round tells the latest request from those that it has replaced.
let round = 0, timer;

// Children that are strings become text nodes. Nothing is ever parsed as markup.
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => fill(document.createElementNS($("ring").namespaceURI, tag), attributes, children);

function painted(element, background) {
  element.style.background = background;
  return element;
}
const dot = (paint) => painted(html("span", {class: "dot"}), paint);

const compact = new Intl.NumberFormat("en", {notation: "compact", maximumSignificantDigits: 3});
const count = (n) => (n == null ? "–" : compact.format(n));
const percent = (r) => (r == null ? "–" : `${+(100 * r).toFixed(1)}%`);
function size(bytes = 0) {
  const unit = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 4);
  return `${+(bytes / 1024 ** unit).toFixed(1)} ${["B", "KiB", "MiB", "GiB", "TiB"][unit]}`;
}

// pointBetween compares each node with itself, so that one which joins, leaves or
// starts counting again makes no spike.
function pointBetween(before, after) {
  const seconds = after.at - before.at, levels = after.info.levels.map(() => ({hits: 0, misses: 0}));
  const point = {at: after.at, reads: 0, writes: 0, nodes: new Map()}, whole = {hits: 0, misses: 0};
  const grown = (was, is, field) => Math.max((is?.stats[field] ?? 0) - (was?.stats[field] ?? 0), 0);
  for (const is of after.info.nodes ?? []) {
    const was = before.info.nodes?.find((n) => n.name === is.name);
    if (!was) continue;
    const reads = (grown(was, is, "hits") + grown(was, is, "misses")) / seconds;
    const writes = (grown(was, is, "writes") + grown(was, is, "deletions")) / seconds;
    point.reads += reads;
    point.writes += writes;
    point.nodes.set(is.name, reads + writes);
    for (const field of ["hits", "misses"]) {
      whole[field] += grown(was, is, field);
      levels.forEach((level, i) => (level[field] += grown(was.levels[i], is.levels[i], field)));
    }
  }
  const ratio = ({hits, misses}) => (hits + misses > 0 ? hits / (hits + misses) : null);
  return {...point, ratio: ratio(whole), levels: levels.map(ratio)};
}

function record(status) {
  const shape = (s) => s?.info && [s.info.cache, ...s.info.levels.map((l) => l.kind)].join();
  if (status.info && shape(previous) === shape(status)) {
    points = [...points.filter((p) => status.at - p.at <= MAX_SPAN_S), pointBetween(previous, status)];
  } else {
    points = [];
  }
  previous = status;
}

function drawRing({owners, nodes}) {
  const at = (p, radius) => {
    const angle = (2 * Math.PI * p) / owners.length;
    return `${(radius * Math.sin(angle)).toFixed(2)} ${(-radius * Math.cos(angle)).toFixed(2)}`;
  };
  // Two halves, since one arc cannot go all the way round.
  const arc = (from, to, r) => `M${at(from, r)}A${r} ${r} 0 0 1 ${at((from + to) / 2, r)}A${r} ${r} 0 0 1 ${at(to, r)}`;
  const runs = new Map();
  for (let from = 0, to = 1; from < owners.length; to++) {
    if (owners[to] === owners[from]) continue;
    runs.set(owners[from], (runs.get(owners[from]) ?? "") + arc(from, to, 94));
    from = to;
  }
  const band = (d, i, width) => svg("path", {d, fill: "none", stroke: i < 0 ? "#8886" : colour(i), "stroke-width": width},
    svg("title", {}, i < 0 ? "no owner" : nodes[i].name));
  let start = 0;
  $("ring").replaceChildren(
    ...[...runs].map(([i, d]) => band(d, i, 24)),
    ...nodes.flatMap((n, i) => (n.owned ? [band(arc(start, (start += n.owned), 74), i, 6)] : [])),
    svg("text", {class: "big", y: 4, "text-anchor": "middle"}, owners.length.toLocaleString("en")),
    svg("text", {y: 22, "text-anchor": "middle"}, "partitions"));
}

function drawNodes({nodes, info}, latest) {
  $("nodes").replaceChildren(...nodes.map((n, i) => {
    const memory = info?.nodes?.find((m) => m.name === n.name)?.memory;
    const silent = info?.unanswered?.find((m) => m.name === n.name);
    const [state, tone] = silent ? ["No answer", "bad"] : n.stopping ? ["Stopping", "warn"] : n.clientOnly ? ["Client only", ""] : ["Serving", "good"];
    const used = painted(html("div", {}), colour(i));
    used.style.width = memory?.limit_bytes ? percent((memory.used_bytes ?? 0) / memory.limit_bytes) : "0";
    return html("tr", {},
      html("td", {title: n.name}, dot(colour(i)), html("bdi", {}, n.name), html("small", {}, n.address)),
      html("td", {class: tone, title: silent?.error ?? ""}, state),
      ...[String(n.owned), String(n.backedUp), count(latest?.nodes.get(n.name))].map((text) => html("td", {class: "n"}, text)),
      html("td", {}, memory ? `${size(memory.used_bytes)} of ${size(memory.limit_bytes)}` : "–", html("div", {class: "bar"}, used)));
  }));
}

// drawChart draws a line for each series, with a gap where it has no value.
function drawChart(id, series, top, format) {
  const [left, right, high, low] = [42, 534, 10, 166], end = points.at(-1)?.at ?? 0;
  const span = Math.max(end - (points[0]?.at ?? 0), MIN_SPAN_S);
  const x = (at) => (right - ((end - at) / span) * (right - left)).toFixed(1), y = (v) => (low - (v / top) * (low - high)).toFixed(1);
  const parts = [0, 1, 2, 3, 4].flatMap((i) => [
    svg("line", {class: "grid", x1: left, x2: right, y1: y((top * i) / 4), y2: y((top * i) / 4)}),
    svg("text", {x: left - 8, y: +y((top * i) / 4) + 4, "text-anchor": "end"}, format((top * i) / 4)),
    svg("text", {x: x(end - (span * i) / 4), y: low + 18, "text-anchor": i ? "middle" : "end"}, i ? `−${Math.round((span * i) / 4)} s` : "now"),
  ]);
  series.forEach(({value}, s) => {
    const runs = [[]];
    for (const p of points) {
      if (value(p) == null) runs.push([]);
      else runs.at(-1).push([x(p.at), y(value(p))]);
    }
    const lines = runs.filter((run) => run.length);
    parts.push(
      ...lines.map((run) => svg("polygon", {points: [[run[0][0], low], ...run, [run.at(-1)[0], low]].join(" "), fill: SERIES[s], opacity: 0.08})),
      svg("path", {class: "series", d: lines.map((run) => `M${run.join("L")}h0`).join(""), stroke: SERIES[s]}));
  });
  $(id).replaceChildren(...parts);
  $(`${id}-legend`).replaceChildren(...series.map(({name, value}, s) =>
    html("span", {}, dot(SERIES[s]), `${name} ${format(points.length ? value(points.at(-1)) : null)}`)));
}

// roundUp returns a top for an axis whose quarters are round numbers.
function roundUp(value) {
  const quarter = Math.max(value / 4, 1), power = 10 ** Math.floor(Math.log10(quarter));
  return 4 * power * [1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10].find((m) => m * power >= quarter);
}

function setHealth(text, tone) {
  $("health").textContent = text;
  $("health").className = `pill ${tone}`;
}

function healthOf({unowned, moving, shortOfBackups, info}) {
  if (unowned) return [`Partitions without an owner: ${unowned}`, "bad"];
  if (info?.unanswered) return [`Nodes that do not answer: ${info.unanswered.length}`, "bad"];
  if (moving) return [`Partitions on the move: ${moving}`, "warn"];
  if (shortOfBackups) return [`Partitions short of backups: ${shortOfBackups}`, "warn"];
  return ["Healthy", "good"];
}

function draw(status) {
  const {info} = status, caches = status.caches ?? [], latest = points.at(-1);
  status.nodes ??= [];
  document.title = `${status.cluster} · Freshline`;
  $("where").replaceChildren("Cluster ", html("bdi", {}, status.cluster), ", seen from ", html("bdi", {}, status.node));
  $("where").title = `Version ${status.version}`;
  setHealth(...healthOf(status));
  // Replacing the options would close the list under the user's pointer.
  if ([...$("cache").options].map((o) => o.value).join() !== caches.join()) {
    $("cache").replaceChildren(...caches.map((name) => html("option", {value: name}, name)));
  }
  if (info && $("cache").value !== info.cache) $("cache").value = info.cache;
  $("rate").textContent = info && !info.stats_enabled ? "stats are off" : count(latest && latest.reads + latest.writes);
  $("ratio").textContent = percent(latest?.ratio);
  $("entries").textContent = count(info && (info.memory.entries ?? 0));
  $("memory").textContent = size(status.memory);
  $("max-memory").textContent = `of ${size(status.maxMemory)}`;
  drawRing(status);
  drawNodes(status, latest);
  drawChart("ratios", (info?.levels ?? []).map((l, i) => ({name: l.kind, value: (p) => p.levels[i]})), 1, percent);
  drawChart("throughput", [{name: "reads/s", value: (p) => p.reads}, {name: "writes/s", value: (p) => p.writes}],
    roundUp(Math.max(0, ...points.map((p) => Math.max(p.reads, p.writes)))), count);
}

function askForToken(refusal) {
  $("login").hidden = false;
  $("status").hidden = $("chooser").hidden = true;
  $("refusal").textContent = refusal;
  token = "";
  setHealth("Token needed", "warn");
  $("token").focus();
}

async function poll() {
  const mine = ++round;
  clearTimeout(timer);
  try {
    const response = await fetch(`status.json?${location.hash.slice(1)}`, {
      headers: token ? {Authorization: `Bearer ${token}`} : {}, signal: AbortSignal.timeout(PATIENCE_MS),
    });
    const body = await response.text();
    if (mine !== round) return;
    if (response.status === 401 || response.status === 403) return askForToken(token && body);
    if (!response.ok) throw new Error(body);
    const status = {...JSON.parse(body), at: performance.now() / 1000};
    record(status);
    draw(status);
    $("login").hidden = true;
    $("status").hidden = $("chooser").hidden = false;
    $("status").classList.remove("stale");
  } catch (error) {
    if (mine !== round) return;
    setHealth(`No figures: ${error.message.slice(0, 120)}`, "bad");
    $("status").classList.add("stale");
  }
  timer = setTimeout(poll, POLL_MS);
}

$("login").addEventListener("submit", (event) => {
  event.preventDefault();
  token = $("token").value.trim();
  $("token").value = "";
  if (/^[!-~]+$/.test(token)) poll();
  else askForToken("A token is printable ASCII without spaces.");
});
$("cache").addEventListener("change", () => (location.hash = new URLSearchParams({cache: $("cache").value})));
addEventListener("hashchange", poll);
poll();
