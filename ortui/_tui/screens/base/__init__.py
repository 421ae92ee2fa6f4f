"""The classes to build a page from: text, a list, a menu or a form."""
