"""A *question* refuses something that a file leaves open. It lists possible answers, so `asking` can try one."""

from flowgap.core.errors import InputError

START = "Start"


class QuestionError(InputError):
    """`setting` is the row of the sheet Shop that answers it, and `choices` are values for it, the likeliest first."""

    def __init__(self, message: object, setting: str = "", *choices: str) -> None:
        super().__init__(str(message))
        self.setting, self.choices = setting, choices


def start_question(cause: str) -> QuestionError:
    """Ask for the plan's start. `asking` adds an example later, from the dates of the whole file."""
    return QuestionError(f"{cause}, so the plan needs a start. Say --start", START)


def unit_question(message: object) -> QuestionError:
    return QuestionError(message, "Unit", "minutes", "hours")


def shop_row(setting: str, *choices: str) -> str:
    """How to keep an answer in a workbook."""
    return f"the row [{setting} | {' or '.join(choices)}] on a sheet 'Shop'"
