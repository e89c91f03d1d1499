// The panel beside the chart, which tells of whatever is under the pointer.

function aboutOperation(number) {
  const [, machine, setup, , , more = {}] = plan.operations[number];
  return [
    plan.machines[machine],
    timesOf(number).join(" to "),
    more.paused && `paused for ${lasting(more.paused)}`,
    setup && `after a setup of ${lasting(setup)}${more.ahead ? ", begun ahead of the job" : ""}`,
    more.setupPaused && `the setup paused for ${lasting(more.setupPaused)}`,
    more.leave && `blocks the machine until ${more.leaveText}`,
  ].filter(Boolean);
}

function aboutOldOperation(number) {
  const [, machine, , , hasMoved] = plan.old.operations[number];
  return [`in the old plan${hasMoved ? ", since moved" : ""}: ${plan.machines[machine]}`, plan.old.times[number].join(" to ")];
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

function whyLate(job) {
  const alone = `Alone in the shop it would be ${job.alone ? `late by ${lasting(job.alone)}` : "on time"}.`;
  return [alone + (job.waits.length ? " It waits:" : ""), ...job.waits.map(wait => `• ${wait}`)];
}

// The place of the item that is least far from the pointer; −1 if none is within a few pixels.
function nearest(items, distance) {
  let [best, least] = [-1, 3 * (to - from) / width];
  items.forEach((item, place) => {
    if (distance(item) < least) [best, least] = [place, distance(item)];
  });
  return best;
}

// The job at a place in a row, and the lines about the bar that it has there. The job is undefined if there is none.
function jobAt(row, time, isInOldLane) {
  const kind = DATE_ROWS[row - plan.machines.length];
  if (kind) return [kind.jobs[nearest(kind.jobs, index => Math.abs(placeOf(plan.jobs[index], kind.key) - time) / 3)], []];
  const distance = (machine, begin, end) => machine === row ? Math.max(begin - time, time - end) : Infinity;
  if (isInOldLane) {
    const old = nearest(plan.old.operations, ([, machine, start, end]) => distance(machine, start, end));
    return old < 0 ? [] : [plan.old.operations[old][0], aboutOldOperation(old)];
  }
  const number = nearest(plan.operations, bar => distance(bar[1], beginOf(bar), leaveOf(bar)));
  return number < 0 ? [] : [plan.operations[number][0], aboutOperation(number)];
}

// The job under the pointer or null, the lines about its bar, and a line about any down period there.
function pointedAt({offsetX, offsetY}) {
  if (offsetX < left - 9) return [null, [], []];
  const row = Math.floor((offsetY - AXIS) / ROW), time = timeAt(offsetX);
  const [index = null, bar = []] = jobAt(row, time, oldLane && offsetY >= top_(row + 1) - oldLane - 1);
  const period = plan.down.find(([machine, begin, end]) => machine === row && begin <= time && time < end);
  return [index, bar, period ? [`${plan.machines[row]} is down from ${(period[3] ?? period.slice(1)).join(" to ")}`] : []];
}

// With nothing to tell, the panel goes back to the job that was kept.
function tell(index = null, bar = [], down = []) {
  const job = plan.jobs[index ?? (down.length ? null : kept)];
  byId("tip").textContent = [...(job ? [job.name, ...bar, ...aboutJob(job)] : []), ...down].join("\n");
  byId("reasons").textContent = job?.late ? whyLate(job).join("\n") : "";
}
