// Where things stand on the canvas, and what is in view. The other scripts of the Gantt page build on this one.
const byId = id => document.getElementById(id);
const canvas = byId("chart"), pen = canvas.getContext("2d");

// Under the machines there is a row for each kind of date that some job has. `key` is the job's field.
const DATE_ROWS = [
  {label: "missed due dates", key: "due", isMissed: true, holds: job => job.late > 0},
  {label: "due dates met", key: "due", holds: job => "due" in job && !job.late},
  {label: "deadlines", key: "deadline", holds: job => "deadline" in job},
].map(row => ({...row, jobs: [...plan.jobs.keys()].filter(index => row.holds(plan.jobs[index]))})).filter(row => row.jobs.length);
const rows = [...plan.machines, ...DATE_ROWS.map(row => row.label)];
const AXIS = 40, OLD_LANE = 11;
const ROW = Math.max(plan.old ? 26 : 18, Math.min(40, Math.floor(620 / rows.length))), END = plan.horizon * 1.01;

let from = 0, to = END;  // the times in view
let left = 0, width = 0;  // their place on the canvas, in pixels
let oldLane = plan.old ? OLD_LANE : 0;  // the pixels at the foot of a machine's row in which the old plan is drawn
let hovered = null, kept = null, found = null;  // the job under the pointer, the one clicked, and the set that was searched for

const x = time => left + (time - from) / (to - from) * width;
const timeAt = pixel => from + (pixel - left) / width * (to - from);
const top_ = row => AXIS + row * ROW;
const placeOf = (job, key) => Math.min(Math.max(job[key], 0), END);  // a date outside the plan stands at its edge
const shortened = name => name.length > 28 ? name.slice(0, 27) + "…" : name;
const rounded = number => Number(number.toFixed(2)) || number;
const lasting = time => `${rounded(time)} ${plan.unit}`.trim();

// An operation is [job, machine, setup, start, end, more]. `more` is there if it pauses, blocks or sets up ahead.
const beginOf = ([, , setup, start, , more]) => more?.begin ?? start - setup;
const leaveOf = ([, , , , end, more]) => more?.leave ?? end;
const timesOf = number => plan.dates?.[number] ?? plan.operations[number].slice(3, 5);

// The jobs that stand out from the rest, or null if none do.
function followedJobs() {
  const one = hovered ?? kept;
  return one === null ? found : new Set([one]);
}

// The places on the time axis, each with its label.
function marks() {
  const most = width / 85, visible = place => from <= place && place <= to;
  if (plan.marks) {
    // The first mark is the plan's start, which may lie close to the second. It is then left out.
    const hasRoom = (places, i) => x(places[i]) - x(places[i - 1]) > 70;
    const fits = ([places]) => places.every((place, i) => i < 2 || !visible(place) || hasRoom(places, i));
    const [places, labels] = plan.marks.findLast(fits) ?? plan.marks[0];
    const first = places.length > 1 && !hasRoom(places, 1) ? 1 : 0;
    return places.map((place, i) => [place, labels[i]]).slice(first).filter(([place]) => visible(place));
  }
  const power = 10 ** Math.floor(Math.log10((to - from) / most));
  const step = [1, 2, 5, 10].find(factor => (to - from) / (factor * power) <= most) * power, first = Math.ceil(from / step);
  return Array.from({length: Math.floor(to / step) - first + 1}, (_, i) => (first + i) * step)
    .map(place => [place, "\n" + Number(place.toPrecision(12))]);
}

// A new element. Strings among its children become text, and are never read as HTML.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children) made.append(child);
  return made;
}
