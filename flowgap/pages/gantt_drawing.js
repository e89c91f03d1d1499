// Draws what is in view on the canvas.
const DOWN = "#dbdbdb", AHEAD = "#0072b2", RED = "#c0182b", MOVED = "#6a51a3", INK = "#1c1c1c";
const FONT = "12px system-ui, sans-serif";

function hatching(colour, path) {
  const tile = element("canvas", {width: 5, height: 5}).getContext("2d");
  tile.strokeStyle = colour;
  tile.stroke(new Path2D(path));
  return pen.createPattern(tile.canvas, "repeat");
}

const HATCHES = {setup: hatching("#777", "M0 5L5 0"), ahead: hatching(AHEAD, "M0 0L5 5"), blocked: hatching(RED, "M0 5L5 0M0 0L5 5")};

function line(pixel, colour, dashes = []) {
  pen.strokeStyle = colour;
  pen.setLineDash(dashes);
  pen.stroke(new Path2D(`M${pixel} ${AXIS - 4}V${top_(rows.length)}`));
  pen.setLineDash([]);
}

// A bar between two times. A narrow one gets a faint edge, and one of a single pixel none.
function box(begin, end, y, height, fill, edge) {
  const place = [x(begin), y, Math.max(x(end) - x(begin), 0.7), height];
  pen.fillStyle = fill;
  pen.fillRect(...place);
  if (edge && place[2] > 1) {
    pen.strokeStyle = place[2] > 3 ? edge : "#5554";
    pen.strokeRect(...place);
  }
}

// A bar in the middle of a machine's row, with a share of the full height.
function band(machine, begin, end, share, fill, edge) {
  const full = ROW - oldLane - 4;
  box(begin, end, top_(machine) + 2 + full * (1 - share) / 2, full * share, fill, edge);
}

function drawOperation(bar, isFollowed) {
  const [index, machine, setup, start, end, more = {}] = bar;
  const pauses = (pieces, last) => pieces.map(([, until], i) => [until, pieces[i + 1]?.[0] ?? last]).filter(([a, b]) => a < b);
  if (setup) for (const piece of more.setups ?? [[beginOf(bar), start]]) band(machine, ...piece, 3 / 5, more.ahead ? HATCHES.ahead : HATCHES.setup);
  if (more.setups) for (const pause of pauses(more.setups, start)) band(machine, ...pause, 1 / 6, "#fff", "#555");
  if (more.pieces) for (const pause of pauses(more.pieces, end)) band(machine, ...pause, 1 / 6, colourOf(index), "#555");
  if (more.leave) band(machine, end, more.leave, 1 / 2, HATCHES.blocked, RED);
  for (const piece of more.pieces ?? [[start, end]]) drawProcessing(index, machine, piece, isFollowed);
}

function drawProcessing(index, machine, [start, end], isFollowed) {
  const job = plan.jobs[index], height = ROW - oldLane;
  band(machine, start, end, 1, colourOf(index), isFollowed ? "#000" : "#555");
  if (job.late && !isDark(index)) box(start, end, top_(machine) + 2, height / 6, RED);
  const [low, high] = [Math.max(x(start), left), Math.min(x(end), left + width)], name = shortened(job.name);
  if (high - low > 14 && high - low > pen.measureText(name).width + 3) {
    pen.fillStyle = isDark(index) ? "#fff" : "#000";
    pen.fillText(name, (low + high) / 2, top_(machine) + height / 2 + 1);
  }
}

function drawOldPlan(followed) {
  for (const [index, machine, start, end, hasMoved] of plan.old.operations) {
    if (end < from || start > to) continue;
    pen.globalAlpha = followed && !followed.has(index) ? 0.2 : 1;
    box(start, end, top_(machine + 1) - oldLane - 1, oldLane - 5, hasMoved ? MOVED : "#eee", hasMoved ? "#fff" : "#777");
  }
}

// The mark of a date, at the origin. That of a date after the plan's end points out of the chart.
function shapeOf({key, isMissed}, job) {
  if (job[key] > END) return "m0 -6l9 6l-9 6z";
  return key === "deadline" ? "m0 -6l5 6l-5 6l-5 -6z" : isMissed ? "m0 -8l8 15h-16z" : "m0 -4l4 8h-8z";
}

function drawDates(kind, row, followed) {
  const middle = top_(row) + ROW / 2, isFew = followed && followed.size < 20;
  const marked = new Set();  // the pixels that have a mark already
  pen.globalAlpha = 1;
  if (kind.isMissed) box(from, to, top_(row) + 1, ROW - 2, "#c0182b18");
  for (const index of kind.jobs) {
    const job = plan.jobs[index], place = placeOf(job, kind.key), isFollowed = followed?.has(index);
    pen.globalAlpha = followed && !isFollowed ? 0.12 : 1;
    if (isFew && isFollowed) {
      line(x(job[kind.key]), kind.isMissed ? RED : "#000");
      if (kind.isMissed) box(place, job.due + job.late, middle - 2, 4, RED);  // as long as the job is late
    }
    if (place < from || place > to || (marked.has(Math.round(x(place))) && !isFollowed)) continue;
    marked.add(Math.round(x(place)));
    const mark = new Path2D(`M${x(place)} ${middle}${shapeOf(kind, job)}`);
    [pen.fillStyle, pen.strokeStyle] = kind.isMissed ? [RED, RED] : kind.key === "due" ? ["#fff", "#666"] : [INK, INK];
    pen.fill(mark);
    pen.stroke(mark);
  }
  if (kind.isMissed && !followed) nameDates(kind, middle);
}

// To the right of each mark, where there is room: its job's name, or the number of jobs that have that date.
function nameDates({jobs, key}, middle) {
  const names = new Map();
  for (const job of jobs.map(index => plan.jobs[index])) {
    const place = placeOf(job, key);
    if (from <= place && place <= to) (names.get(place) ?? names.set(place, []).get(place)).push(job.name);
  }
  const places = [...names.keys()].sort((a, b) => a - b);
  pen.fillStyle = RED;
  places.forEach((place, i) => {
    const own = names.get(place), text = own.length > 1 ? `${own.length} jobs` : shortened(own[0]);
    const room = x(places[i + 1] ?? to) - x(place) - 20, needed = room > 0 ? pen.measureText(text).width : Infinity;
    if (needed < room) pen.fillText(text, x(place) + 10 + needed / 2, middle);
  });
}

// Why a row has nothing in view, or "" if it has something.
function emptiness(row, isBusy) {
  const kind = DATE_ROWS[row - plan.machines.length];
  if (!kind) return isBusy[row] ? "" : plan.unused[row] ?? "no work in this stretch of time";
  const dates = kind.jobs.map(index => plan.jobs[index][kind.key]);
  if (dates.some(date => from <= date && date <= to)) return "";
  return dates.every(date => date > END) ? "all are after the plan's end" : "none in this stretch of time";
}

function drawAxes(wide) {
  Object.assign(pen, {font: FONT, textBaseline: "middle", textAlign: "right", lineWidth: 1});
  left = Math.max(30, ...rows.map(name => pen.measureText(shortened(name)).width)) + 18;
  width = Math.max(wide - left - 30, 100);
  rows.forEach((name, row) => {
    pen.fillStyle = DATE_ROWS[row - plan.machines.length]?.isMissed ? RED : INK;
    pen.fillText(shortened(name), left - 12, top_(row) + ROW / 2);
  });
  Object.assign(pen, {textAlign: "center", fillStyle: INK});
  for (const [place, label] of marks()) {
    label.split("\n").forEach((part, i) => pen.fillText(part, x(place), 12 + 15 * i));
    line(x(place), "#e4e4e4");
  }
}

function draw() {
  const [wide, high, ratio] = [canvas.clientWidth, top_(rows.length) + 2, window.devicePixelRatio];
  const followed = followedJobs(), isBusy = [];
  Object.assign(canvas, {width: wide * ratio, height: high * ratio}).style.height = high + "px";
  pen.scale(ratio, ratio);
  drawAxes(wide);
  pen.save();
  pen.clip(new Path2D(`M${left} 0h${width}v${high}H${left}z`));
  for (const [machine, begin, end] of plan.down) if (end >= from && begin <= to) box(begin, end, top_(machine), ROW, DOWN);
  if (oldLane) drawOldPlan(followed);
  for (const bar of plan.operations) {
    if (leaveOf(bar) < from || beginOf(bar) > to) continue;
    pen.globalAlpha = followed && !followed.has(bar[0]) ? 0.25 : 1;
    drawOperation(bar, followed?.has(bar[0]));
    isBusy[bar[1]] = true;
  }
  pen.restore();
  pen.clip(new Path2D(`M${left - 9} 0h${width + 20}v${high}H${left - 9}z`));  // with room for a mark on either edge
  DATE_ROWS.forEach((kind, i) => drawDates(kind, plan.machines.length + i, followed));
  Object.assign(pen, {globalAlpha: 1, fillStyle: "#555", font: `italic ${FONT}`, textAlign: "left"});
  rows.forEach((_, row) => pen.fillText(emptiness(row, isBusy), left + 14, top_(row) + ROW / 2));
  if (plan.now) line(x(plan.now), AHEAD);
  if (plan.bound !== null) line(x(plan.bound), "#000", [4, 3]);
}
