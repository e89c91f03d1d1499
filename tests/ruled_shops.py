"""Random shops with the rules of a real one, for property tests. The same arguments always give the same shop."""

import random
from itertools import combinations

from flowgap import Calendar, Instance, Job, Machine, Stage

SHOPS = ("permutation", "no-wait", "hybrid")
RULES = (
    *("deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers", "unbroken", "no-idle"),
    *("machine-setups", "down", "calendars"),
)
"""As the method table spells them. "calendars" are down periods that repeat every week, in a shop that counts days."""
OBJECTIVES = (
    *("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    *("2*makespan + flowtime", "tardiness + 2*setup-time + 3*tardy-jobs"),
)
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MONDAY = "2027-01-04"

_MEANINGLESS = {"permutation": (), "no-wait": ("no-idle", "min-waits", "max-waits"), "hybrid": ("no-idle",)}


def rules_of(shop):
    """Those that have a meaning in this shop."""
    return tuple(rule for rule in RULES if rule not in _MEANINGLESS[shop])


def rule_sets(size):
    """Each shop with each set of so many of its rules."""
    return [(shop, rules) for shop in SHOPS for rules in combinations(rules_of(shop), size)]


def any_mix(seed):
    """A shop, and about half of its rules."""
    draw = random.Random(seed)
    shop = draw.choice(SHOPS)
    return shop, tuple(rule for rule in rules_of(shop) if draw.random() < 0.4)


def objective_for(seed, shop, rules):
    return random.Random(f"{seed} {shop} {rules} objective").choice(OBJECTIVES)


def ruled_shop(seed, shop, rules, jobs=None, stages=None):
    return instance_of(ruled_document(seed, shop, rules, jobs, stages))


def instance_of(document):
    stages = [
        Stage(**stage | {"machines": [Machine(**machine) for machine in stage["machines"]]})
        for stage in document["stages"]
    ]
    has_calendars = any("calendar" in machine for stage in document["stages"] for machine in stage["machines"])
    dates = {"unit": "days", "calendar": Calendar(MONDAY)} if has_calendars else {}
    return Instance([Job(**job) for job in document["jobs"]], stages, **dates)


def ruled_document(seed, shop, rules, jobs=None, stages=None):
    """The shop as in an instance file, in whole numbers. By default it is small enough for `naive_rules`.

    Besides the `rules` it may have operations of no length, skips, ineligible machines, releases, availability, weights
    and setups that obey no triangle inequality. It may have no schedule.
    """
    draw = random.Random(f"{seed} {shop} {rules}")
    count = jobs or (3 if shop == "hybrid" else draw.choice([3, 4]))
    depth = stages or draw.choice([2, 2, 3])
    widths = [draw.choice([1, 2]) if shop == "hybrid" else 1 for _ in range(depth)]
    if not stages and sum(widths) > 4:
        widths = draw.sample([1, 1, 2], 3)
    zeros, blanks = draw.choice([0, 0, 0.3, 0.6]), draw.choice([0, 0, 0.25])
    span = 3 * (count + depth)

    def length(most=5):
        return 0 if draw.random() < zeros else draw.randint(1, most)

    def changeovers():
        return [[0 if a == b else draw.choice([0, length(4)]) for b in range(count)] for a in range(count)]

    def machine(name):
        made = {"name": name, "times": [None if draw.random() < blanks else length() for _ in range(count)]}
        return made | ({"available": draw.randint(0, 4)} if draw.random() < 0.2 else {})

    def job(name):
        release = draw.choice([0, draw.randint(0, 6)])
        return {"name": name, "release": release, "due": draw.randint(2, span), "weight": draw.randint(1, 3)}

    orders = [job(f"J{j + 1}") for j in range(count)]
    line = [
        {"name": f"S{s + 1}", "machines": [machine(f"S{s + 1}{'ab'[k]}") for k in range(width)]}
        for s, width in enumerate(widths)
    ]
    machines = [each for stage in line for each in stage["machines"]]

    def some(parts):
        return [part for part in parts if draw.random() < 0.6] or draw.sample(parts, min(len(parts), 1))

    def add_setups(stage):
        stage.setdefault("setups", changeovers())
        for each in stage["machines"]:
            if draw.random() < 0.4:
                each["first_setups"] = [length(3) for _ in range(count)]

    def add_down(each):
        begins = sorted(draw.sample(range(draw.randint(0, 3), max(span, 12), 4), draw.randint(2, 3)))
        each["down"] = [[begin, begin + draw.randint(1, 3)] for begin in begins]

    def one_or_each(numbers):
        if draw.random() < 0.5:
            return draw.choice(numbers)
        return [draw.choice([None, *numbers]) for _ in range(count)]

    for stage in some(line) if draw.random() < 0.4 else ():
        add_setups(stage)
    for each in some(orders) if "deadlines" in rules else ():
        each["deadline"] = each["release"] + draw.randint(span // 3, span + 4)
    for _ in range(max(count // 2, draw.randint(1, 2)) if "after" in rules and count > 1 else 0):
        first, second = sorted(draw.sample(range(count), 2), reverse=seed % 2 == 1)
        orders[second]["after"] = sorted({*orders[second].get("after", ()), orders[first]["name"]})
    for stage in some(line) if "setups-ahead" in rules else ():
        add_setups(stage)
        stage["setup_ahead"] = True
    for each in some(machines) if "machine-setups" in rules else ():
        each["setups"] = changeovers()
    for stage in some(line) if "forbidden" in rules and count > 1 else ():
        add_setups(stage)
        for _ in range(draw.randint(1, count)):
            a, b = draw.sample(range(count), 2)
            draw.choice([each for each in (stage, *stage["machines"]) if "setups" in each])["setups"][a][b] = None
    for stage in some(line[:-1]) if "min-waits" in rules else ():
        stage["min_wait"] = one_or_each([1, 2, 3])
    for stage in some(line[:-1]) if "max-waits" in rules else ():
        least = stage.get("min_wait", 0)
        least = max(each or 0 for each in least) if isinstance(least, list) else least
        stage["max_wait"] = one_or_each([least, least, least + 1, least + 2])
    for stage in some(line[:-1]) if "buffers" in rules else ():
        stage["buffer"] = draw.choice([0, 0, 1])
    for stage in some(line) if "no-idle" in rules else ():
        stage["no_idle"] = True
    for each in some(machines) if "down" in rules else ():
        add_down(each)
    for each in some(machines) if "calendars" in rules else ():
        first = draw.randrange(7)
        each["calendar"] = {"workdays": [WEEKDAYS[(first + day) % 7] for day in range(draw.randint(4, 6))]}
    for stage in some(line) if "unbroken" in rules else ():
        stage["unbroken"] = True
        for each in stage["machines"]:
            if "down" not in each and "calendar" not in each:
                add_down(each)
    return {"format_version": 2, "jobs": orders, "stages": line}
