// A dispatch list for each machine. Its heading is part of the table's head, so that it is printed on every sheet.
const MOST_LISTED_AT_FIRST = 400;  // with more operations, the page opens with one machine's list

// Each column has a title, a class, and its cell for an operation. It is left out of a list in which it would be blank.
const LIST_COLUMNS = [
  ["job", "text", ({job}) => job.name],
  [plan.unit ? `setup, ${plan.unit}` : "setup", "", ({setup}) => setup || ""],
  ["set up from", "", ({number}) => plan.setupStarts[number] ?? ""],
  ["start", "", ({times}) => times[0]],
  ["end", "", ({times}) => times[1]],
  ["leaves", "", ({more}) => more.leaveText ?? ""],
  ["due", "", ({job}) => job.dueText ?? ""],
  ["", "missed", ({job}) => job.late ? "LATE" : ""],
  ["deadline", "", ({job}) => job.deadlineText ?? ""],
  ...plan.columns.map(column => [column, "text", ({job}) => noteOf(job, column)]),
  ["done", "", () => "☐"],
];

function queueOf(machine) {
  const numbers = [...plan.operations.keys()].filter(number => plan.operations[number][1] === machine);
  return numbers.map(number => {
    const [index, , setup, start, end, more = {}] = plan.operations[number];
    return {number, job: plan.jobs[index], setup, start, end, more, times: timesOf(number)};
  }).sort((a, b) => a.start - b.start || a.end - b.end);
}

function dispatchList(machine) {
  const queue = queueOf(machine), columns = LIST_COLUMNS.filter(([, , cell]) => queue.some(each => cell(each) !== ""));
  const row = (tag, first, texts) => element(
    "tr", {}, element(tag, {}, first), ...texts.map((text, i) => element(tag, {className: columns[i][1]}, text)),
  );
  const note = element("small", {}, queue.length ? document.title : plan.unused[machine]);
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
if (plan.operations.length > MOST_LISTED_AT_FIRST) byId("machine").value = plan.operations[0][1];
showLists();
