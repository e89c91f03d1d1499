"""One store can hold several studies. Runs that differ in more than their seed must not be averaged as one."""

import pandas as pd


def distinct(runs: pd.DataFrame, releases: "pd.Series[str]") -> pd.DataFrame:
    """The runs, with whatever tells two methods or two instances of one name apart added to that name."""
    scaled = runs["time_factor"].notna()
    budgets = {
        "{:g} s": runs["time_limit"].mask(scaled),
        "{:g} ms × size": runs["time_factor"],
        "{:.0f} iterations": runs["iteration_limit"],
        "{} threads": runs["threads"],
    }
    versions = {"code {:.6}": runs["code"], "flowgap {}": runs["environment"].map(releases)}
    methods, families = ([runs["shop"], runs["objective"], runs[key]] for key in ("method", "family"))
    return runs.assign(
        method=_marked(runs["method"], methods, budgets | {"{}": runs["parameters"]} | versions),
        family=_marked(_marked(runs["family"], families, budgets), methods, versions),
        instance=_marked(runs["instance"], [runs["instance"]], {"{:.6}": runs["digest"]}),
    )


def _marked(names: "pd.Series[str]", groups: list["pd.Series[str]"], marks: dict[str, pd.Series]) -> "pd.Series[str]":
    if names.empty:
        return names
    group = names.groupby(groups, sort=False).ngroup()
    for form, values in marks.items():
        varies = (values.groupby(group).transform("nunique", dropna=False) > 1) & values.notna()
        if varies.any():
            names = names.mask(varies, names[varies] + " [" + values[varies].map(form.format) + "]")
    return names
