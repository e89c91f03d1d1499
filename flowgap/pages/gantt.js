// Draws `plan` on a canvas. On-time jobs are light and late ones dark, so that no hue has to be told from another.
const ON_TIME = ["#b9d7ee", "#bfe6d6", "#f6eeae", "#dccbe6", plan.down.length ? "#fbd5b5" : "#dedede"];  // grey may mean down
const LATE = ["#b34700", "#803300"];
const DOWN = "#dbdbdb", AHEAD = "#0072b2", BLOCKED = "#c0182b";
const AXIS = 40, FONT = "12px system-ui, sans-serif";
const canvas = document.getElementById("chart"), tip = document.getElementById("tip"), pen = canvas.getContext("2d");
const DATED = Object.entries({due: "due dates", deadline: "deadlines"}).filter(([key]) => plan.jobs.some(job => key in job));
const rows = [...plan.machines, ...DATED.map(([, label]) => label)];
const ROW = Math.max(18, Math.min(40, Math.floor(620 / rows.length))), END = plan.horizon * 1.01;
let from = 0, to = END, left = 0, width = 0, hovered = null, found = null, grabbed = null;

const x = time => left + (time - from) / (to - from) * width;
const timeAt = pixel => from + (pixel - left) / width * (to - from);
const top_ = row => AXIS + row * ROW;
const rowOf = key => plan.machines.length + DATED.findIndex(([each]) => each === key);
const placeOf = (job, key) => key === "deadline" ? Math.min(job.deadline, END) : job.due;  // a later one stands at the edge
// When an operation takes its machine and when it gives it up. `more` is there if it pauses, blocks or sets up ahead.
const beginOf = ([, , setup, start, , more]) => more?.begin ?? start - setup, leaveOf = ([, , , , end, more]) => more?.leave ?? end;
const shortened = name => name.length > 28 ? name.slice(0, 27) + "…" : name;

function hatching(colour, path) {
  const tile = Object.assign(document.createElement("canvas"), {width: 5, height: 5}).getContext("2d");
  tile.strokeStyle = colour;
  tile.stroke(new Path2D(path));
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

// A bar in the middle of a machine's row, with a share of the full height.
function band(machine, begin, end, share, fill, edge) {
  const height = (ROW - 4) * share, box = [x(begin), top_(machine) + (ROW - height) / 2, x(end) - x(begin), height];
  pen.fillStyle = fill;
  pen.fillRect(...box);
  if (edge && box[2] > 4) {
    pen.strokeStyle = edge;
    pen.strokeRect(...box);
  }
}

function drawBar(bar, followed, hatches) {
  const [index, machine, setup, start, end, more = {}] = bar, job = plan.jobs[index];
  const colour = job.late ? LATE[job.turn % LATE.length] : ON_TIME[job.turn % ON_TIME.length];
  const pauses = (pieces, last) => pieces.map(([, until], i) => [until, pieces[i + 1]?.[0] ?? last]);
  pen.globalAlpha = followed && !followed.has(index) ? 0.25 : 1;
  if (setup) for (const piece of more.setups ?? [[beginOf(bar), start]]) band(machine, ...piece, 3 / 5, more.ahead ? hatches.ahead : hatches.setup);
  if (more.setups) for (const pause of pauses(more.setups, start)) band(machine, ...pause, 1 / 6, "#fff", "#555");
  if (more.pieces) for (const pause of pauses(more.pieces, end)) band(machine, ...pause, 1 / 6, colour, "#555");
  if (more.leave) band(machine, end, more.leave, 1 / 2, hatches.blocked, BLOCKED);
  for (const piece of more.pieces ?? [[start, end]]) drawPiece(job, machine, piece, colour, followed?.has(index));
}

function drawPiece(job, machine, [start, end], colour, isFollowed) {
  const [a, b] = [x(start), x(end)], y = top_(machine) + 2, height = ROW - 4;
  pen.fillStyle = colour;
  pen.fillRect(a, y, Math.max(b - a, 0.7), height);
  pen.strokeStyle = isFollowed ? "#000" : b - a > 4 ? "#555" : "#5553";
  pen.strokeRect(a, y, b - a, height);
  const [low, high] = [Math.max(a, left), Math.min(b, left + width)], name = shortened(job.name);
  pen.fillStyle = job.late ? "#fff" : "#000";
  if (high - low > 14 && high - low > pen.measureText(name).width + 3) pen.fillText(name, (low + high) / 2, y + height / 2);
}

// `key` is "due" or "deadline".
function drawDate(job, key, index, followed) {
  const shape = key === "due" ? "l5 10h-10z" : job.deadline > END ? "l9 6l-9 6z" : "l5 6l-5 6l-5 -6z";
  const place = x(placeOf(job, key)), mark = new Path2D(`M${place} ${top_(rowOf(key)) + 4}${shape}`);
  pen.globalAlpha = followed && !followed.has(index) ? 0.15 : 1;
  [pen.fillStyle, pen.strokeStyle] = [key === "deadline" ? "#1c1c1c" : job.late ? LATE[0] : "#fff", "#333"];
  pen.fill(mark);
  pen.stroke(mark);
  if (followed?.has(index) && followed.size < 20) line(x(job[key]), "#000");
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
  const followed = hovered === null ? found : new Set([hovered]);
  const hatches = {setup: hatching("#777", "M0 5L5 0"), ahead: hatching(AHEAD, "M0 0L5 5"), blocked: hatching(BLOCKED, "M0 5L5 0M0 0L5 5")};
  for (const [machine, begin, end] of plan.down) {
    if (end >= from && begin <= to) band(machine, begin, end, ROW / (ROW - 4), DOWN);
  }
  for (const bar of plan.operations) if (leaveOf(bar) >= from && beginOf(bar) <= to) drawBar(bar, followed, hatches);
  for (const [key] of DATED) plan.jobs.forEach((job, index) => key in job && drawDate(job, key, index, followed));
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

const lasting = time => plan.unit ? `${time} ${plan.unit}` : time;

function aboutOperation(number) {
  const [, machine, setup, start, end, more = {}] = plan.operations[number];
  return [
    plan.machines[machine],
    (plan.dates?.[number] ?? [start, end]).join(" to "),
    more.paused && `paused for ${lasting(more.paused)}`,
    setup && `after a setup of ${lasting(setup)}${more.ahead ? ", begun ahead of the job" : ""}`,
    more.setupPaused && `the setup paused for ${lasting(more.setupPaused)}`,
    more.leave && `blocks the machine until ${more.leaveText}`,
  ].filter(Boolean);
}

function aboutJob(job) {
  return [
    `complete ${job.complete}`,
    "due" in job && `due ${job.dueText}${job.late ? `, LATE by ${lasting(job.late)}` : ""}`,
    "deadline" in job && `deadline ${job.deadlineText}`,
    job.after && `comes after ${job.after.join(", ")}`,
    ...job.notes.map(note => note.join(": ")),
  ].filter(Boolean);
}

// The job under the pointer, and the lines that tell of it and of any down period there.
function pointedAt(event) {
  const row = Math.floor((event.offsetY - AXIS) / ROW), time = timeAt(event.offsetX), slack = 3 * (to - from) / width;
  const distance = bar => bar[1] === row ? Math.max(beginOf(bar) - time, time - leaveOf(bar)) : Infinity;
  const nearest = (items, far) => items.reduce((best, item, i) => far(item) < (best < 0 ? slack : far(items[best])) ? i : best, -1);
  const key = DATED[row - plan.machines.length]?.[0], isInside = event.offsetX >= left;
  const bar = isInside ? nearest(plan.operations, distance) : -1;
  const index = key ? nearest(plan.jobs, job => Math.abs(placeOf(job, key) - time) / 2) : plan.operations[bar]?.[0] ?? -1;
  const period = isInside && plan.down.find(([machine, begin, end]) => machine === row && begin <= time && time < end);
  const down = period ? [`${plan.machines[row]} is down from ${(period[3] ?? period.slice(1)).join(" to ")}`] : [];
  if (index < 0) return [null, down];
  return [index, [plan.jobs[index].name, ...(bar < 0 ? [] : aboutOperation(bar)), ...aboutJob(plan.jobs[index]), ...down]];
}

function point(event) {
  const [index, lines] = event ? pointedAt(event) : [null, []];
  tip.textContent = lines.join("\n");
  tip.style.display = lines.length ? "block" : "none";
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
