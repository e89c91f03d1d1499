// Draws `plan` on a canvas. On-time jobs are light and late ones dark, so that no hue has to be told from another.
const ON_TIME = ["#b9d7ee", "#bfe6d6", "#f6eeae", "#dccbe6", "#dedede"], LATE = ["#b34700", "#803300"];
const AXIS = 40, FONT = "12px system-ui, sans-serif";
const canvas = document.getElementById("chart"), tip = document.getElementById("tip"), pen = canvas.getContext("2d");
const hasDue = plan.jobs.some(job => "due" in job), rows = [...plan.machines, ...(hasDue ? ["due dates"] : [])];
const ROW = Math.max(18, Math.min(40, Math.floor(620 / rows.length))), END = plan.horizon * 1.01;
let from = 0, to = END, left = 0, width = 0, hovered = null, found = null, grabbed = null;

const x = time => left + (time - from) / (to - from) * width;
const timeAt = pixel => from + (pixel - left) / width * (to - from);
const top_ = row => AXIS + row * ROW;
const shortened = name => name.length > 28 ? name.slice(0, 27) + "…" : name;

function hatching() {
  const tile = Object.assign(document.createElement("canvas"), {width: 5, height: 5}).getContext("2d");
  tile.strokeStyle = "#777";
  tile.stroke(new Path2D("M0 5L5 0"));
  return pen.createPattern(tile.canvas, "repeat");
}

function marks() {
  const most = width / 85, visible = place => from <= place && place <= to;
  if (plan.marks) {
    const fits = ([places]) => places.every((p, i) => !i || !visible(p) || x(p) - x(places[i - 1]) > 70);
    const [places, labels] = plan.marks.findLast(fits) ?? plan.marks[0];
    return places.map((place, i) => [place, labels[i]]).filter(([place]) => visible(place));
  }
  const power = 10 ** Math.floor(Math.log10((to - from) / most));
  const step = [1, 2, 5, 10].find(factor => (to - from) / (factor * power) <= most) * power, first = Math.ceil(from / step);
  return Array.from({length: Math.floor(to / step) - first + 1}, (_, i) => (first + i) * step)
    .map(place => [place, "\n" + Number(place.toPrecision(12))]);
}

function line(pixel, colour, dashes = []) {
  pen.strokeStyle = colour;
  pen.setLineDash(dashes);
  pen.stroke(new Path2D(`M${pixel} ${AXIS - 4}V${top_(rows.length)}`));
  pen.setLineDash([]);
}

function drawBar([index, machine, setup, start, end], followed, setups) {
  const job = plan.jobs[index], [a, b] = [x(start), x(end)], y = top_(machine) + 2, height = ROW - 4;
  pen.globalAlpha = followed && !followed.has(index) ? 0.25 : 1;
  pen.fillStyle = setups;
  if (setup) pen.fillRect(x(start - setup), y + height / 5, a - x(start - setup), height * 3 / 5);
  pen.fillStyle = job.late ? LATE[job.turn % LATE.length] : ON_TIME[job.turn % ON_TIME.length];
  pen.fillRect(a, y, Math.max(b - a, 0.7), height);
  pen.strokeStyle = followed?.has(index) ? "#000" : b - a > 4 ? "#555" : "#5553";
  pen.strokeRect(a, y, b - a, height);
  const [low, high] = [Math.max(a, left), Math.min(b, left + width)], name = shortened(job.name);
  pen.fillStyle = job.late ? "#fff" : "#000";
  if (high - low > 14 && high - low > pen.measureText(name).width + 3) pen.fillText(name, (low + high) / 2, y + height / 2);
}

function drawDue(job, index, followed) {
  const triangle = new Path2D(`M${x(job.due)} ${top_(plan.machines.length) + 4}l5 10h-10z`);
  pen.globalAlpha = followed && !followed.has(index) ? 0.15 : 1;
  [pen.fillStyle, pen.strokeStyle] = [job.late ? LATE[0] : "#fff", "#333"];
  pen.fill(triangle);
  pen.stroke(triangle);
  if (followed?.has(index) && followed.size < 20) line(x(job.due), "#000");
}

function draw() {
  const [wide, high, ratio] = [canvas.clientWidth, top_(rows.length) + 2, window.devicePixelRatio];
  Object.assign(canvas, {width: wide * ratio, height: high * ratio}).style.height = high + "px";
  pen.scale(ratio, ratio);
  Object.assign(pen, {font: FONT, textBaseline: "middle", textAlign: "right", fillStyle: "#1c1c1c", lineWidth: 1});
  left = Math.max(30, ...rows.map(name => pen.measureText(shortened(name)).width)) + 12;
  width = Math.max(wide - left - 20, 100);
  rows.forEach((name, row) => pen.fillText(shortened(name), left - 8, top_(row) + ROW / 2));
  pen.textAlign = "center";
  for (const [place, label] of marks()) {
    label.split("\n").forEach((part, i) => pen.fillText(part, x(place), 12 + 15 * i));
    line(x(place), "#e4e4e4");
  }
  pen.clip(new Path2D(`M${left} 0h${width + 20}v${high}H${left}z`));
  const followed = hovered === null ? found : new Set([hovered]), setups = hatching();
  for (const bar of plan.operations) if (bar[4] >= from && bar[3] - bar[2] <= to) drawBar(bar, followed, setups);
  plan.jobs.forEach((job, index) => "due" in job && drawDue(job, index, followed));
  pen.globalAlpha = 1;
  if (plan.bound !== null) line(x(plan.bound), "#000", [4, 3]);
}

function show(first, span) {
  span = Math.min(Math.max(span, END / 1e6), END);
  from = Math.min(Math.max(first, 0), END - span);
  to = from + span;
  draw();
}

function zoom(factor, centre = (from + to) / 2) {
  show(centre - (centre - from) * factor, (to - from) * factor);
}

// The job under the pointer, and the lines that tell of it.
function pointedAt(event) {
  const row = Math.floor((event.offsetY - AXIS) / ROW), time = timeAt(event.offsetX), slack = 3 * (to - from) / width;
  const distance = ([, machine, setup, start, end]) => machine === row ? Math.max(start - setup - time, time - end) : Infinity;
  const nearest = (items, far) => items.reduce((best, item, i) => far(item) < (best < 0 ? slack : far(items[best])) ? i : best, -1);
  const unit = plan.unit && " " + plan.unit, lines = [];
  let index = row === plan.machines.length ? nearest(plan.jobs, job => Math.abs(job.due - time) / 2) : -1;
  const bar = event.offsetX < left ? -1 : nearest(plan.operations, distance);
  if (bar >= 0) {
    const [job, machine, setup, start, end] = plan.operations[bar];
    index = job;
    lines.push(plan.machines[machine], (plan.dates?.[bar] ?? [start, end]).join(" to "));
    if (setup) lines.push(`after a setup of ${setup}${unit}`);
  }
  if (index < 0) return [null, []];
  const job = plan.jobs[index], due = "due" in job ? [`due ${job.dueText}${job.late ? `, LATE by ${job.late}${unit}` : ""}`] : [];
  return [index, [job.name, ...lines, `complete ${job.complete}`, ...due, ...job.notes.map(note => note.join(": "))]];
}

function point(event) {
  const [index, lines] = event ? pointedAt(event) : [null, []];
  tip.textContent = lines.join("\n");
  tip.style.display = index === null ? "none" : "block";
  if (event) {
    tip.style.left = Math.min(event.clientX + 14, window.innerWidth - tip.offsetWidth - 20) + "px";
    tip.style.top = Math.min(event.clientY + 14, window.innerHeight - tip.offsetHeight - 4) + "px";
  }
  if (index !== hovered) {
    hovered = index;
    draw();
  }
}

canvas.addEventListener("wheel", event => {
  if (event.deltaY > 0 && to - from >= END) return;  // all is shown, so let the page scroll
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, timeAt(event.offsetX));
}, {passive: false});
canvas.onpointerdown = event => {
  grabbed = timeAt(event.offsetX);
  canvas.setPointerCapture(event.pointerId);
  point(event);
};
canvas.onpointerup = canvas.onpointercancel = () => { grabbed = null; };
canvas.onpointermove = event => grabbed === null ? point(event) : show(from + grabbed - timeAt(event.offsetX), to - from);
canvas.onpointerleave = () => point(null);
canvas.onkeydown = ({key}) => {
  const step = {ArrowLeft: -0.2, ArrowRight: 0.2}[key], factor = {"+": 0.5, "-": 2}[key];
  if (step) show(from + step * (to - from), to - from);
  if (factor) zoom(factor);
};
document.getElementById("in").onclick = () => zoom(0.5);
document.getElementById("out").onclick = () => zoom(2);
document.getElementById("all").onclick = () => show(0, END);
document.getElementById("find").oninput = ({target: {value}}) => {
  const matches = job => [job.name, ...job.notes.map(note => note[1])].some(text => text.toLowerCase().includes(value.toLowerCase()));
  found = value ? new Set(plan.jobs.flatMap((job, index) => matches(job) ? [index] : [])) : null;
  draw();
};
window.onresize = draw;
draw();
