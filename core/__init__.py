"""What every layer shares: the data types, the timing of schedules, the checker, the budget and the compiler.

`data` holds a shop's parts, and `problem` joins them with the `rules` and one of the `objectives`. A method gets the
problem in a `Run` (run.py), and uses `timing` to turn job orders into times. `checking` confirms the schedule that it
finds, and `answers` presents it. `kernels` compiles the inner loops, and `runtime` limits how long they run.

These words and signs are used throughout:

- A *tick* is the unit of time inside flowgap. It is small enough to make every time in the instance a whole number.
- A *kernel* is a function that numba compiles to machine code.
- A machine *takes* a job at the moment when the job must be there. That is the start of the setup, or the start of
  processing if the stage may set up ahead.
- A *replan* is a plan made while an older one is being carried out. Its *frozen* operations may not move, and the
  others are *open*.
- Square brackets in a comment give an array's axes: `[stage, job]` means that `array[stage, job]` is one entry. A *row*
  is usually one operation in a table of `Operations`.
"""
