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
    # The code of flowgap's own method is a digest and a name. Version 0.1.0 stored only the name, which tells nothing.
    code = runs["code"].astype(object)
    own, users = (code.where(code.str.fullmatch(f"[0-9a-f]{{32}}{name}")) for name in (" .+", ""))
    shared = {"code {:.6}": own, "flowgap {}": runs["environment"].map(releases)}
    users_code = {"code {:.6}": users}  # it covers functions among the parameters, so it may vary within a family
    methods, families = ([runs["shop"], runs["objective"], runs[key]] for key in ("method", "family"))
    return runs.assign(
        method=_marked(
            _marked(runs["method"], methods, budgets | {"{}": runs["parameters"]} | shared), methods, users_code
        ),
        family=_marked(_marked(runs["family"], families, budgets | shared), methods, users_code),
        instance=_marked(runs["instance"], [runs["instance"], runs["rule"]], {"{:.6}": runs["digest"]}),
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
