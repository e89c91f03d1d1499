"""What a schedule must obey beyond a plain table of times.

`rule` says what a rule must declare, each rule has a file of its own, and `registry` lists them. These files only
describe the rules. `core.timing` builds schedules that keep them, and `core.checking` checks them.
"""
