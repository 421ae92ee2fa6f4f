"""The board and its pages. Each package imports only from those below it in this list.

live/, replay/   the two kinds of board, and the pages that only one of them opens
board/           what both kinds share: the Gantt and the panels under it
pages/           the pages that either kind opens
base/            the classes to build a page from

A new page subclasses one of `base/`. Give it a key in `app/actions.py`, and open it from the
board's method `do_<action>`. A new panel is a function in `board/panels.py`, placed by
`GanttPage.body` and `app/board.tcss`.
"""
