"""The terminal front. Each package imports only from those below it in this list.

launch.py, mapping/   open the board; the screen that asks what a case log's columns hold
screens/              the board and every page that it opens
app/                  what the screens share: the open day, the keys, the background work
widgets/              the parts that screens are made of
runtime/              the terminal, the themes, and all that touches Textual's internals
"""
