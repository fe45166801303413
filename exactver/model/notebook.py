"""Results as small HTML tables, which notebooks show."""

from collections.abc import Iterable, Sequence
from html import escape

from exactver.model.allocation import EVERYONE, Matrix
from exactver.model.display import counted, money, printable, shown
from exactver.model.instance import Instance, is_collective

_ROWS, _COLUMNS = 50, 16


def table(caption: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"

    # These classes keep a name such as $a$ from being typeset as mathematics.
    opening = f'<table class="tex2jax_ignore mathjax_ignore"><caption>{_text(caption)}</caption>'
    return f"{opening}<thead>{line('th', head)}</thead><tbody>{''.join(line('td', r) for r in rows)}</tbody></table>"


def allocation_table(caption: str, instance: Instance, allocation: Matrix) -> str:
    head: list[str]
    if is_collective(instance):
        outcome, budget = allocation[EVERYONE], instance.budget
        names = [name for name in instance.objects if name in outcome]
        head = ["", "probability"] if budget is None else ["", "share", "amount"]
        rows = [[o, shown(outcome[o]), *([money(outcome[o] * budget)] if budget else [])] for o in names[:_ROWS]]
    elif len(instance.objects) <= _COLUMNS:
        names, head = list(allocation), ["", *instance.objects]
        rows = [[i, *(shown(allocation[i][o]) if o in allocation[i] else "" for o in head[1:])] for i in names[:_ROWS]]
    else:
        names, head = list(allocation), ["", "gets"]
        rows = [[i, ", ".join(f"{o}: {shown(x)}" for o, x in allocation[i].items())] for i in names[:_ROWS]]
    cut = f" (the first {_ROWS} of {counted(len(names), 'row')})" if len(names) > _ROWS else ""
    return table(caption + cut, head, rows)


def _text(words: str) -> str:
    return escape(printable(words))
