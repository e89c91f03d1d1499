// A dispatch list for each machine. Its heading is part of the table's head, so that it is printed on every sheet.
const MOST_LISTED_AT_FIRST = 400;  // with more operations, the page opens with one machine's list
const MOST_NOTE_COLUMNS = 8;  // more would not fit on a sheet, so they share one column
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

// A time is a number, or a date such as "Mon 2027-01-04 08:00". That becomes "Mon 04 Jan 08:00", or "08:00" on `day`.
function briefly(time = "", day = "") {
  if (typeof time !== "string") return rounded(time);
  if (time.slice(0, -5) === day.slice(0, -5)) return time.slice(-5);
  return time.replace(/\d+-(\d+)-(\d+)/, (_, month, date) => `${date} ${MONTHS[month - 1]}`);
}

const NOTE_COLUMNS = plan.columns.length > MOST_NOTE_COLUMNS
  ? [["notes", "text", ({job}) => job.notes.map(note => note.join(": ")).join("; ")]]
  : plan.columns.map(column => [column, "text", ({job}) => noteOf(job, column)]);

// Each column has a title, a class, and its cell for an operation. It is left out of a list in which it would be blank.
const LIST_COLUMNS = [
  ["job", "text name", ({job}) => job.name],
  [plan.unit ? `setup, ${plan.unit}` : "setup", "", ({setup}) => rounded(setup) || ""],
  ["set up from", "", ({number, day}) => briefly(plan.setupStarts[number], day)],
  ["start", "", ({times}) => briefly(times[0])],
  ["end", "", ({times, day}) => briefly(times[1], day)],
  ["", "", ({start}) => start < plan.now ? "running" : ""],
  ["leaves", "", ({more, day}) => briefly(more.leaveText, day)],
  ["due", "", ({job}) => briefly(job.dueText)],
  ["", "missed", ({job}) => job.late ? "LATE" : ""],
  ["deadline", "", ({job}) => briefly(job.deadlineText)],
  ...NOTE_COLUMNS,
  ["done", "", () => "☐"],
];

// After a replan, an operation that has left its machine by then is no longer listed.
const isDone = bar => leaveOf(bar) <= plan.now && beginOf(bar) < plan.now;

function queueOf(machine) {
  const numbers = [...plan.operations.keys()].filter(number => plan.operations[number][1] === machine && !isDone(plan.operations[number]));
  return numbers.map(number => {
    const [index, , setup, start, end, more = {}] = plan.operations[number];
    return {number, job: plan.jobs[index], setup, start, end, more, times: timesOf(number), day: plan.dates?.[number][0]};
  }).sort((a, b) => a.start - b.start || a.end - b.end);
}

function dispatchList(machine) {
  const queue = queueOf(machine), columns = LIST_COLUMNS.filter(([, , cell]) => queue.some(each => cell(each) !== ""));
  const row = (tag, first, texts) => element(
    "tr", {}, element(tag, {}, first), ...texts.map((text, i) => element(tag, {className: columns[i][1]}, text)),
  );
  const note = element("small", {}, queue.length ? `${document.title}, from ${queue[0].times[0]}` : plan.unused[machine] ?? "all its work is done");
  const heading = element("tr", {}, element("th", {colSpan: columns.length + 1}, plan.machines[machine], note));
  const body = element("tbody");
  queue.forEach((each, turn) => body.append(row("td", turn + 1, columns.map(([, , cell]) => cell(each)))));
  return element("table", {}, element("thead", {}, heading, row("th", "", columns.map(([title]) => title))), body);
}

function showLists() {
  const {value} = byId("machine"), machines = value ? [Number(value)] : [...plan.machines.keys()];
  byId("lists").replaceChildren(...machines.map(dispatchList));
}

byId("machine").onchange = showLists;
byId("print").onclick = () => {
  document.body.classList.add("lists-only");
  window.print();
};
window.onafterprint = () => document.body.classList.remove("lists-only");
if (plan.operations.length > MOST_LISTED_AT_FIRST) {
  byId("machine").value = plan.operations[0][1];
  byId("lists").classList.add("large");
}
showLists();
