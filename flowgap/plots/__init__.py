"""Charts drawn with matplotlib, one in each file. Each `plot_` function takes axes or makes them, and returns them.

`style` holds what all charts share. `bars` and `time_axis` are parts of the Gantt chart.
"""
