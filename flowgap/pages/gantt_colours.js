// The colour of each job. By lateness, on-time jobs are light and late ones dark, so that no hue has to be told from another.
const ON_TIME = ["#b9d7ee", "#bfe6d6", "#f6eeae", "#dccbe6", plan.down.length ? "#fbd5b5" : "#dedede"];  // grey may mean down
const LATE = ["#b34700", "#803300"];
const OF_VALUES = ["#88ccee", "#f0d264", "#7fcba4", "#d9a6d4", "#f5a673", "#aab0f0", "#c5d97c", "#f7bfc8", "#6fb7b7", "#c9ae8c"];
const MOST_IN_LEGEND = 30;

let ofValues = null;  // [job] its colour, while a column of text decides

const noteOf = (job, column) => job.notes.find(([title]) => title === column)?.[1] ?? "";
const isDark = index => !ofValues && plan.jobs[index].late > 0;

function colourOf(index) {
  const shades = isDark(index) ? LATE : ON_TIME;
  return ofValues?.[index] ?? shades[plan.jobs[index].turn % shades.length];
}

// Colours the jobs by a column, or by lateness if it is undefined. Returns the legend: each value, its colour and its jobs.
function colourBy(column) {
  ofValues = column === undefined ? null : [];
  const groups = new Map();
  for (const [index, job] of ofValues ? plan.jobs.entries() : []) {
    const value = noteOf(job, column);
    if (!groups.has(value)) groups.set(value, []);
    groups.get(value).push(index);
  }
  return [...groups.keys()].sort(new Intl.Collator(undefined, {numeric: true}).compare).map((value, turn) => {
    const colour = value ? OF_VALUES[turn] ?? `hsl(${turn * 137.5} 55% ${70 + turn % 3 * 7}%)` : "#fff";
    for (const index of groups.get(value)) ofValues[index] = colour;
    return {value, colour, jobs: groups.get(value)};
  });
}

// A click on an entry calls `choose` with its jobs.
function showLegend(entries, choose) {
  const buttons = entries.slice(0, MOST_IN_LEGEND).map(({value, colour, jobs}) => element(
    "button", {className: "link", onclick: () => choose(jobs)},
    element("i", {style: `background: ${colour}`}), ` ${shortened(value) || "blank"} (${jobs.length})`,
  ));
  const rest = entries.length - buttons.length;
  byId("colours").replaceChildren(...buttons, rest ? `and ${rest} more` : "");
  document.body.classList.toggle("coloured", entries.length > 0);
}
