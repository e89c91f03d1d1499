// What the pointer, the keys and the controls do.
let grabbed = null;  // while the chart is dragged: the time under the pointer, and the pixel at which that began

function show(first, span) {
  span = Math.min(Math.max(span, END / 1e6), END);
  from = Math.min(Math.max(first, 0), END - span);
  to = from + span;
  draw();
}

function zoom(factor, centre = (from + to) / 2) {
  show(centre - (centre - from) * factor, (to - from) * factor);
}

function point(event) {
  const [index, ...lines] = event ? pointedAt(event) : [null];
  tell(index, ...lines);
  if (index !== hovered) {
    hovered = index;
    draw();
  }
}

// Makes a job stand out until another is kept. With null, none does.
function keep(index) {
  kept = index;
  tell();
  draw();
}

// Keeps a job, and zooms to its operations and its missed due date.
function goTo(index) {
  const job = plan.jobs[index], bars = plan.operations.filter(bar => bar[0] === index);
  const [first, last] = [Math.min(...bars.map(beginOf), job.late ? placeOf(job, "due") : END), Math.max(...bars.map(leaveOf))];
  keep(index);
  if (last > first) show(first - 0.2 * (last - first), 1.4 * (last - first));
}

// Makes these jobs stand out. With null, none do.
function highlight(jobs) {
  found = jobs && new Set(jobs);
  byId("matches").textContent = jobs ? `${jobs.length} found${jobs.length ? "; Enter zooms in" : ""}` : "";
  keep(jobs?.length === 1 ? jobs[0] : null);
}

// The job of that name, or else all that have the text in their name or in a note.
function search(text) {
  const wanted = text.trim().toLowerCase(), among = test => [...plan.jobs.keys()].filter(index => test(plan.jobs[index]));
  const named = among(job => job.name.toLowerCase() === wanted);
  const mentions = job => [job.name, ...job.notes.map(note => note[1])].some(each => each.toLowerCase().includes(wanted));
  return !wanted ? null : named.length ? named : among(mentions);
}

canvas.addEventListener("wheel", event => {
  if (event.deltaY > 0 && to - from >= END) return;  // all is shown, so let the page scroll
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, timeAt(event.offsetX));
}, {passive: false});
canvas.onpointerdown = event => {
  grabbed = {time: timeAt(event.offsetX), pixel: event.offsetX};
  canvas.setPointerCapture(event.pointerId);
  point(event);
};
canvas.onpointerup = event => {
  if (grabbed && Math.abs(event.offsetX - grabbed.pixel) < 4) {
    if (hovered === null && !byId("find").value) highlight(null);
    kept = hovered;
    point(event);
    draw();
  }
  grabbed = null;
};
canvas.onpointercancel = () => { grabbed = null; };
canvas.onpointermove = event => grabbed ? show(from + grabbed.time - timeAt(event.offsetX), to - from) : point(event);
canvas.onpointerleave = () => point(null);
canvas.onkeydown = ({key}) => {
  const step = {ArrowLeft: -0.2, ArrowRight: 0.2}[key], factor = {"+": 0.5, "-": 2}[key];
  if (step) show(from + step * (to - from), to - from);
  if (factor) zoom(factor);
  if (key === "Escape") highlight(null);
};
byId("in").onclick = () => zoom(0.5);
byId("out").onclick = () => zoom(2);
byId("all").onclick = () => show(0, END);
byId("find").oninput = ({target}) => highlight(search(target.value));
byId("find").onkeydown = ({key}) => {
  const jobs = [...found ?? []];
  if (key === "Enter" && jobs.length) goTo(jobs[(jobs.indexOf(kept) + 1) % jobs.length]);
};
byId("colour")?.addEventListener("change", ({target}) => {
  showLegend(colourBy(plan.columns[target.value]), highlight);
  draw();
});
byId("old")?.addEventListener("change", ({target}) => {
  oldLane = target.checked ? OLD_LANE : 0;
  draw();
});
byId("late")?.addEventListener("click", ({target}) => {
  const details = target.closest("details");
  if (details && !details.querySelector("ul")) {  // a job's other waits are filled in only when they are asked for
    const others = plan.jobs[details.dataset.waits].waits.slice(1);
    details.append(element("ul", {}, ...(others.length ? others : ["no other wait"]).map(wait => element("li", {}, wait))));
  }
  if (target.dataset.job) {
    goTo(Number(target.dataset.job));
    byId("view").scrollIntoView({block: "nearest"});
  }
});
window.onresize = draw;
draw();
